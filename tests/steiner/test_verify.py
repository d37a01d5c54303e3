"""The verifier must catch each way in which a solver could be wrong."""

from dataclasses import replace

import pytest

from geosteiner.graph.arrays import ints
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solution import priced
from geosteiner.steiner.verify import VerificationError, verify


def triangle_with_tail(**options):
    """The triangle 0-1-2, and the path 2-3-4."""
    return Problem(5, [0, 1, 2, 2, 3], [1, 2, 0, 3, 4], [1, 2, 4, 8, 16], **{"root": 0} | options)


def test_a_tree_that_just_meets_every_limit_passes_and_no_other():
    limits = {"budget": 11, "max_hops": 3, "max_length": 11}
    solution = priced(triangle_with_tail(), ints([0, 1, 3]))
    verify(triangle_with_tail(**limits), solution)
    for name, limit in limits.items():
        with pytest.raises(VerificationError):
            verify(triangle_with_tail(**{name: limit - 1}), solution)


@pytest.mark.parametrize(
    ("edges", "options", "fault"),
    [
        ([0, 1, 2], {}, "number of edges"),
        ([0, 1, 2, 4], {}, "not connected"),
        ([1], {}, "root"),
        ([0], {"required": [0, 0, 0, 0, 1]}, "required"),
    ],
)
def test_a_wrong_shape_is_caught(edges, options, fault):
    problem = triangle_with_tail(**options)
    with pytest.raises(VerificationError, match=fault):
        verify(problem, priced(problem, ints(edges)))


@pytest.mark.parametrize("claim", [{"cost": 2}, {"objective": 2}, {"revenue": 1}, {"bound": 3.01}])
def test_a_false_claim_is_caught(claim):
    problem = triangle_with_tail()
    with pytest.raises(VerificationError):
        verify(problem, replace(priced(problem, ints([0, 1])), **claim))


def test_hops_count_in_the_direction_of_travel():
    """Edge 2 runs from vertex 2 to the root, so the tree takes it backwards."""
    solution = priced(triangle_with_tail(), ints([2]))
    verify(triangle_with_tail(max_hops=0, hops=[[1, 0]] * 5), solution)
    with pytest.raises(VerificationError, match="hops"):
        verify(triangle_with_tail(max_hops=0, hops=[[0, 1]] * 5), solution)
