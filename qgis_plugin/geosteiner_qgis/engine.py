"""Find the engine's Python, and run the engine's commands with it."""

from __future__ import annotations

import json
import os
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsApplication, QgsProcessingException

from . import child
from .description import FOLDER, version
from .layers import scratch_file
from .wording import as_command, progress_text

SETTING = "GEOSTEINER_PYTHON"  # the name of the variable, and of the provider's setting
SOURCE = FOLDER / "engine"
PRESS_SETUP = (
    "Press Plugins ▸ geosteiner ▸ Set up the engine, or run the algorithm geosteiner:setup."
)

_CANCELLED = 130
_STOP_SECONDS = 1.5  # after Cancel, for an engine that has no plan to keep
_WRITE_SECONDS = 30.0  # and for one that has: a city's plan takes a while to write
_TEXT_SECONDS = 1.0  # QGIS also logs each progress text, so they are rationed


def home() -> Path:
    """The folder of the environments that `setup` makes."""
    return Path(QgsApplication.qgisSettingsDirPath()).absolute() / "geosteiner"


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def pointer() -> Path:
    """A file that names the environment that passed its self-test."""
    return home() / "current.txt"


@dataclass(frozen=True)
class Engine:
    python: Path
    chosen_by: str = ""  # empty for the environment that `setup` made

    @property
    def cure(self) -> str:
        if not self.chosen_by:
            return PRESS_SETUP
        install = as_command([str(self.python), "-m", "pip", "install", str(SOURCE)])
        return (
            f"It was chosen by {self.chosen_by}. Either install the plugin's engine there, with "
            f"{install}, or clear that. Then: {PRESS_SETUP}"
        )

    def verify(self, feedback: Any) -> None:
        """Refuse an engine that does not start, or whose options may not be the plugin's."""
        answer = child.run(self._command(["--version"]), feedback.isCanceled)
        if answer.code is None:
            return
        if answer.code or not answer.stdout.startswith("geosteiner "):
            raise QgsProcessingException(
                f"The engine in {self.python} does not start. {self.cure}\n{answer.last_words}"
            )
        if (found := answer.stdout.split()[1]) != version():
            raise QgsProcessingException(
                f"The engine in {self.python} is version {found}, and the plugin needs "
                f"{version()}. {self.cure}"
            )

    def run(
        self, arguments: Sequence[str], feedback: Any, wording: Callable[[str], str] = str
    ) -> dict[str, Any] | None:
        """What the command printed for --json. None if it was cancelled with nothing to keep."""
        if feedback.isCanceled():
            return None
        watcher = _Watcher(feedback, wording)
        outcome = child.run(
            self._command([*arguments, "--json", "--progress=json"]),
            watcher.must_stop,
            watcher.hear,
            {
                "GEOSTEINER_CANCEL_FILE": str(watcher.cancel_file),
                "GEOSTEINER_PARENT_PID": str(os.getpid()),
            },
        )
        if outcome.stdout and (summary := _json_object(outcome.stdout.splitlines()[-1])):
            return summary
        if outcome.code in (None, _CANCELLED) and feedback.isCanceled():
            return None
        if watcher.errors:
            raise QgsProcessingException("\n".join(watcher.errors))
        said = child.Outcome(outcome.code, "", "\n".join(watcher.other_lines)).last_words
        raise QgsProcessingException(
            f"The engine stopped unexpectedly. If it is damaged, this mends it: {self.cure}\n{said}"
        )

    def _command(self, arguments: Sequence[str]) -> list[str]:
        return child.python_command(self.python, "-m", "geosteiner", *arguments)


def chosen_engine() -> Engine | None:
    if python := os.environ.get(SETTING, "").strip():
        return Engine(Path(python), f"the variable {SETTING}")
    if python := str(ProcessingConfig.getSetting(SETTING) or "").strip():
        return Engine(Path(python), "Settings ▸ Options ▸ Processing ▸ Providers ▸ geosteiner")
    try:
        return Engine(python_in(home() / pointer().read_text("utf-8").strip()))
    except OSError:
        return None


class _Watcher:
    """Passes the engine's events to the dialog, and the dialog's Cancel to the engine."""

    def __init__(self, feedback: Any, wording: Callable[[str], str]) -> None:
        self.cancel_file = scratch_file("cancel")
        self.errors: list[str] = []
        self.other_lines: list[str] = []
        self._feedback, self._wording = feedback, wording
        self._cancelled_at: float | None = None
        self._has_plan = False
        self._stage = self._text = ""
        self._shown_at = 0.0

    def must_stop(self) -> bool:
        if not self._feedback.isCanceled():
            return False
        if self._cancelled_at is None:
            self._cancelled_at = time.monotonic()
            self.cancel_file.touch()
        is_saving = self._has_plan and self._stage != "compiling"
        patience = _WRITE_SECONDS if is_saving else _STOP_SECONDS
        return time.monotonic() - self._cancelled_at > patience

    def hear(self, line: str) -> None:
        event = _json_object(line)
        kind = event.get("event")
        if kind == "progress":
            self._show(event)
        elif kind == "error":
            self.errors.append(self._wording(event["message"]))
        elif kind == "warning":
            self._feedback.pushWarning(self._wording(event["message"]))
        elif kind == "note":
            self._feedback.pushInfo(self._wording(event["message"]))
        elif not event:
            self.other_lines.append(line)

    def _show(self, event: dict[str, Any]) -> None:
        self._has_plan |= event.get("objective") is not None or event["stage"] == "writing"
        if event.get("time_limit"):
            self._feedback.setProgress(min(99.0, 100 * event["seconds"] / event["time_limit"]))
        text, now = progress_text(event), time.monotonic()
        is_due = event["stage"] != self._stage or now - self._shown_at > _TEXT_SECONDS
        is_first_gap = "gap" in text and "gap" not in self._text
        self._stage = event["stage"]
        if text != self._text and (is_due or is_first_gap):
            self._text, self._shown_at = text, now
            self._feedback.setProgressText(text)


def _json_object(line: str) -> dict[str, Any]:
    try:
        value = json.loads(line)
    except ValueError:
        return {}
    return value if isinstance(value, dict) else {}
