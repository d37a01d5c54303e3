"""Budget, hop and length limits on published instances.

Run as `python -m benchmarks.limits BENCHMARKS`. See docs/benchmarks/limits.md.
"""

import argparse
import csv
import sys
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from geosteiner.control import RunControl
from geosteiner.inputs.stp import read_stp
from geosteiner.steiner.limits.reach import within_reach
from geosteiner.steiner.problem import Problem, variant
from geosteiner.steiner.solution import Solution
from geosteiner.steiner.solve import DEFAULT_ITERATIONS, solve

_PARTS = ("b", "c", "hops")
_HOP_METHODS = ("voss", "minhig", "maxhig", "mm", "nrbi")
# The method, its iterations, and the mean and worst gaps in Table 1 of Costa and others.
_REVENUE_METHODS = (
    ("greedy", 0, "2.50%", "31.97%"),
    ("destroy-repair", 0, "1.13%", "10.10%"),
    ("tabu", 2_000, "0.52%", "12.99%"),
    ("tabu", 10_000, "0.24%", "8.46%"),
)


class _Task(NamedTuple):
    path: Path
    seconds: float
    method: str = "auto"
    iterations: int = DEFAULT_ITERATIONS
    hops: int | None = None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmarks", type=Path, help="holds optima.csv and the instance folders")
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--every", type=int, default=1, help="take every n-th instance")
    parser.add_argument("--workers", type=int, default=1, help="processes, of one thread each")
    parser.add_argument("--time-limit", type=float, default=60, help="for each of stprbh-b and -c")
    parser.add_argument("--hop-time-limit", type=float, default=10, help="for each of SteinLib C")
    given = parser.parse_args()

    def files(folder: str) -> list[Path]:
        found = sorted((given.benchmarks / folder).glob("*.stp.gz"))
        if not found:
            parser.error(f"there are no *.stp.gz files in {given.benchmarks / folder}")
        return found[:: given.every]

    with ProcessPoolExecutor(given.workers, get_context("spawn")) as pool:
        if "b" in given.only:
            _published_revenue_methods(pool, files("stprbh-b"), given.time_limit)
        if "c" in given.only:
            optima = given.benchmarks / "optima.csv"
            _revenue_optima(pool, files("stprbh-c"), optima, given.time_limit)
        if "hops" in given.only:
            _hop_methods(pool, files("steinlib-c"), given.hop_time_limit)


def _problem(path: Path, hops: int | None) -> Problem:
    """With `hops`, the first terminal is the root."""
    problem = read_stp(path)
    if hops is None:
        return problem
    return variant(problem, root=int(problem.required.argmax()), max_hops=hops)


def _run(task: _Task) -> Solution:
    problem, control = _problem(task.path, task.hops), RunControl(time_limit=task.seconds)
    found = solve(problem, control, task.method, iterations=task.iterations)
    hops = "" if task.hops is None else f" with {task.hops} hops"
    values = f"{found.objective:g}, bound {found.bound}, {found.status}"
    line = f"{_name(task.path)}{hops}, {task.method}: {values}, {found.solve_seconds:.2f} s\n"
    print(line, end="", file=sys.stderr, flush=True)
    return found


def _published_revenue_methods(pool: Executor, files: list[Path], seconds: float) -> None:
    best = list(pool.map(_run, [_Task(path, seconds) for path in files]))
    proved = sum(solution.status == "optimal" for solution in best)
    print(f"stprbh-b: `auto` proves {proved} of {len(best)} in {_seconds(best):.1f} s in all.\n")

    def rows() -> Iterator[Sequence[object]]:
        for method, iterations, *in_paper in (*_REVENUE_METHODS, ("heuristic", 0, "", "")):
            found = list(pool.map(_run, [_Task(f, seconds, method, iterations) for f in files]))
            gaps = [
                1 - one.objective / other.objective if other.objective else 0.0
                for one, other in zip(found, best, strict=True)
            ]
            name = f"`{method}`, {iterations:,} iterations" if iterations else f"`{method}`"
            ours = f"{mean(gaps):.2%}", f"{max(gaps):.2%}", gaps.count(0), f"{_seconds(found):.1f}"
            yield name, *ours, *in_paper

    columns = "Mean gap", "Worst gap", "Optimal", "Seconds", "Paper's mean", "Paper's worst"
    _table(("Method", *columns), rows())


def _revenue_optima(pool: Executor, files: list[Path], optima: Path, seconds: float) -> None:
    with optima.open() as table:
        known = {
            row["file"]: float(row["value"])
            for row in csv.DictReader(table)
            if row["set"] == "stprbh-c" and row["kind"] == "optimal"
        }
    found = dict(zip(files, pool.map(_run, [_Task(f, seconds) for f in files]), strict=True))
    rated = [path for path in files if path.name in known]
    for path in rated:
        solution, optimum = found[path], known[path.name]
        if not solution.objective <= optimum <= (solution.bound or 0):
            raise AssertionError(f"{path.name}: {solution} contradicts {optimum}")
    unproved = [path for path in files if found[path].status != "optimal"]
    reached = sum(found[path].objective == known[path.name] for path in rated)
    proved = sum(path not in unproved for path in rated)
    others = f"{len(files) - len(unproved) - proved} of {len(files) - len(rated)}"
    middle = median(solution.solve_seconds for solution in found.values())

    def rows() -> Iterator[Sequence[object]]:
        for path in unproved:
            values = found[path].objective, found[path].bound, known.get(path.name)
            yield _name(path), *("" if value is None else f"{value:.0f}" for value in values)

    columns = "Known optima", "Reached", "Proved", "Others proved", "Median (s)"
    totals = f"{seconds:g}", len(rated), reached, proved, others, f"{middle:.2f}"
    _table(("Time limit (s)", *columns), [totals])
    _table(("Not proved", "Revenue", "Bound", "Known optimum"), rows())


def _hop_methods(pool: Executor, files: list[Path], seconds: float) -> None:
    """Each cost as a share over the bound that `auto` proves."""
    methods = (*_HOP_METHODS, "heuristic", "auto")

    def rows() -> Iterator[Sequence[object]]:
        for hops in (5, 10, 15):
            tasks = [_Task(f, seconds, hops=hops) for f in files if _is_feasible(_problem(f, hops))]
            if not tasks:
                continue
            found = {
                method: list(pool.map(_run, [task._replace(method=method) for task in tasks]))
                for method in methods
            }
            best, nrbi = found["auto"], found["nrbi"]
            excess = (
                mean(a.cost / (b.bound or 0.0) - 1 for a, b in zip(trees, best, strict=True))
                for trees in found.values()
            )
            saving = mean(1 - a.cost / b.cost for a, b in zip(best, nrbi, strict=True))
            proved = sum(solution.status == "optimal" for solution in best)
            yield hops, len(tasks), proved, *(f"{x:.1%}" for x in (*excess, saving))

    names = (f"`{method}`" for method in methods)
    _table(("Hops", "Feasible", "Proved", *names, "`auto` below `nrbi`"), rows())


def _is_feasible(problem: Problem) -> bool:
    return bool(within_reach(problem)[problem.required].all())


def _name(path: Path) -> str:
    return path.name.split(".")[0]


def _seconds(solutions: Iterable[Solution]) -> float:
    return sum(solution.solve_seconds for solution in solutions)


def _table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


if __name__ == "__main__":
    main()
