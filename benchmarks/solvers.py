"""geosteiner and its peers behind one interface. Each peer's tree is verified and priced again."""

from __future__ import annotations

import importlib
import multiprocessing
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geosteiner.control import RunControl, relative_gap
from geosteiner.graph.arrays import Ints, ints
from geosteiner.outputs.stp import write_stp
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solution import OPTIMAL_GAP, priced
from geosteiner.steiner.solve import solve
from geosteiner.steiner.verify import verify


@dataclass(frozen=True)
class Outcome:
    seconds: float
    megabytes: float
    objective: float | None = None
    bound: float | None = None

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)

    @property
    def proved(self) -> bool:
        return self.gap is not None and self.gap <= OPTIMAL_GAP


Solver = Callable[[Problem, float], Outcome]


def ours(method: str, *, gap: float = 0.0, threads: int = 1) -> Solver:
    def run(problem: Problem, time_limit: float) -> Outcome:
        _reset_peak()
        control = RunControl(time_limit=time_limit, gap=gap, threads=threads)
        solution = solve(problem, control, method)
        return Outcome(solution.solve_seconds, _peak("self"), solution.objective, solution.bound)

    return run


def dapcstp(binary: Path) -> Solver:
    """Its time is the one that it reports. It is stopped if it runs far past its limit."""

    def run(problem: Problem, time_limit: float) -> Outcome:
        with tempfile.TemporaryDirectory() as folder:
            instance, tree, log = (Path(folder, name) for name in ("in.stp", "tree", "log"))
            write_stp(problem, instance)
            kind = "pcstp" if problem.prize.any() else "stp"
            flags = f"--type={kind}", f"--timelimit={time_limit}", f"--solout={tree}"
            words = [str(binary), str(instance), *flags]
            seconds, megabytes = _watch(words, log, patience=1.5 * time_limit + 10)
            output = log.read_text(errors="replace")
            statistics = re.search(r"^STAT;(.*)", output, re.MULTILINE)
            if statistics is None or not tree.exists():
                return Outcome(seconds, megabytes)
            bound = re.search(r"^lb +(\S+)", output, re.MULTILINE)
            vertices = ints(re.findall(r"^V (\d+)", tree.read_text(), re.MULTILINE)) - 1
            pairs = ints(re.findall(r"^E (\d+) (\d+)", tree.read_text(), re.MULTILINE)) - 1
        objective = _value(problem, _cheapest_edges(problem, pairs.reshape(-1, 2)), vertices)
        lower = min(float(bound[1]), objective) if bound and float(bound[1]) > 0 else None
        return Outcome(float(statistics[1].split(";")[7]), megabytes, objective, lower)

    return run


def pcst_fast(problem: Problem, time_limit: float) -> Outcome:
    """In a process of its own, since nothing else can stop it."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(_run_pcst_fast, (problem,)).get(time_limit + 10)
        except multiprocessing.TimeoutError:
            return Outcome(time_limit, float("nan"))


def _run_pcst_fast(problem: Problem) -> Outcome:
    grow = importlib.import_module("pcst_fast").pcst_fast
    prize = np.where(problem.required, problem.cost.sum() + 1, problem.prize)
    pairs = np.column_stack([problem.tail, problem.head]).astype(np.int64)
    root = -1 if problem.root is None else problem.root
    _reset_peak()
    started = time.perf_counter()
    vertices, edges = grow(pairs, prize, problem.cost, root, 1, "strong", 0)
    seconds = time.perf_counter() - started
    return Outcome(seconds, _peak("self"), _value(problem, ints(edges), ints(vertices)))


def _value(problem: Problem, edges: Ints, vertices: Ints) -> float:
    solution = priced(problem, edges, lone_vertex=int(vertices[0]) if len(vertices) else None)
    verify(problem, solution)
    return solution.objective


def _cheapest_edges(problem: Problem, pairs: Ints) -> Ints:
    def keys(one: Ints, other: Ints) -> np.typing.NDArray[np.int64]:
        low, high = np.minimum(one, other), np.maximum(one, other)
        return low.astype(np.int64) * problem.vertex_count + high

    known = keys(problem.tail, problem.head)
    order = np.lexsort((problem.cost, known))
    return ints(order[np.searchsorted(known[order], keys(pairs[:, 0], pairs[:, 1]))])


def _watch(words: list[str], log: Path, patience: float) -> tuple[float, float]:
    started, megabytes = time.perf_counter(), 0.0
    with log.open("w") as output, subprocess.Popen(words, stdout=output, stderr=output) as process:
        while process.poll() is None:
            megabytes = max(megabytes, _peak(process.pid))
            if time.perf_counter() - started > patience:
                process.kill()
            time.sleep(0.005)
    return time.perf_counter() - started, megabytes


def _reset_peak() -> None:
    Path("/proc/self/clear_refs").write_text("5")


def _peak(process: int | str) -> float:
    """The most resident memory so far, in MB, as Linux tells it."""
    found = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else 0.0
