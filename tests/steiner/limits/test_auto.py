import itertools
import re

import numpy as np
import pytest

from geosteiner.control import RunControl
from geosteiner.errors import NoPlanInTimeError, UnservedError
from geosteiner.steiner.problem import Problem, variant
from geosteiner.steiner.solve import solve
from tests.steiner.limits.every_tree import best_tree, limited_problem

LIMITS = ("budget", "max_hops", "max_length")
MIXES = [mix for size in range(4) for mix in itertools.combinations(LIMITS, size)]
CASES = [
    (mix, objective, rooted)
    for mix in MIXES
    for objective in ("profit", "revenue")
    for rooted in (True, False)
    if (mix or objective == "revenue") and (rooted or set(mix) <= {"budget"})
]


def with_cure(problem, error):
    """The problem with the limits that an error suggests."""
    advice = re.split(r"It takes |\. (?=--)", error.cause)[-1].split(" or ")[0]
    cures = re.findall(r"--([a-z-]+) ([\d.e+-]*\d)", advice)
    kinds = {"budget": float, "max-length": float, "max-hops": int}
    return variant(problem, **{flag.replace("-", "_"): kinds[flag](text) for flag, text in cures})


def grid(side, seed, **settings):
    rng = np.random.default_rng(seed)
    number = np.arange(side * side).reshape(side, side)
    tail = np.append(number[:, :-1], number[:-1])
    head = np.append(number[:, 1:], number[1:])
    cost, length = rng.uniform(1, 9, (2, len(tail)))
    prize = rng.uniform(0, 20, side * side) * (rng.random(side * side) < 0.5)
    return Problem(side * side, tail, head, cost, prize=prize, length=length, root=0, **settings)


@pytest.mark.parametrize(("limits", "objective", "rooted"), CASES)
def test_every_mix_of_limits_against_every_tree(limits, objective, rooted):
    """`auto` proves the optimum or that there is none; `heuristic` gives a true bound."""
    sign = -1 if objective == "revenue" else 1
    for seed in range(25):
        problem = limited_problem(seed, limits, objective, rooted=rooted)
        best = best_tree(problem)
        if best is None:
            with pytest.raises(UnservedError):
                solve(problem, RunControl())
            continue
        exact = solve(problem, RunControl())
        assert (exact.objective, exact.status) == (pytest.approx(best[0]), "optimal"), seed
        if objective == "revenue":
            assert exact.cost == pytest.approx(best[1]), seed
        quick = solve(problem, RunControl(), "heuristic")
        assert sign * quick.bound <= sign * best[0] + 1e-9 * best[0], seed


@pytest.mark.parametrize("limits", MIXES[1:])
def test_following_the_errors_leads_to_a_plan(limits):
    """Each names a limit that would do, so at most one error for each kind of fault is met."""
    refused = 0
    for seed in range(25):
        problem = limited_problem(seed, limits, required=[0.6])
        if best_tree(variant(problem, **dict.fromkeys(LIMITS))) is None:
            continue
        for _ in range(4):
            try:
                solve(problem, RunControl())
                break
            except UnservedError as error:
                assert problem.required[error.vertices].all(), seed  # noqa: PT017
                problem, refused = with_cure(problem, error), refused + 1
        else:
            pytest.fail(f"seed {seed} was refused again and again")
    assert refused


def test_two_vertices_that_need_different_ways_to_their_fork():
    """3 needs the short way to 2 and 4 the one with few hops, and a tree holds only one."""
    tail, head, length = [0, 1, 0, 2, 2, 5], [1, 2, 2, 3, 5, 4], [1, 1, 6, 7, 1, 1]
    settings = {"root": 0, "max_hops": 3, "max_length": 9}
    wanted = np.array([0, 0, 0, 1, 1, 0])
    with pytest.raises(UnservedError, match="--max-length 13 would do"):
        solve(Problem(6, tail, head, length, required=wanted, **settings), RunControl())
    most = Problem(6, tail, head, length, prize=wanted, objective="revenue", **settings)
    solution = solve(most, RunControl())
    assert (solution.objective, solution.cost, solution.status) == (1, 8, "optimal")


def test_no_time_is_not_mistaken_for_no_plan():
    """The direct paths cost 10 and the best tree 6, which there was no time to find."""
    problem = Problem(3, [0, 0, 1], [1, 2, 2], [5, 5, 1], required=[0, 1, 1], root=0, budget=7)
    assert solve(problem, RunControl()).cost == 6
    with pytest.raises(NoPlanInTimeError, match="--time-limit"):
        solve(problem, RunControl(time_limit=0))


@pytest.mark.parametrize("method", ["auto", "heuristic"])
def test_a_run_without_time_still_gives_a_plan_and_a_true_bound(method):
    """As after an early Ctrl-C."""
    problem = grid(8, 0, budget=80, max_hops=9, max_length=35)
    hurried = solve(problem, RunControl(time_limit=0), method)
    assert hurried.stop_reason == "time_limit"
    assert len(hurried.edges)
    assert hurried.bound <= solve(problem, RunControl()).objective <= hurried.objective


def test_a_run_repeats_and_reports_its_values():
    """Annealing draws random numbers, but only from the seed."""
    problem, reports = grid(12, 1, budget=200, max_length=60), []
    first = solve(problem, RunControl(seed=3, on_progress=reports.append), "heuristic")
    assert np.array_equal(first.edges, solve(problem, RunControl(seed=3), "heuristic").edges)
    assert (reports[-1].objective, reports[-1].bound) == pytest.approx(
        (first.objective, first.bound)
    )
