"""Solve folders of STP files beside the peers, and check each value against the known optimum.

    python -m benchmarks.graphs FOLDER_OR_FILE... [--each] [--dapcstp BINARY]

An `optima.csv` (set, file, value, kind) is looked for one folder above the instances.
"""

from __future__ import annotations

import argparse
import csv
import importlib.util
import statistics
from pathlib import Path

import numpy as np

from benchmarks import solvers
from benchmarks.solvers import Outcome, Solver
from geosteiner.inputs.stp import read_stp
from geosteiner.steiner.problem import Problem

_TOLERANCE = 1e-7


def instances(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    return sorted(file for file in path.iterdir() if {".stp", ".gr"} & set(file.suffixes))


def known_optimum(file: Path) -> float | None:
    table = file.parent.parent / "optima.csv"
    if not table.exists():
        return None
    with table.open() as lines:
        for row in csv.DictReader(lines):
            if (row["set"], row["file"], row["kind"]) == (file.parent.name, file.name, "optimal"):
                return float(row["value"])
    return None


def warm_up(solver: Solver) -> None:
    """Load every kernel, on a grid that takes the solver through all its stages."""
    rng = np.random.default_rng(0)
    cell = np.arange(900).reshape(30, 30)
    tail = np.append(cell[:, :-1], cell[:-1])
    head = np.append(cell[:, 1:], cell[1:])
    prize = rng.uniform(10, 40, cell.size) * (rng.random(cell.size) < 0.25)
    solver(Problem(cell.size, tail, head, rng.uniform(8, 12, len(tail)), prize=prize), 3)


def _is_wrong(outcome: Outcome, optimum: float) -> bool:
    too_good = outcome.objective is not None and outcome.objective < optimum * (1 - _TOLERANCE)
    return too_good or (outcome.bound or 0) > optimum * (1 + _TOLERANCE)


def _row(work: str, solver: str, runs: list[tuple[Outcome, float | None]]) -> str:
    outcomes = [outcome for outcome, _ in runs]
    gaps = [outcome.gap for outcome in outcomes if outcome.gap is not None]
    excess = [max(run.objective / best - 1, 0) for run, best in runs if best and run.objective]
    cells = (
        work,
        solver,
        f"{sum(outcome.proved for outcome in outcomes)} of {len(runs)}",
        f"{sum(outcome.seconds for outcome in outcomes):.2f}",
        f"{max(gaps):.4%}" if gaps else "none",
        f"{statistics.mean(excess):.4%}" if excess else "",
        f"{max(outcome.megabytes for outcome in outcomes):,.0f}",
    )
    return f"| {' | '.join(cells)} |"


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Solve STP files beside the peers.")
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--each", action="store_true", help="a row for each file, not each folder")
    parser.add_argument("--methods", nargs="*", default=["auto"])
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--gap", type=float, default=0)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--dapcstp", type=Path, help="its binary")
    parser.add_argument("--no-pcst-fast", action="store_true")
    return parser.parse_args()


def main() -> None:
    arguments = _arguments()
    own = {
        f"`{method}`": solvers.ours(method, gap=arguments.gap, threads=arguments.threads)
        for method in arguments.methods
    }
    entrants = dict(own)
    if arguments.dapcstp:
        entrants["dapcstp"] = solvers.dapcstp(arguments.dapcstp)
    if importlib.util.find_spec("pcst_fast") and not arguments.no_pcst_fast:
        entrants["pcst_fast"] = solvers.pcst_fast
    for solver in own.values():
        warm_up(solver)
    groups = [(path, instances(path)) for path in arguments.paths]
    if arguments.each:
        groups = [(file, [file]) for _, files in groups for file in files]

    print("| Work | Solver | Proved | Seconds | Worst gap | Mean excess | Peak MB |")
    print("|---|---|--:|--:|--:|--:|--:|")
    wrong = []
    for path, files in groups:
        runs: dict[str, list[tuple[Outcome, float | None]]] = {name: [] for name in entrants}
        for file in files:
            problem = read_stp(file)
            outcomes = {name: run(problem, arguments.time_limit) for name, run in entrants.items()}
            proofs = [outcome.objective for outcome in outcomes.values() if outcome.proved]
            optimum = known_optimum(file) or (proofs[0] if proofs and not arguments.gap else None)
            for name, outcome in outcomes.items():
                runs[name].append((outcome, optimum))
                if optimum and _is_wrong(outcome, optimum):
                    wrong.append(f"{name} contradicts the optimum of {file.name}: {outcome}")
        for name in entrants:
            print(_row(path.name.split(".")[0], name, runs[name]), flush=True)
    if wrong:
        raise SystemExit("\n".join(wrong))


if __name__ == "__main__":
    main()
