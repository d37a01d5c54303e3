"""List the runs of a batch, have a pool do those that are missing, and write the table."""

from __future__ import annotations

import contextlib
import queue
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import pandas as pd

from geosteiner.control import Progress
from geosteiner.errors import InputError
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.globe import LON_LAT
from geosteiner.inputs.sources import PathSource
from geosteiner.jobs.batch.folder import Folder
from geosteiner.jobs.batch.options import BatchOptions
from geosteiner.jobs.batch.runs import Run, list_runs
from geosteiner.jobs.batch.task import Outcome, Task
from geosteiner.jobs.monitor import Monitor, cores

_POLL_SECONDS = 0.2
_SAVE_SECONDS = 5.0


class Pool(Protocol):
    def submit(self, task: Task) -> Future[Outcome]: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class BatchResult:
    runs: list[Run]
    table: pd.DataFrame
    issues: pd.DataFrame
    written: list[Path]


def work_through(
    scenarios: Sequence[PathSource],
    options: BatchOptions,
    overrides: Mapping[str, Any],
    pool: Pool,
    pool_size: int,
    monitor: Monitor,
) -> BatchResult:
    folder, findings = Folder(options), Findings()
    monitor.stage("reading")
    runs = list_runs(scenarios, options, overrides, findings)
    if all("error" in run.outcome for run in runs):
        raise InputError(runs[0].outcome["error"])
    tasks = folder.missing_tasks(runs)
    # Runs side by side leave no core to spare; a cluster's workers decide for themselves.
    threads = 1 if options.scheduler else max(1, cores() // max(1, min(pool_size, len(tasks))))
    monitor.has_begun_solving = True
    try:
        _work(pool, tasks, threads, runs, folder, monitor)
    finally:
        table = folder.write_table(runs)
    if monitor.cancelled:
        raise KeyboardInterrupt("The finished runs are kept. Start the batch again for the rest.")
    issues = findings.to_frame(LON_LAT).drop_duplicates(["code", "message"])
    monitor.stage("writing")
    return BatchResult(runs, table, issues, folder.finish(table, issues))


def _work(
    pool: Pool,
    tasks: Sequence[tuple[Run, Task]],
    threads: int,
    runs: Sequence[Run],
    folder: Folder,
    monitor: Monitor,
) -> None:
    ended: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
    waiting = {}
    for run, task in tasks:
        if run.job != "check":
            task.options.setdefault("threads", threads)
        waiting[future := pool.submit(task)] = run
        future.add_done_callback(ended.put)
    saved_at = time.monotonic()
    while waiting and not monitor.cancelled:
        done = len(runs) - len(waiting)
        monitor.tell(Progress(f"{done:,} of {len(runs):,} runs done", done, len(runs)))
        with contextlib.suppress(queue.Empty):
            future = ended.get(timeout=_POLL_SECONDS)
            waiting.pop(future).outcome = _outcome(future)
            if time.monotonic() - saved_at > _SAVE_SECONDS:
                folder.write_table(runs)
                saved_at = time.monotonic()


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except Exception as error:  # a task that ends worker after worker, or a lost scheduler
        return {"error": f"no worker could finish this run: {type(error).__name__}: {error}"}
