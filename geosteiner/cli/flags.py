"""Flags, made from declared options. Their values stay text until the options parse them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import click

from geosteiner.jobs import kinds
from geosteiner.jobs.options import Option


class Flag(click.Option):
    advanced = False


class Command(click.Command):
    """Lists the advanced flags apart."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, advanced in (("Options", False), ("Advanced", True)):
            chosen = [
                flag
                for flag in self.get_params(ctx)
                if getattr(flag, "advanced", False) == advanced
            ]
            records = [
                record
                for flag in chosen
                if isinstance(flag, click.Option) and (record := flag.get_help_record(ctx))
            ]
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def flags_for(options: Iterable[Option], *, hidden: bool = False) -> list[click.Parameter]:
    return [_flag(each, hidden) for each in options]


def terminal_flags() -> list[click.Parameter]:
    progress = Flag(
        ["--progress"],
        type=click.Choice(["auto", "json", "none"]),
        default="auto",
        help="On stderr: a bar on a terminal, one JSON object a line, or nothing.",
    )
    progress.advanced = True
    summary = "Print the summary as one JSON object on stdout, and nothing else there."
    return [Flag(["--json", "as_json"], is_flag=True, help=summary), progress]


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were typed."""
    return {name: value for name, value in values.items() if value not in (None, False, ())}


def _flag(option: Option, hidden: bool) -> Flag:
    names = ["-o", option.flag] if option.name == "output" else [option.flag]
    notes = [
        *(["required"] if option.required else []),
        *([option.unit] if option.unit else []),
        *([f"default: {option.default_text}"] if option.default_text else []),
    ]
    text = option.explanation + (f" [{'; '.join(notes)}]" if notes else "")
    if isinstance(option.kind, kinds.Switch):
        flag = Flag(names, is_flag=True, help=text, hidden=hidden)
    else:
        repeats = isinstance(option.kind, kinds.Variations)
        flag = Flag(names, metavar=option.kind.metavar, multiple=repeats, help=text, hidden=hidden)
    flag.advanced = option.advanced
    return flag
