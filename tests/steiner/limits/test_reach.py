import numpy as np
import pytest

from geosteiner.errors import UnservedError
from geosteiner.steiner.limits.reach import check_required, rounded_up, within_reach
from geosteiner.steiner.problem import Problem
from tests.steiner.limits.every_tree import limited_problem, trees


@pytest.mark.parametrize("limits", [(), ("max_hops",), ("max_length",), ("max_hops", "max_length")])
def test_reach_is_what_some_tree_holds(limits):
    """Customers are called beyond the limit on this word alone."""
    for seed in range(60):
        problem = limited_problem(seed, limits)
        held = set().union(*(vertices for vertices, _ in trees(problem)))
        assert set(np.flatnonzero(within_reach(problem))) == held, seed


@pytest.mark.parametrize(
    ("hops", "length", "cure"),
    [
        (1, 5, "takes --max-hops 2 or --max-length 9."),
        (1, 3, "takes --max-length 9."),
        (0, 5, "takes --max-hops 2."),
        (0, 3, "takes --max-hops 1 with --max-length 9."),
    ],
)
def test_the_error_gives_a_limit_that_would_do(hops, length, cure):
    """One path to vertex 2 is short and another has few hops, but one path must be both."""
    limits = {"max_hops": hops, "max_length": length}
    problem = Problem(3, [0, 1, 0], [1, 2, 2], [2, 2, 9], required=[0, 0, 1], root=0, **limits)
    with pytest.raises(UnservedError, match=cure) as caught:
        check_required(problem, within_reach(problem))
    assert caught.value.vertices == [2]


@pytest.mark.parametrize(
    ("amount", "text"), [(910.0, "910"), (1234.561, "1234.57"), (0.00123412, "0.001235"), (0, "0")]
)
def test_a_suggested_limit_is_never_too_small(amount, text):
    """A user types it back in."""
    assert rounded_up(amount) == text
