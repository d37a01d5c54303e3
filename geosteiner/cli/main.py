"""The `geosteiner` command. Each subcommand is loaded only when it is called."""

from __future__ import annotations

import importlib
import io
import sys
from collections.abc import Sequence

import click

from geosteiner._version import __version__
from geosteiner.inputs.spelling import did_you_mean
from geosteiner.jobs.processes import tune_process
from geosteiner.jobs.registry import MAP_JOBS

COMMANDS = {
    "plan": "Choose customers and routes, on streets or across country.",
    "gather": "Design a gathering network, whose pipes cost more as flow grows.",
    "check": "Put the faults of a plan's inputs on the map.",
    "run": "Run a scenario file, or repeat the run that wrote a result.",
    "batch": "Run many scenarios, values or areas.",
    "solve": "Solve the graph in an STP or PACE file.",
    "doctor": "Test this installation, and compile the solvers.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            ctx.fail(f"No such command {cmd_name!r}.{did_you_mean(cmd_name, COMMANDS)}")
        if cmd_name in MAP_JOBS:
            from geosteiner.cli.map_commands import map_command

            return map_command(cmd_name)
        command: click.Command = importlib.import_module(f"geosteiner.cli.{cmd_name}").command()
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit codes: 0 done, 2 bad input, 3 cannot be met, 4 no plan in time, 130 cancelled.",
)
@click.version_option(__version__, message="geosteiner %(version)s")
def commands() -> None:
    """Plan fibre, heat and gathering networks on real maps, and prove how good each plan is."""


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:
        tune_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    commands.main(arguments, "geosteiner", windows_expand_args=False)
