"""The run control: deadline, cancellation, seed and progress, for every solver."""

from __future__ import annotations

import copy
import math
import threading
import time
import weakref
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Literal, TypeVar

import numpy as np

T = TypeVar("T")
StopReason = Literal["finished", "gap", "time_limit", "cancelled"]

_TICK_SECONDS = 0.02
_REPORT_SECONDS = 0.25


def relative_gap(objective: float, bound: float) -> float:
    """The difference between a value and its bound, over the larger of the two."""
    larger = max(objective, bound)
    return abs(objective - bound) / larger if larger > 0 else 0.0


@dataclass(frozen=True)
class Progress:
    """Where a run stands. The stage is "compiling" while kernels are built for the first time."""

    stage: str
    seconds: float
    time_limit: float
    objective: float | None = None
    bound: float | None = None

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)


class _SolvingClock:
    """Seconds that stand still during compilation, which no time limit counts."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._paused_at = 0.0
        self._lost = 0.0

    @property
    def paused(self) -> bool:
        return self._depth > 0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._depth else time.perf_counter()) - self._lost

    def pause(self) -> None:
        with self._lock:
            if not self._depth:
                self._paused_at = time.perf_counter()
            self._depth += 1

    def resume(self) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._lost += time.perf_counter() - self._paused_at


clock = _SolvingClock()


@dataclass
class _Run:
    """What a control has in common with all its shares."""

    cancelled: bool = False
    watched: bool = False
    stage: str = "solving"
    objective: float | None = None
    bound: float | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)
    controls: weakref.WeakSet[RunControl] = field(default_factory=weakref.WeakSet)


class RunControl:
    """Tells a solver when to stop, and carries its progress out. The clock starts at creation.

    Python code asks `stopped`. A long kernel takes `halt` and returns soon after `halt[0]` is set.
    """

    def __init__(
        self,
        *,
        time_limit: float = math.inf,
        gap: float = 0.0,
        seed: int = 0,
        threads: int = 1,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.time_limit = time_limit
        self.gap = gap
        self.seed = seed
        self.threads = threads
        self.halt = np.zeros(1, np.bool_)
        self._on_progress = on_progress
        self._started = clock.now()
        self._speaks = True
        self._run = _Run()
        self._run.controls.add(self)

    @property
    def elapsed(self) -> float:
        return clock.now() - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def cancelled(self) -> bool:
        return self._run.cancelled

    @property
    def stopped(self) -> bool:
        return self._run.cancelled or self.remaining == 0

    @property
    def stop_reason(self) -> StopReason:
        """Why a solver that has just returned, short of its goal, did so."""
        if self.cancelled:
            return "cancelled"
        return "time_limit" if self.stopped else "finished"

    def cancel(self) -> None:
        """End the whole run with its best result so far. Any thread may call this."""
        self._run.cancelled = True
        self._raise_halts()

    def close_enough(self, objective: float, bound: float) -> bool:
        """Whether the gap that was asked for has been reached."""
        return relative_gap(objective, bound) <= max(self.gap, 1e-9)

    def share(
        self, fraction: float = 1.0, *, gap: float | None = None, speaks: bool = False
    ) -> RunControl:
        """A control for one part of the work, with a fraction of the time that is left.

        Its reports are dropped unless it `speaks`, since a subproblem has values of its own.
        """
        part = copy.copy(self)
        part.time_limit = self.remaining * fraction
        part._started = clock.now()
        part.gap = self.gap if gap is None else gap
        part.halt = np.array([part.stopped])
        part._speaks = speaks and self._speaks
        with self._run.lock:
            self._run.controls.add(part)
        return part

    def report(
        self, stage: str, objective: float | None = None, bound: float | None = None
    ) -> None:
        """Note the stage and the best values so far. It is cheap enough to call often."""
        if self._speaks:
            run = self._run
            run.stage = stage
            run.objective = run.objective if objective is None else float(objective)
            run.bound = run.bound if bound is None else float(bound)

    def start(self, task: Callable[[], T]) -> Future[T]:
        """Begin `task` on another thread, or do it at once if there is only one."""
        if self.threads > 1:
            pool = ThreadPoolExecutor(1)
            future = pool.submit(task)
            pool.shutdown(wait=False)
        else:
            future = Future()
            future.set_result(task())
        return future

    def run(self, solver: Callable[[], T]) -> T:
        """Call `solver` on a thread of its own, while this one minds the clock and Ctrl-C.

        Python sees no signal while a kernel runs on its main thread.
        """
        if self._run.watched:
            return solver()
        self._run.watched = True
        self._raise_halts()
        try:
            with ThreadPoolExecutor(1) as pool:
                future = pool.submit(solver)
                try:
                    self._watch(lambda: bool(wait([future], _TICK_SECONDS).done))
                except BaseException:
                    self.cancel()
                    raise
            self._tell()
            return future.result()
        finally:
            self._run.watched = False

    def _watch(self, has_ended: Callable[[], bool]) -> None:
        told_at = -math.inf
        while True:
            try:
                if has_ended():
                    return
                self._raise_halts()
                if time.perf_counter() - told_at >= _REPORT_SECONDS:
                    told_at = time.perf_counter()
                    self._tell()
            except KeyboardInterrupt:
                self.cancel()

    def _raise_halts(self) -> None:
        with self._run.lock:
            controls = list(self._run.controls)
        for control in controls:
            if control.stopped:
                control.halt[0] = True

    def _tell(self) -> None:
        if self._on_progress is not None:
            run = self._run
            stage = "compiling" if clock.paused else run.stage
            self._on_progress(
                Progress(stage, self.elapsed, self.time_limit, run.objective, run.bound)
            )
