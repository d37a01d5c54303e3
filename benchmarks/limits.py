"""Budget, hop and length limits: published instances and two real places.

Run as `python -m benchmarks.limits BENCHMARKS --maps MAPS`. See docs/benchmarks/limits.md.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import mean

from geosteiner.control import RunControl
from geosteiner.inputs.stp import read_stp
from geosteiner.steiner.limits.reach import within_reach
from geosteiner.steiner.problem import Problem, variant
from geosteiner.steiner.solution import Solution
from geosteiner.steiner.solve import DEFAULT_ITERATIONS, solve

_PARTS = ("b", "c", "hops", "kotka", "montevideo")
_HOP_METHODS = ("voss", "minhig", "maxhig", "mm", "nrbi")
# The method, its iterations, and the mean and worst gaps in Table 1 of Costa and others.
_REVENUE_METHODS = (
    ("greedy", 0, "2.50%", "31.97%"),
    ("destroy-repair", 0, "1.13%", "10.10%"),
    ("tabu", 2_000, "0.52%", "12.99%"),
    ("tabu", 10_000, "0.24%", "8.46%"),
)
_PRICES = ("--cost-per-m=50", "--drop-cost-per-m=15")
_PLAN_COLUMNS = ("Plan", "Profit", "Bound", "Profit gap", "Solving (s)", "All (s)", "Peak (MB)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmarks", type=Path, help="holds optima.csv and the instance folders")
    parser.add_argument("--maps", type=Path, help="holds kotka.gpkg and montevideo.gpkg")
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--every", type=int, default=1, help="take every n-th instance")
    parser.add_argument("--time-limit", type=float, default=60, help="for each of stprbh-b and -c")
    parser.add_argument("--hop-time-limit", type=float, default=10, help="for each of SteinLib C")
    given = parser.parse_args()

    def files(folder: str) -> list[Path]:
        return sorted((given.benchmarks / folder).glob("*.stp.gz"))[:: given.every]

    if "b" in given.only:
        _published_revenue_methods(files("stprbh-b"), given.time_limit)
    if "c" in given.only:
        _revenue_optima(files("stprbh-c"), given.benchmarks / "optima.csv", given.time_limit)
    if "hops" in given.only:
        _hop_methods(files("steinlib-c"), given.hop_time_limit)
    if given.maps and "kotka" in given.only:
        _table(_PLAN_COLUMNS, _kotka(given.maps / "kotka.gpkg"))
    if given.maps and "montevideo" in given.only:
        _table(_PLAN_COLUMNS, _montevideo(given.maps / "montevideo.gpkg"))


def _run(
    problem: Problem, seconds: float, method: str = "auto", iterations: int = DEFAULT_ITERATIONS
) -> Solution:
    return solve(problem, RunControl(time_limit=seconds), method, iterations=iterations)


def _published_revenue_methods(files: list[Path], seconds: float) -> None:
    problems = [read_stp(path) for path in files]
    best = [_run(problem, seconds) for problem in problems]
    proved = sum(solution.status == "optimal" for solution in best)
    print(f"stprbh-b: `auto` proves {proved} of {len(best)} in {_seconds(best):.1f} s in all.\n")

    def rows() -> Iterator[Sequence[object]]:
        for method, iterations, *in_paper in (*_REVENUE_METHODS, ("heuristic", 0, "", "")):
            found = [_run(problem, seconds, method, iterations) for problem in problems]
            gaps = [
                1 - one.objective / other.objective if other.objective else 0.0
                for one, other in zip(found, best, strict=True)
            ]
            name = f"`{method}`, {iterations:,} iterations" if iterations else f"`{method}`"
            ours = f"{mean(gaps):.2%}", f"{max(gaps):.2%}", gaps.count(0), f"{_seconds(found):.1f}"
            yield name, *ours, *in_paper

    columns = "Mean gap", "Worst gap", "Optimal", "Seconds", "Paper's mean", "Paper's worst"
    _table(("Method", *columns), rows())


def _revenue_optima(files: list[Path], optima: Path, seconds: float) -> None:
    with optima.open() as table:
        known = {
            row["file"]: float(row["value"])
            for row in csv.DictReader(table)
            if row["set"] == "stprbh-c" and row["kind"] == "optimal"
        }
    found: dict[str, Solution] = {}

    def unproved() -> Iterator[Sequence[object]]:
        for path in files:
            solution = found[path.name] = _run(read_stp(path), seconds)
            optimum = known.get(path.name)
            if optimum is not None and not solution.objective <= optimum <= (solution.bound or 0):
                raise AssertionError(f"{path.name}: {solution} contradicts {optimum}")
            if solution.status != "optimal":
                values = (solution.objective, solution.bound, optimum)
                yield path.name.split(".")[0], *("" if x is None else f"{x:.0f}" for x in values)

    _table(("Not proved", "Revenue", "Bound", "Known optimum"), unproved())
    rated = [(found[name], optimum) for name, optimum in known.items() if name in found]
    reached = sum(solution.objective == optimum for solution, optimum in rated)
    proved = sum(solution.status == "optimal" for solution, _ in rated)
    others = sum(solution.status == "optimal" for solution in found.values()) - proved
    print(
        f"stprbh-c: of {len(rated)} known optima `auto` reaches {reached} and proves {proved}. "
        f"Of the other {len(found) - len(rated)} it proves {others}. "
        f"{_seconds(found.values()):.0f} s in all.\n"
    )


def _hop_methods(files: list[Path], seconds: float) -> None:
    """Each cost as a share over the bound that `auto` proves. The first terminal is the root."""

    def rows() -> Iterator[Sequence[object]]:
        problems = [read_stp(path) for path in files]
        for hops in (5, 10, 15):
            limited = [variant(p, root=int(p.required.argmax()), max_hops=hops) for p in problems]
            limited = [one for one in limited if within_reach(one)[one.required].all()]
            if not limited:
                continue
            found = {
                method: [_run(problem, seconds, method) for problem in limited]
                for method in (*_HOP_METHODS, "heuristic", "auto")
            }
            best, nrbi = found["auto"], found["nrbi"]
            excess = (
                mean(a.cost / (b.bound or 0.0) - 1 for a, b in zip(trees, best, strict=True))
                for trees in found.values()
            )
            saving = mean(1 - a.cost / b.cost for a, b in zip(best, nrbi, strict=True))
            proved = sum(solution.status == "optimal" for solution in best)
            yield hops, len(limited), proved, *(f"{x:.1%}" for x in (*excess, saving))

    methods = (f"`{method}`" for method in (*_HOP_METHODS, "heuristic", "auto"))
    _table(("Hops", "Feasible", "Proved", *methods, "`auto` below `nrbi`"), rows())


def _kotka(place: Path) -> Iterator[Sequence[object]]:
    import geopandas

    streets = geopandas.read_file(place, layer="streets")
    with tempfile.TemporaryDirectory() as folder:
        existing = Path(folder, "existing.gpkg")
        streets[streets["name"] == "Hurukselantie"].to_file(existing)
        layers = f"--streets={place}:streets", f"--customers={place}:buildings"
        limits = "--budget=200000", "--max-hops=8", "--max-length=700", "--time-limit=20"
        flags = *layers, f"--existing={existing}", "--prize=1200", *limits
        yield "Kotka, all three limits", *_plan(flags)


def _montevideo(place: Path) -> Iterator[Sequence[object]]:
    layers = f"--streets={place}:streets", f"--customers={place}:addresses"
    flags = *layers, "--source=-56.17,-34.871", "--prize=600"
    yield "Montevideo, budget 20 million", *_plan((*flags, "--budget=20000000"))
    yield "Montevideo, reach 9 km", *_plan((*flags, "--max-length=9000"))


def _plan(flags: Sequence[str]) -> Sequence[str]:
    """Run the command in a process of its own, so that its peak memory can be read."""
    with tempfile.TemporaryDirectory() as folder:
        output = f"--output={Path(folder, 'plan.gpkg')}"
        command = [sys.executable, "-m", "geosteiner", "plan", *flags, *_PRICES, output]
        with subprocess.Popen(
            [*command, "--json", "--progress=none"], stdout=subprocess.PIPE
        ) as run:
            assert run.stdout is not None
            summary = json.load(run.stdout)
            peak_kilobytes = os.wait4(run.pid, 0)[2].ru_maxrss
    profit, bound = summary["profit"], summary["profit_bound"]
    times = f"{summary['solve_seconds']:.1f}", f"{summary['seconds']:.1f}"
    gap = f"{1 - profit / bound:.3%}"
    return f"{profit:,.0f}", f"{bound:,.0f}", gap, *times, f"{peak_kilobytes / 1024:,.0f}"


def _seconds(solutions: Iterable[Solution]) -> float:
    return sum(solution.solve_seconds for solution in solutions)


def _table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


if __name__ == "__main__":
    main()
