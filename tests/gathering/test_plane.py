import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from benchmarks.topologies import insertions, optimum, random_problem, settled_cost
from geosteiner.control import RunControl
from geosteiner.gathering import tariff
from geosteiner.gathering.problem import Gathering, OutOfReachError
from geosteiner.gathering.solve import solve, star_cost
from geosteiner.gathering.verify import verify
from geosteiner.graph.terrain.grid import new_grid

METHODS = ["auto", "penalty"]
FORK = [(0, 0), (800, 200), (800, -200)]


def problem(points, alpha=0.5, flow=None, limit=math.inf):
    flow = np.ones(len(points)) if flow is None else np.array([0, *flow], float)
    return Gathering(np.array(points, float), flow, tariff.formula(alpha), limit)


def cost(problem, method="auto"):
    return solve(problem, RunControl(), method).cost.sum()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("alpha", "expected"),
    [(0, 800 + 200 * 3**0.5), (0.5, 1000 * 2**0.5), (1, 2 * math.hypot(800, 200))],
)
def test_the_angle_at_a_branch_follows_alpha(method, alpha, expected):
    """Equal flows meet at 120°, at 90°, and not at all."""
    assert cost(problem(FORK, alpha), method) == pytest.approx(expected)


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_shortens_the_trunk(method):
    """With a trunk of t, the limit says t + hypot(800 − t, 200) = 850, so t = 425."""
    assert cost(problem(FORK, limit=850), method) == pytest.approx(425 * (2**0.5 + 2), rel=1e-4)


@pytest.mark.parametrize("seed", range(9))
def test_auto_matches_enumeration(seed):
    """The search must reach the best topology, and cannot beat it."""
    case = random_problem(np.random.default_rng(seed), 3 + seed % 5)
    assert cost(case) == pytest.approx(optimum(case), rel=1e-4)


def test_pruned_enumeration_misses_nothing():
    """The oracle above cuts branches short, so hold it against all 105 topologies."""
    case, shapes = random_problem(np.random.default_rng(11), 5), [1]
    for producer in range(2, 6):
        shapes = [new for shape in shapes for new in insertions(shape, producer)]
    assert len(shapes) == 105
    assert optimum(case) == pytest.approx(min(settled_cost(case, shape, 5) for shape in shapes))


def test_joint_placement_matches_a_general_optimiser():
    """The oracle shares the Newton solver, so that needs an oracle of its own."""
    case = problem([(0, 0), (9, 3), (10, -1), (7, -5)], 0.3, [1, 4, 2], limit=10.4)
    sink, a, b, c = case.points

    def lengths(at):
        outer, inner = at[:2], at[2:]
        return np.hypot(*np.array([a - outer, b - outer, outer - inner, c - inner, inner - sink]).T)

    paths = np.array([(1, 0, 1, 0, 1), (0, 1, 1, 0, 1), (0, 0, 0, 1, 1)])
    best = minimize(
        lambda at: lengths(at) @ np.array([1, 4, 5, 2, 7]) ** 0.3,
        [6, 0, 3, -1],
        constraints={"type": "ineq", "fun": lambda at: 10.4 - paths @ lengths(at)},
        tol=1e-10,
    )
    assert (paths @ lengths(best.x)).max() == pytest.approx(10.4)
    assert settled_cost(case, ((1, 2), 3), 3) == pytest.approx(best.fun, rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(12))
def test_awkward_layouts_give_verified_networks(method, seed):
    """A small lattice puts producers in line, on each other and on the sink, some with no flow."""
    random = np.random.default_rng(seed)
    points = random.integers(0, [4, 1 + seed % 4], (9, 2)) * 100.0
    least = np.hypot(*(points - points[0]).T).max()
    case = problem(points, seed % 3 / 2, random.integers(0, 3, 8), least if seed % 2 else math.inf)
    design = solve(case, RunControl(), method)
    assert design.cost.sum() <= star_cost(case, design) * (1 + 1e-4)


def test_a_limit_with_no_slack_still_lets_others_share():
    """The farthest producer's line is straight, and the near one should still join it."""
    case = problem([(0, 0), (1000, 0), (600, 50)], alpha=0, limit=1000)
    assert cost(case) == pytest.approx(1050, rel=1e-3)


def test_an_impossible_limit_says_who_and_how_far():
    with pytest.raises(OutOfReachError) as refusal:
        cost(problem([(0, 0), (0, 0), (30, 40), (10, 0)], limit=49))
    assert (refusal.value.point, refusal.value.least) == (2, 50)


def test_auto_beats_the_published_method_and_repeats():
    case = problem(np.random.default_rng(0).uniform(0, 1000, (40, 2)))
    assert cost(case) == cost(case) < cost(case, "penalty")


@pytest.mark.parametrize("method", METHODS)
def test_a_run_with_no_time_still_meets_the_limit(method):
    """`solve` verifies, so returning at all is the proof."""
    points = np.random.default_rng(0).uniform(-500, 500, (200, 2))
    case = problem([(0, 0), *points], limit=720)
    assert solve(case, RunControl(time_limit=0), method).stop_reason == "time_limit"


def test_a_catalogue_takes_the_cheapest_size_that_fits():
    """A larger size may be cheaper, and a flow above all sizes takes several pipes."""
    sizes = tariff.catalogue([1, 2, 5], [9, 7, 20])
    flows = np.array([0, 1, 2 + 1e-12, 2.1, 5, 10.5])
    assert tariff.prices(sizes, flows).tolist() == [7, 7, 7, 20, 20, 60]


def test_the_verifier_catches_each_kind_of_fault():
    case = problem(FORK)
    design = solve(case, RunControl())
    forest = design.forest
    faults = {
        "not conserved": (case, replace(design, flow=design.flow[::-1])),
        "wrong cost": (case, replace(design, cost=design.cost * 0.99)),
        "too long": (replace(case, max_length=850), design),
        "misses": (case, replace(design, forest=forest._replace(xy=forest.xy + 1))),
        "not a tree": (case, replace(design, forest=forest._replace(parent=np.r_[-1, 2, 1, 1]))),
    }
    for words, arguments in faults.items():
        with pytest.raises(AssertionError, match=words):
            verify(*arguments)


def test_the_verifier_catches_a_line_through_a_fence():
    """The cells on both sides are open, so the cost alone looks right."""
    problem = Gathering(np.array([(5.0, 5.5), (25, 8)]), np.ones(2), tariff.formula(0.5))
    design = solve(problem, RunControl())

    def fenced(*fence):
        return replace(problem, grid=new_grid(np.ones((30, 30)), np.array([fence])))

    verify(fenced(15.2, 6.9, 15.7, 20), design)
    with pytest.raises(AssertionError, match="barrier"):
        verify(fenced(15.2, 6.6, 15.7, 20), design)
