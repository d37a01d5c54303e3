"""The `batch` job. It loads no heavy library until its workers are on their way."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from geosteiner.control import Progress
from geosteiner.errors import InputError
from geosteiner.inputs.sources import LayerSource, PathSource
from geosteiner.jobs.batch.cluster import Cluster
from geosteiner.jobs.batch.local_pool import LocalPool
from geosteiner.jobs.batch.options import BatchOptions
from geosteiner.jobs.monitor import Monitor, cores

if TYPE_CHECKING:
    import pandas as pd

    from geosteiner.jobs.batch.work import BatchResult, Pool

_MOST_WORKERS = 4  # by default: each may need gigabytes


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
    workers = options.workers or min(cores(), _MOST_WORKERS)
    with contextlib.closing(_pool(options, workers, monitor)) as pool:
        from geosteiner.jobs.batch.work import work_through

        return work_through(scenarios, options, overrides, pool, workers, monitor)


def _pool(options: BatchOptions, workers: int, monitor: Monitor) -> Pool:
    if options.scheduler is not None:
        return Cluster(options.scheduler)
    pool = LocalPool(workers, lambda: monitor.tell(Progress("compiling", 0.0, 0.0)))
    if options.areas is not None:  # they get ready while this process cuts the layers
        pool.start(min(workers, cores()))
    return pool
