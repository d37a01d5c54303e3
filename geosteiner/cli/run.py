"""`geosteiner run`."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import click

from geosteiner.cli.flags import Command, flags_for, given, terminal_flags
from geosteiner.cli.map_commands import run_and_show
from geosteiner.cli.session import session
from geosteiner.jobs.common_options import MapOptions
from geosteiner.jobs.options import declared
from geosteiner.jobs.registry import MAP_JOBS, options_of
from geosteiner.jobs.scenario import load_scenario

_HELP = """Run a scenario file, or repeat the run that wrote a result.

FILE is a GeoPackage that a job wrote, or a TOML file that has command = "plan", "gather" or "check"
and that job's options, with paths that start at the file's folder. Any flag of that job may be
added, and replaces the file's value.
"""


def command() -> Command:
    shown = [each for each in declared(MapOptions) if not each.advanced]
    flags = [*flags_for(shown), *overriding_flags([each.name for each in shown]), *terminal_flags()]
    return Command("run", callback=_run, params=[click.Argument(["file"]), *flags], help=_HELP)


def overriding_flags(taken: Collection[str]) -> list[click.Parameter]:
    """The flags of all jobs, hidden: which job is meant is known only once the file is read."""
    options = {each.name: each for job in MAP_JOBS for each in declared(options_of(job))}
    return flags_for((each for name, each in options.items() if name not in taken), hidden=True)


def _run(file: str, progress: str, as_json: bool, **values: Any) -> None:
    with session(progress, as_json) as (terminal, monitor):
        scenario = load_scenario(file)
        options = scenario.options(given(values))
        run_and_show(scenario.job, options, terminal, monitor, [scenario.path])
