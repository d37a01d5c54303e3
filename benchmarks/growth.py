"""How the solver's time changes with a second thread, and with ten times the graph.

python -m benchmarks.growth PATH_OF_BENCHMARKS PATH_OF_DATA
"""

import argparse
import statistics
import tempfile
import tracemalloc
from pathlib import Path

from benchmarks import solvers
from benchmarks.graphs import warm_up
from benchmarks.plans import city_flags, plan
from geosteiner.inputs.stp import read_stp
from geosteiner.steiner.problem import Problem

_REPEATS = 5
_TIME_LIMIT = 60


def _seconds(solver: solvers.Solver, problem: Problem) -> float:
    return statistics.median(solver(problem, _TIME_LIMIT).seconds for _ in range(_REPEATS))


def _city_graph(data: Path, *flags: str) -> Problem:
    with tempfile.TemporaryDirectory() as name:
        graph = Path(name, "city.stp")
        plan((*city_flags(data), *flags, "--method=heuristic", f"--export-stp={graph}"), Path(name))
        return read_stp(graph)


def threads(data: Path) -> None:
    print("| Montevideo | To a gap of | One thread, s | Two, s | Speed-up |\n|---|--:|--:|--:|--:|")
    for name, flags in ("Prize 600", ["--prize=600"]), ("No prizes", []):
        problem = _city_graph(data, *flags)
        for gap in 1e-4, 0.0:
            one, two = (_seconds(solvers.ours("auto", gap=gap, threads=n), problem) for n in (1, 2))
            print(f"| {name} | {100 * gap:g}% | {one:.2f} | {two:.2f} | {one / two:.2f}× |")


def sizes(sets: Path) -> None:
    heuristic, figures = solvers.ours("heuristic"), []
    print("| Graph | Edges | Seconds | Allocated MB |\n|---|--:|--:|--:|")
    for name in "malta50k", "malta500k":
        problem = read_stp(sets / "streets" / f"{name}.stp.gz")
        seconds = _seconds(heuristic, problem)
        tracemalloc.start()
        heuristic(problem, _TIME_LIMIT)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        figures.append((len(problem.cost), seconds, megabytes))
        print(f"| `{name}` | {len(problem.cost):,} | {seconds:.3f} | {megabytes:.1f} |")
    ratios = (f"{large / small:.1f}×" for small, large in zip(*figures, strict=True))
    print(f"| Growth | {' | '.join(ratios)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the solver by threads and by size.")
    parser.add_argument("benchmarks", type=Path)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    warm_up(solvers.ours("auto"))
    threads(arguments.data)
    print()
    sizes(arguments.benchmarks)


if __name__ == "__main__":
    main()
