"""The commands that read layers and write a GeoPackage."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geosteiner.cli.flags import Command, flags_for, given, terminal_flags
from geosteiner.cli.session import session
from geosteiner.cli.terminal import Terminal
from geosteiner.errors import InputError
from geosteiner.inputs.spelling import counted
from geosteiner.jobs.common_options import MapOptions
from geosteiner.jobs.execute import execute
from geosteiner.jobs.files import output_files
from geosteiner.jobs.monitor import Monitor
from geosteiner.jobs.options import declared
from geosteiner.jobs.registry import options_of
from geosteiner.outputs.summary_text import summary_rows

if TYPE_CHECKING:
    import pandas as pd

    from geosteiner.outputs.result import Result

_MOST_KINDS_SHOWN = 8


def map_command(job: str) -> Command:
    options = options_of(job)

    def callback(progress: str, as_json: bool, **values: Any) -> None:
        with session(progress, as_json) as (terminal, monitor):
            run_and_show(job, options(**given(values)), terminal, monitor)

    flags = [*flags_for(declared(options)), *terminal_flags()]
    return Command(job, callback=callback, params=flags, help=inspect.getdoc(options))


def run_and_show(
    job: str,
    options: MapOptions,
    terminal: Terminal,
    monitor: Monitor,
    also_read: Sequence[Path] = (),
) -> None:
    if options.output is None and job != "check":
        raise InputError("--output is missing. Name the GeoPackage to write, as in -o plan.gpkg.")
    result = execute(job, options, monitor, also_read)
    show_findings(result.issues, "the issues layer", terminal)
    rows = [*summary_rows(result.summary), ("Issues", _issue_counts(result))]
    written = (output_files(options) | {"--output": result.path}).values()
    rows += [("Written", str(path)) for path in written if path]
    terminal.result(result.summary | {"output": result.path and str(result.path)}, rows)


def show_findings(issues: pd.DataFrame, kept_in: str, terminal: Terminal) -> None:
    """The gravest finding of each kind. The layer is ranked, so it is the first."""
    issues = issues[issues["severity"] != "info"]
    counts = issues["code"].value_counts()
    firsts = issues.drop_duplicates("code")[:_MOST_KINDS_SHOWN]
    for code, message in zip(firsts["code"], firsts["message"], strict=True):
        more = f" ({counts[code] - 1:,} more like it in {kept_in})" * int(counts[code] > 1)
        terminal.say("warning", message + more, code=code, count=int(counts[code]))


def _issue_counts(result: Result) -> str:
    counts = result.issues["severity"].value_counts()
    nouns = {"error": "error", "warning": "warning", "info": "note"}
    parts = [counted(counts[key], noun) for key, noun in nouns.items() if key in counts]
    return ", ".join(parts) or "none"
