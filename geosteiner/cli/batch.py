"""`geosteiner batch`."""

from __future__ import annotations

import inspect
import time
from typing import TYPE_CHECKING, Any

import click

from geosteiner.cli.flags import Command, flags_for, given, terminal_flags
from geosteiner.cli.map_commands import show_findings
from geosteiner.cli.run import overriding_flags
from geosteiner.cli.session import session
from geosteiner.cli.terminal import Terminal
from geosteiner.jobs.batch.options import BatchOptions
from geosteiner.jobs.options import declared
from geosteiner.outputs.summary_text import amount

if TYPE_CHECKING:
    from geosteiner.jobs.batch.work import BatchResult

ALL_FAILED = 1

_OWN = [each.name for each in declared(BatchOptions)]
_MOST_RUNS_SHOWN = 12
_MOST_ERRORS_SHOWN = 5


def command() -> Command:
    files = click.Argument(["files"], nargs=-1, required=True, metavar="FILE.toml...")
    flags = [*flags_for(declared(BatchOptions)), *overriding_flags(_OWN), *terminal_flags()]
    return Command(
        "batch", callback=_batch, params=[files, *flags], help=inspect.getdoc(BatchOptions)
    )


def _batch(files: tuple[str, ...], progress: str, as_json: bool, **values: Any) -> None:
    with session(progress, as_json) as (terminal, monitor):
        from geosteiner.jobs.batch.job import run_batch

        overrides = given(values)
        options = BatchOptions(**{name: overrides.pop(name, None) for name in _OWN})
        result = run_batch(files, options, overrides, monitor)
        _show(result, time.perf_counter() - monitor.started, terminal)
    if all("error" in run.outcome for run in result.runs):
        raise click.exceptions.Exit(ALL_FAILED)


def _show(result: BatchResult, seconds: float, terminal: Terminal) -> None:
    runs = result.runs
    failed = [run for run in runs if "error" in run.outcome]
    show_findings(result.issues, "issues.csv", terminal)
    for run in failed[:_MOST_ERRORS_SHOWN]:
        terminal.say("warning", f"{run.name} failed: {run.outcome['error']}")
    counts = {
        "done": sum("output" in run.outcome and not run.reused for run in runs),
        "unchanged": sum(run.reused for run in runs),
        "empty": sum(run.outcome.get("status") == "empty" for run in runs),
        "failed": len(failed),
    }
    rows = (
        [(run.name, _money(run.outcome)) for run in runs] if len(runs) <= _MOST_RUNS_SHOWN else []
    )
    rows.append(("Runs", ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)))
    rows += [("Time", f"{seconds:.1f} s"), *(("Written", str(path)) for path in result.written)]
    summary = {"runs": len(runs), **counts, "seconds": seconds, "output": str(result.written[0])}
    terminal.result(summary, rows)


def _money(outcome: dict[str, Any]) -> str:
    keys = ("profit", "cost") if outcome.get("revenue") else ("cost",)
    figures = [f"{key} {amount(outcome[key])}" for key in keys if outcome.get(key) is not None]
    return ", ".join([*figures, "failed" if "error" in outcome else outcome.get("status", "done")])
