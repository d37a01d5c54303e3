"""`geosteiner doctor`."""

from __future__ import annotations

import click

from geosteiner._version import __version__
from geosteiner.cli.flags import Command, terminal_flags
from geosteiner.cli.session import session
from geosteiner.jobs.doctor import run_checks, versions

_HELP = """Test this installation, print its versions, and compile the solvers.

The first time takes minutes, and spares later runs that wait. It exits with 1 if a test fails.
"""


def command() -> Command:
    return Command("doctor", callback=_doctor, params=terminal_flags(), help=_HELP)


def _doctor(progress: str, as_json: bool) -> None:
    with session(progress, as_json) as (terminal, monitor):
        found, checks = versions(), list(run_checks(monitor))
        failed = [check for check in checks if check.error]
        rows = [(name, version or "not installed") for name, version in found.items()]
        rows += [
            (check.name, "FAILED" if check.error else f"passed in {check.seconds:.1f} s")
            for check in checks
        ]
        summary = {"ok": not failed, "version": __version__, "versions": found}
        terminal.result(summary | {"checks": [vars(check) for check in checks]}, rows)
        for check in failed:
            cure = "Install geosteiner again, in a fresh environment."
            terminal.say("error", f"{check.name}: {check.error}. {cure}", exit_code=1)
    if failed:
        raise click.exceptions.Exit(1)
