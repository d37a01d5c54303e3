"""What the engine offers, as engine.json says. That file is written when the zip is built."""

from __future__ import annotations

import functools
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parent
ICON = str(FOLDER / "icon.svg")


@dataclass(frozen=True)
class Option:
    name: str
    kind: str
    label: str
    help: str
    default: Any
    unit: str
    required: bool
    advanced: bool
    of: str = ""  # the layer whose field it is, or may be
    shapes: Sequence[str] = ()
    clickable: bool = False
    least: float = 0
    most: float | None = None
    choices: Sequence[str] = ()
    suffixes: Sequence[str] = ()

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def key(self) -> str:
        """The name of its parameter."""
        return self.name.upper()

    @property
    def field_key(self) -> str:
        return f"{self.key}_FIELD"

    @property
    def point_key(self) -> str:
        return f"{self.key}_POINT"


@dataclass(frozen=True)
class Job:
    name: str
    help: str
    options: Sequence[Option]
    numbers: Sequence[str]  # keys of the summary
    texts: Sequence[str]
    layers: Sequence[str]


@functools.cache
def _described() -> Any:
    return json.loads((FOLDER / "engine.json").read_text("utf-8"))


def version() -> str:
    return str(_described()["version"])


def jobs() -> dict[str, Job]:
    return {
        name: Job(name, **job | {"options": [Option(**each) for each in job["options"]]})
        for name, job in _described()["jobs"].items()
    }


def samples() -> dict[str, Any]:
    return dict(_described()["samples"])
