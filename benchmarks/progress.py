"""Draw the gap against time, beside the peers.

python -m benchmarks.progress FILE.stp... -o PICTURE.png [--dapcstp BINARY]
"""

from __future__ import annotations

import argparse
import importlib.util
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks import solvers
from benchmarks.graphs import warm_up
from benchmarks.solvers import Outcome, Solver
from geosteiner.inputs.stp import read_stp
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solution import OPTIMAL_GAP

_OUR_LIMITS = (0.1, 0.2, 0.4, 0.8, 1.6, 3, 10, 30)
_PEER_LIMITS = (1, 5, 30)


def _series(solver: Solver, problem: Problem, limits: tuple[float, ...]) -> list[Outcome]:
    """A run for each time limit, until one ends with a proof."""
    outcomes: list[Outcome] = []
    for limit in limits:
        outcomes.append(solver(problem, limit))
        print(limit, outcomes[-1], flush=True)
        if outcomes[-1].proved:
            break
    return outcomes


def _draw(axes: Axes, outcomes: list[Outcome], label: str, colour: str) -> None:
    points = [(run.seconds, run.gap) for run in outcomes if run.gap is not None and run.gap < 0.1]
    seconds = [time for time, _ in points]
    percent = [100 * max(gap, OPTIMAL_GAP) for _, gap in points]
    axes.plot(seconds, percent, "o-", color=colour, label=label)


def main() -> None:
    parser = argparse.ArgumentParser(description="Draw the gap against time.")
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--dapcstp", type=Path, help="its binary")
    arguments = parser.parse_args()
    auto = solvers.ours("auto")
    warm_up(auto)
    figure = Figure(figsize=(4.2 * len(arguments.files), 3.6), layout="constrained")
    panels = figure.subplots(1, len(arguments.files), sharex=True, sharey=True, squeeze=False)[0]
    for axes, file in zip(panels, arguments.files, strict=True):
        problem = read_stp(file)
        own = _series(auto, problem, _OUR_LIMITS)
        _draw(axes, own, "geosteiner: proven gap", "#0b6e99")
        if arguments.dapcstp:
            peer = _series(solvers.dapcstp(arguments.dapcstp), problem, _PEER_LIMITS)
            _draw(axes, peer, "dapcstp: proven gap", "#d1751b")
        if importlib.util.find_spec("pcst_fast"):
            quick = solvers.pcst_fast(problem, 30)
            judged = Outcome(quick.seconds, quick.megabytes, quick.objective, own[-1].bound)
            _draw(axes, [judged], "pcst_fast: gap to our bound", "#6b6b6b")
        axes.axhline(100 * OPTIMAL_GAP, color="#999999", linestyle=":", label="proved optimal")
        axes.set(xscale="log", yscale="log", xlabel="Seconds", title=file.name.split(".")[0])
        axes.grid(alpha=0.25)
    panels[0].set_ylabel("Gap, %")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(arguments.output, dpi=110)


if __name__ == "__main__":
    main()
