"""The methods without limits, whole: against brute force, against each other, and cut short."""

import math
import os
import signal

import numpy as np
import pytest

from geosteiner.control import RunControl
from geosteiner.errors import InputError, UnservedError
from geosteiner.steiner import auto
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solve import solve
from tests.steiner.brute_force import covering_problem, grid_problem, optimum, random_problem


@pytest.mark.parametrize("method", ["auto", "branch-and-cut", "heuristic"])
def test_the_optimum_lies_between_bound_and_tree(method):
    """Ties, zeros, loops, parallel edges, loose pieces, and amounts from 1e-3 to 1e9."""
    for seed in range(300):
        problem = random_problem(seed, density=(0.8, 3.5))
        best = optimum(problem)
        if best == math.inf:
            with pytest.raises(UnservedError):
                solve(problem, RunControl(), method)
            continue
        solution = solve(problem, RunControl(), method)
        assert solution.bound <= best * (1 + 1e-9), seed
        assert solution.objective >= best * (1 - 1e-9), seed
        assert method == "heuristic" or solution.status == "optimal", seed


@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
def test_fractional_relaxations_are_closed(method):
    """Small random graphs fall to the reductions; set covers reach the branching."""
    open_after_heuristic = 0
    for seed in range(25):
        problem = covering_problem(seed)
        solution = solve(problem, RunControl(), method)
        assert solution.status == "optimal"
        assert solution.objective == pytest.approx(optimum(problem), rel=1e-9)
        assert solution.bound <= optimum(problem) * (1 + 1e-9)
        open_after_heuristic += solve(problem, RunControl(), "heuristic").status != "optimal"
    assert open_after_heuristic > 10


@pytest.mark.parametrize(("rooted", "required"), [(True, False), (False, False), (True, True)])
def test_auto_agrees_with_plain_branch_and_cut(rooted, required, monkeypatch):
    """The two share no reduction. Tiny bundles make `auto` split even these graphs."""
    monkeypatch.setattr(auto, "_BUNDLE_EDGES", 3)
    for seed in range(4):
        problem = grid_problem(9, seed, rooted=rooted, required=required)
        one, other = (solve(problem, RunControl(), name) for name in ("auto", "branch-and-cut"))
        assert one.status == other.status == "optimal"
        assert one.objective == pytest.approx(other.objective, rel=1e-8)


def test_threads_do_not_change_the_result():
    problem = grid_problem(22, 1)
    one, other = (solve(problem, RunControl(threads=count, gap=0.001)) for count in (1, 3))
    assert np.array_equal(one.edges, other.edges)
    assert one.bound == other.bound


def test_a_run_stops_at_the_gap_that_was_asked_for():
    solution = solve(grid_problem(40, 0), RunControl(gap=0.05))
    assert (solution.stop_reason, solution.status) == ("gap", "feasible")
    assert solution.gap <= 0.05


@pytest.mark.parametrize("method", ["auto", "branch-and-cut", "heuristic"])
@pytest.mark.parametrize("rooted", [True, False])
def test_no_time_still_gives_a_tree_and_a_true_bound(method, rooted):
    problem = grid_problem(12, 0, rooted=rooted)
    solution = solve(problem, RunControl(time_limit=0), method)
    assert solution.stop_reason == "time_limit"
    assert solution.bound <= solve(problem, RunControl()).objective <= solution.objective


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
def test_ctrl_c_keeps_the_best_tree(method):
    """The grid would take far longer to prove than the signal takes to arrive."""
    sent = []

    def interrupt_once(progress):
        if progress.bound and not sent:
            sent.append(progress)
            os.kill(os.getpid(), signal.SIGINT)

    solution = solve(grid_problem(70, 0), RunControl(on_progress=interrupt_once), method)
    assert solution.stop_reason == "cancelled"
    assert sent[0].bound <= solution.bound < solution.objective


def test_terminals_that_cannot_be_joined_are_named():
    problem = Problem(4, [0, 2], [1, 3], [1, 1], required=[1, 1, 0, 1])
    with pytest.raises(UnservedError, match="vertex 3 cannot be joined"):
        solve(problem, RunControl())


def test_a_method_for_another_problem_names_those_that_fit():
    with pytest.raises(InputError, match="auto, heuristic, branch-and-cut"):
        solve(Problem(2, [0], [1], [1]), RunControl(), "tabu")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cost": [-1]}, "cost holds -1"),
        ({"cost": [math.nan]}, "cost holds nan"),
        ({"head": [2]}, "from 0 to 1"),
        ({"prize": [1]}, "shape"),
        ({"max_hops": 2}, "root"),
    ],
)
def test_a_faulty_problem_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        Problem(2, **{"tail": [0], "head": [1], "cost": [1]} | change)
