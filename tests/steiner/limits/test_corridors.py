import pytest

from geosteiner.control import RunControl
from geosteiner.steiner.limits.ascent import bound_quickly
from geosteiner.steiner.limits.contest import Contest
from geosteiner.steiner.problem import Problem
from tests.steiner.limits.every_tree import best_tree, limited_problem


def quick_bound(problem):
    contest = Contest(problem, RunControl())
    bound_quickly(contest, 1.0)
    return contest.bound


@pytest.mark.parametrize("limit", [{"max_hops": 1}, {"max_length": 1}])
@pytest.mark.parametrize(("prize", "bound"), [(20, 9), (5, 5)])
def test_the_cheap_way_round_does_not_count(limit, prize, bound):
    """It costs 2 but is too long. The customer pays 9 for the direct edge, or is left out."""
    edges = [0, 1, 0], [1, 2, 2], [1, 1, 9]
    problem = Problem(3, *edges, prize=[0, 0, prize], length=[1, 1, 1], root=0, **limit)
    assert quick_bound(problem) == bound


@pytest.mark.parametrize("limits", [("max_hops",), ("max_length",), ("max_hops", "max_length")])
def test_the_bound_holds_for_every_tree(limits):
    for seed in range(150):
        problem = limited_problem(seed, limits)
        best = best_tree(problem)
        if best is not None:
            assert quick_bound(problem) <= best[0] * (1 + 1e-9), seed
