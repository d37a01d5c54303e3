import numpy as np
import pytest

from geosteiner.control import RunControl
from geosteiner.errors import InputError, UnservedError
from geosteiner.steiner.problem import Problem, variant
from geosteiner.steiner.solve import solve
from tests.steiner.limits.every_tree import best_tree, limited_problem

HOP_METHODS = ("voss", "minhig", "maxhig", "mm", "nrbi")
REVENUE_METHODS = ("greedy", "destroy-repair", "tabu")


def objectives(problem, methods, **settings):
    return [
        solve(problem, RunControl(**settings), name, iterations=300).objective for name in methods
    ]


def steiner(edges, terminals, max_hops):
    tail, head, cost = zip(*edges, strict=True)
    count = max(tail + head) + 1
    required = np.isin(np.arange(count), terminals)
    return Problem(count, tail, head, cost, required=required, root=0, max_hops=max_hops)


@pytest.mark.parametrize("limits", [("budget",), ("max_hops",), ("budget", "max_hops")])
def test_revenue_methods_keep_the_limits_and_improve_on_greedy(limits):
    """`solve` verifies each tree; tabu search must also find nearly all of these tiny optima."""
    misses = 0
    for seed in range(40):
        problem = limited_problem(seed, limits, "revenue", required=[0])
        greedy, repaired, tabu = objectives(problem, REVENUE_METHODS)
        assert greedy <= min(repaired, tabu), seed
        misses += tabu < best_tree(problem)[0] * (1 - 1e-9)
    assert misses <= 1


def test_greedy_cubes_the_prize_and_the_others_undo_its_mistake():
    """Vertex 1 has the best prize³ / cost and takes the budget that would buy both others."""
    settings = {"prize": [0, 5, 3, 3], "root": 0, "objective": "revenue", "budget": 4}
    problem = Problem(4, [0, 0, 0], [1, 2, 3], [4, 2, 2], **settings)
    assert objectives(problem, REVENUE_METHODS) == [5, 6, 6]


def test_hop_methods_serve_every_terminal_that_can_be():
    """With hops of 0 and 1, and also when time is up before they start."""
    for seed in range(120):
        problem = limited_problem(seed, ["max_hops"], required=[0.3, 0.6])
        problem = variant(problem, prize=np.zeros(problem.vertex_count))
        best = best_tree(problem)
        if best is None:
            with pytest.raises(UnservedError):
                solve(problem, RunControl(), "voss")
            continue
        voss, minhig, maxhig, mm, nrbi = objectives(problem, HOP_METHODS)
        assert mm == pytest.approx(min(minhig, maxhig)), seed
        assert best[0] * (1 - 1e-9) <= nrbi <= voss * (1 + 1e-9), seed
        assert min(objectives(problem, HOP_METHODS, time_limit=0)) >= best[0] * (1 - 1e-9), seed


def test_voss_gets_unstuck():
    """The cheap way to 2 leaves no hop for 3, so 2 must move to its dear, direct edge."""
    problem = steiner([(0, 1, 1), (1, 2, 1), (0, 2, 5), (2, 3, 1)], [2, 3], max_hops=2)
    assert objectives(problem, HOP_METHODS) == [6] * 5


def test_second_phases_use_paths_that_came_later():
    """Voss joins 1 directly, before the path to 4 passes close by it at 2."""
    edges = [(0, 1, 5), (0, 2, 5.5), (2, 1, 3), (2, 3, 1), (3, 4, 1)]
    assert objectives(steiner(edges, [1, 4], 3), ["voss", "nrbi"]) == [12.5, 10.5]
    edges = [(0, 5, 2), (5, 1, 3), *edges[1:]]
    assert objectives(steiner(edges, [1, 4], 3), HOP_METHODS) == [12.5, 12.5, 10.5, 10.5, 10.5]


def test_a_method_for_another_problem_names_those_that_fit():
    """The user's next step is to pick one of them."""
    with pytest.raises(InputError, match="use: auto, heuristic, voss, minhig, maxhig, mm, nrbi"):
        solve(steiner([(0, 1, 1)], [1], 1), RunControl(), "tabu")


def test_destroy_repair_takes_a_root_with_one_child_for_a_leaf():
    """Greedy goes by 1 to 2. Only blocking the first edge leaves the budget for 3."""
    settings = {"prize": [0, 10, 1, 14], "root": 0, "budget": 5, "objective": "revenue"}
    problem = Problem(4, [0, 1, 0], [1, 2, 3], [1, 1, 5], **settings)
    assert solve(problem, RunControl(), "greedy").objective == 11
    assert solve(problem, RunControl(), "destroy-repair").objective == 14
