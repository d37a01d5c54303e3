"""Write the option reference: `python -m geosteiner.cli.reference docs/options.md`."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Iterator
from pathlib import Path

from geosteiner.jobs import kinds
from geosteiner.jobs.batch.options import BatchOptions
from geosteiner.jobs.options import Option, Options, declared
from geosteiner.jobs.registry import MAP_JOBS, options_of
from geosteiner.jobs.solve_options import SolveOptions

_OPENING = """\
# Options

<!-- Made by `python -m geosteiner.cli.reference docs/options.md`. Edit the declarations. -->

Each option has three spellings: the flag `--cost-per-m`, and `cost_per_m` as a Python keyword or a
key in a scenario file. [Input files](inputs.md) says what a `LAYER` may be, and
[The command](command.md) covers `run`, `doctor`, `--json`, `--progress` and the exit codes.
"""


def reference() -> str:
    jobs: dict[str, type[Options]] = {job: options_of(job) for job in MAP_JOBS}
    jobs |= {"solve": SolveOptions, "batch": BatchOptions}
    sections = ("\n".join(_section(job, options)) for job, options in jobs.items())
    return "\n".join([_OPENING, *sections])


def _section(job: str, options: type[Options]) -> Iterator[str]:
    yield f"## {job}\n\n{inspect.getdoc(options)}\n"
    for heading, advanced in (("Option", False), ("Advanced option", True)):
        rows = [_row(each) for each in declared(options) if each.advanced == advanced]
        if rows:
            yield "\n".join([f"| {heading} | Default | Meaning |", "|---|---|---|", *rows, ""])


def _row(option: Option) -> str:
    usage = f"{option.flag} {option.kind.metavar}".strip()
    default = "required" if option.required else option.default_text
    meaning = option.explanation + (f" Unit: {option.unit}." if option.unit else "")
    if isinstance(option.kind, kinds.Number) and option.kind.most is not None:
        meaning += f" A number {option.kind.range}."
    cells = (f"`{usage}`", default, meaning)
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(), encoding="utf-8")
