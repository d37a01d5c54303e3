"""What every job on a map goes through: check the outputs, run, and write."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from geosteiner._version import __version__
from geosteiner.inputs.stored_run import FORMAT_VERSION
from geosteiner.jobs.common_options import MapOptions, PresentationOptions
from geosteiner.jobs.files import check_outputs, input_files, stored_options
from geosteiner.jobs.monitor import Monitor
from geosteiner.jobs.registry import runner_of

if TYPE_CHECKING:
    from geosteiner.outputs.result import Result


def execute(
    job: str,
    options: MapOptions,
    monitor: Monitor,
    also_read: Sequence[Path] = (),
    stamp: Mapping[str, str] | None = None,
) -> Result:
    """Run `job`.

    Args:
        also_read: Files that led to it, and must not be replaced either.
        stamp: More keys for the summary.
    """
    check_outputs(options, also_read)
    result = runner_of(job)(options, monitor)
    result.command, result.options = job, stored_options(options)
    result._inputs = [path.resolve() for path in input_files(options).values()]
    result.summary |= {
        "seconds": time.perf_counter() - monitor.started,
        "version": __version__,
        "format_version": FORMAT_VERSION,
        **(stamp or {}),
    }
    if options.output is not None:
        monitor.stage("writing")
        result.to_file(options.output, overwrite=options.overwrite)
    if isinstance(options, PresentationOptions):
        _present(result, options, monitor)
    result.summary["seconds"] = time.perf_counter() - monitor.started
    return result


def _present(result: Result, options: PresentationOptions, monitor: Monitor) -> None:
    if options.map is not None:
        monitor.stage("drawing the map")
        from geosteiner.outputs.maps.picture import write_map

        write_map(result, Path(options.map))
    if options.report is not None:
        monitor.stage("writing the report")
        from geosteiner.outputs.report.page import write_report

        write_report(result, Path(options.report))
