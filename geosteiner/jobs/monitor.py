"""The line between a running job and whoever started it: progress out, cancellation in."""

from __future__ import annotations

import os
import time
from collections.abc import Callable

from geosteiner.control import Progress, RunControl
from geosteiner.jobs.common_options import SolvingOptions

_MOST_THREADS = 8


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Monitor:
    def __init__(self, on_progress: Callable[[Progress], None] | None = None) -> None:
        self.started = time.perf_counter()
        self.cancelled = False
        self.has_begun_solving = False  # from then on, a cancelled run has something to keep
        self._on_progress = on_progress
        self._control: RunControl | None = None

    def tell(self, progress: Progress) -> None:
        if self._on_progress is not None:
            self._on_progress(progress)

    def stage(self, name: str) -> None:
        """Announce a stage outside the solver. Before solving, a cancelled run ends here."""
        if self.cancelled and not self.has_begun_solving:
            raise KeyboardInterrupt
        self.tell(Progress(name, 0.0, 0.0))

    def control(self, options: SolvingOptions) -> RunControl:
        """The run control. Its clock starts now, so ask for it just before solving."""
        self.stage("solving")
        self._control = RunControl(
            time_limit=options.time_limit,
            gap=options.gap,
            seed=options.seed,
            threads=options.threads or min(cores(), _MOST_THREADS),
            on_progress=self._on_progress,
        )
        self.has_begun_solving = True
        if self.cancelled:
            self._control.cancel()
        return self._control

    def cancel(self) -> None:
        """End the run with its best plan so far. Any thread may call this."""
        self.cancelled = True
        if self._control is not None:
            self._control.cancel()
