"""`geosteiner solve`."""

from __future__ import annotations

import inspect
from typing import Any

import click

from geosteiner.cli.flags import Command, flags_for, given, terminal_flags
from geosteiner.cli.session import session
from geosteiner.jobs.options import declared
from geosteiner.jobs.solve import solve_file
from geosteiner.jobs.solve_options import SolveOptions
from geosteiner.outputs.summary_text import summary_rows


def command() -> Command:
    flags = [click.Argument(["file"]), *flags_for(declared(SolveOptions)), *terminal_flags()]
    return Command("solve", callback=_solve, params=flags, help=inspect.getdoc(SolveOptions))


def _solve(file: str, progress: str, as_json: bool, **values: Any) -> None:
    with session(progress, as_json) as (terminal, monitor):
        summary = solve_file(file, SolveOptions(**given(values)), monitor).summary
        terminal.result(summary, summary_rows(summary))
