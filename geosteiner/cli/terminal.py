"""All that the command prints. Users' text is never taken for markup or for a control code."""

from __future__ import annotations

import json
import re
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Any

import click

from geosteiner.control import Progress

COMPILING = (
    "Compiling the solver for this machine. This happens once, can take a minute, and does not "
    "count toward the time limit."
)

_CONTROL_CODES = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    return _CONTROL_CODES.sub(lambda match: ascii(match[0])[1:-1], text)


class Terminal:
    """The result goes to stdout; progress, notes and errors go to stderr."""

    def __init__(self, progress: str, as_json: bool) -> None:
        self.as_json = as_json
        self._mode = progress
        self._started = time.perf_counter()
        self._lock = threading.RLock()
        self._said_compiling = False
        self._bar: Any = None

    def progress(self, progress: Progress) -> None:
        with self._lock:
            if progress.stage == "compiling":
                self.compiling()
            if self._mode == "json":
                elapsed = time.perf_counter() - self._started
                self._event("progress", **vars(progress), gap=progress.gap, elapsed=elapsed)
            elif self._mode == "auto" and sys.stderr.isatty():
                self._draw(progress)

    def compiling(self) -> None:
        with self._lock:
            if not self._said_compiling and self._mode != "none":
                self._said_compiling = True
                self.say("note", COMPILING)

    def say(self, level: str, message: str, **details: Any) -> None:
        """A note, a warning or an error."""
        with self._lock:
            if self._mode == "json":
                self._event(level, message=message, **details)
                return
            self.clear()
            colour = {"error": "red", "warning": "yellow"}.get(level)
            label = click.style(f"{level}:", fg=colour, bold=True)
            for line in message.split("\n"):  # several faults may be reported at once
                click.echo(f"{label} {printable(line)}", err=True)

    def result(self, summary: Mapping[str, Any], rows: Sequence[tuple[str, str]]) -> None:
        self.clear()
        if self.as_json:
            click.echo(json.dumps(summary, allow_nan=False))
            return
        width = max((len(label) for label, _ in rows), default=0)
        for label, text in rows:
            click.echo(
                f"{click.style(printable(label).ljust(width), bold=True)}  {printable(text)}"
            )

    def clear(self) -> None:
        with self._lock:
            if self._bar is not None:
                self._bar.stop()
                self._bar = None

    def _event(self, event: str, **values: Any) -> None:
        finite = {key: None if _is_infinite(value) else value for key, value in values.items()}
        click.echo(json.dumps({"event": event, **finite}), err=True)

    def _draw(self, progress: Progress) -> None:
        if self._bar is None:
            self._bar = _new_bar()
        parts = [printable(progress.stage)]
        if progress.objective is not None and not _is_infinite(progress.objective):
            parts.append(f"best {progress.objective:,.0f}")
        if progress.gap is not None and not _is_infinite(progress.gap):
            parts.append(f"gap {progress.gap:.3%}")
        task = self._bar.tasks[0]
        task.total = progress.time_limit or None
        self._bar.update(task.id, description=", ".join(parts), completed=progress.seconds)


def _is_infinite(value: object) -> bool:
    return isinstance(value, float) and value - value != 0


def _new_bar() -> Any:
    from rich import console, progress

    bar = progress.Progress(
        progress.BarColumn(24),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=console.Console(stderr=True),
        transient=True,
        refresh_per_second=5,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("", total=None)
    bar.start()
    return bar
