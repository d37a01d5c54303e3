"""The `batch` job: list the runs, do those that are missing, and write the table."""

from __future__ import annotations

import contextlib
import queue
import time
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

import pandas as pd

from geosteiner.control import Progress
from geosteiner.errors import InputError
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.globe import LON_LAT
from geosteiner.inputs.sources import LayerSource, PathSource
from geosteiner.jobs.batch.cluster import Cluster
from geosteiner.jobs.batch.folder import Folder
from geosteiner.jobs.batch.local_pool import LocalPool
from geosteiner.jobs.batch.options import BatchOptions
from geosteiner.jobs.batch.runs import Run, list_runs
from geosteiner.jobs.batch.task import Outcome, Task
from geosteiner.jobs.monitor import Monitor, cores

_MOST_WORKERS = 4  # by default: each may need gigabytes
_POLL_SECONDS = 0.2
_SAVE_SECONDS = 5.0


class _Pool(Protocol):
    def submit(self, task: Task) -> Future[Outcome]: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class BatchResult:
    runs: list[Run]
    table: pd.DataFrame
    issues: pd.DataFrame
    written: list[Path]


def batch(
    scenarios: PathSource | Iterable[PathSource],
    *more_scenarios: PathSource,
    output: PathSource,
    vary: Mapping[str, Iterable[Any]] | str | None = None,
    areas: LayerSource | None = None,
    area_name: str | None = None,
    margin: float = BatchOptions.margin,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    **overrides: Any,
) -> pd.DataFrame:
    """Run each scenario file once for each value that is varied, and for each area.

    Started again, a batch does only what is missing or has changed.

    Args:
        scenarios: One scenario file, or several.
        output: The folder for a GeoPackage of each run, results.csv, and a sweep's curve.png.
        vary: The values that options take in turn, as in {"budget": [1e5, 2e5]}.
        areas: Polygons that are planned apart, each with the customers or producers in it.
        area_name: The field that names the areas. Default: name or id, or else 1, 2, 3.
        margin: How many metres around its area a run sees streets and the root.
        workers: Processes on this machine. Default: one for each core, up to 4.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        overwrite: Also replace files in the folder that no batch wrote.
        overrides: Options of the scenarios' job, for all runs.

    Returns:
        The rows of results.csv. A run that failed has the status "error", and its `error`.
    """
    files = [scenarios] if isinstance(scenarios, (str, PathLike)) else list(scenarios)
    options = BatchOptions(
        output=output,  # type: ignore[arg-type]
        vary=vary,  # type: ignore[arg-type]
        areas=areas,
        area_name=area_name,
        margin=margin,
        workers=workers,
        scheduler=scheduler,
        overwrite=overwrite,
    )
    result = run_batch([*files, *more_scenarios], options, overrides, Monitor())
    if (result.issues["severity"] != "info").any():
        warnings.warn(f"{result.issues['message'][0]} See issues.csv for all.", stacklevel=2)
    return result.table


def run_batch(
    scenarios: Sequence[PathSource],
    options: BatchOptions,
    overrides: Mapping[str, Any],
    monitor: Monitor,
) -> BatchResult:
    if not scenarios:
        raise InputError("there is no scenario. Give at least one file.")
    folder, findings = Folder(options), Findings()
    workers = options.workers or min(cores(), _MOST_WORKERS)
    with contextlib.closing(_pool(options, workers, monitor)) as pool:
        monitor.stage("reading")
        runs = list_runs(scenarios, options, overrides, findings)
        if all("error" in run.outcome for run in runs):
            raise InputError(runs[0].outcome["error"])
        tasks = folder.missing_tasks(runs)
        # Runs side by side leave no core to spare; a cluster's workers decide for themselves.
        threads = 1 if options.scheduler else max(1, cores() // max(1, min(workers, len(tasks))))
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


def _pool(options: BatchOptions, workers: int, monitor: Monitor) -> _Pool:
    if options.scheduler is not None:
        return Cluster(options.scheduler)
    return LocalPool(workers, lambda: monitor.tell(Progress("compiling", 0.0, 0.0)))


def _work(
    pool: _Pool,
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
