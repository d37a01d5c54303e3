"""The one way in: choose a method, run it under the run control, and verify what it returns."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, replace

from geosteiner.control import RunControl, StopReason
from geosteiner.errors import InputError
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solution import Solution
from geosteiner.steiner.verify import verify

DEFAULT_ITERATIONS = 10_000


def is_plain(problem: Problem) -> bool:
    """A prize-collecting or plain Steiner tree problem: profit, and no limits."""
    return problem.objective == "profit" and not problem.is_limited


def _is_revenue_within_hops(problem: Problem) -> bool:
    return (
        problem.objective == "revenue"
        and problem.root is not None
        and problem.max_length is None
        and not _requires_others(problem)
    )


def _is_steiner_within_hops(problem: Problem) -> bool:
    return (
        problem.objective == "profit"
        and problem.max_hops is not None
        and problem.budget is None
        and problem.max_length is None
        and not problem.prize[~problem.required].any()
    )


def _requires_others(problem: Problem) -> bool:
    return bool(problem.required.sum() > problem.required[problem.root])


@dataclass(frozen=True)
class _Case:
    """A kind of problem, and the functions that solve it, named so that they load only on use."""

    fits: Callable[[Problem], bool]
    wording: str
    methods: dict[str, str]


_CASES = (
    _Case(
        is_plain,
        "the most profit, with no limit",
        {
            "auto": "auto:solve_auto",
            "heuristic": "heuristic:solve_heuristic",
            "branch-and-cut": "exact.ljubic:solve_branch_and_cut",
        },
    ),
    _Case(
        lambda problem: not is_plain(problem),
        "any limits",
        {"auto": "limits.auto:solve_auto", "heuristic": "limits.auto:solve_heuristic"},
    ),
    _Case(
        _is_revenue_within_hops,
        "the most revenue from a root, under a budget and a hop limit, with nobody required",
        {
            "greedy": "limits.costa:solve_greedy",
            "destroy-repair": "limits.costa:solve_destroy_repair",
            "tabu": "limits.tabu:solve_tabu",
        },
    ),
    _Case(
        _is_steiner_within_hops,
        "joining everyone under a hop limit alone, with no prizes",
        {
            name: f"limits.hop_greedy:solve_{name}"
            for name in ("voss", "minhig", "maxhig", "mm", "nrbi")
        },
    ),
)

METHODS = tuple(dict.fromkeys(name for case in _CASES for name in case.methods))


def solve(
    problem: Problem,
    control: RunControl,
    method: str = "auto",
    *,
    iterations: int = DEFAULT_ITERATIONS,
) -> Solution:
    """Solve `problem` by the named method. `iterations` is for tabu search."""
    function = _choose(problem, method)
    settings = {"iterations": iterations} if method == "tabu" else {}
    started = control.elapsed
    solution = control.run(lambda: function(problem, control, **settings))
    stop_reason = _stop_reason(solution, control)
    verify(problem, solution)
    bound = solution.bound
    if bound is not None:  # rounding may have carried it a hair past the objective
        maximise = problem.objective == "revenue"
        bound = float((max if maximise else min)(max(bound, 0.0), solution.objective))
    return replace(
        solution, bound=bound, stop_reason=stop_reason, solve_seconds=control.elapsed - started
    )


def _choose(problem: Problem, method: str) -> Callable[..., Solution]:
    fitting = {
        name: target
        for case in _CASES
        if case.fits(problem)
        for name, target in case.methods.items()
    }
    if method not in fitting:
        meant_for = [case.wording for case in _CASES if method in case.methods]
        cause = f"is for {meant_for[0]}" if meant_for else "does not exist"
        raise InputError(
            f'--method "{method}" {cause}. For this problem use: {", ".join(fitting)}.'
        )
    module, _, name = fitting[method].partition(":")
    function: Callable[..., Solution] = getattr(
        importlib.import_module(f"geosteiner.steiner.{module}"), name
    )
    return function


def _stop_reason(solution: Solution, control: RunControl) -> StopReason:
    if solution.status == "optimal":
        return "finished"
    if solution.gap is not None and solution.gap <= control.gap:
        return "gap"
    return control.stop_reason
