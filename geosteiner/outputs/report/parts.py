"""What a report is made of. All text here is plain: the template escapes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Place(NamedTuple):
    """A cell that leads to a row of a layer on the map."""

    text: str
    layer: str
    row: int


@dataclass(frozen=True)
class Table:
    """A column whose heading starts with ">" holds figures, and is set to the right."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str | Place]]
    total: Sequence[str] = ()
    caption: str = ""
    note: str = ""
    folded: bool = False  # on the screen until it is asked for, and not printed


@dataclass(frozen=True)
class Bullets:
    caption: str
    points: Sequence[str]


@dataclass(frozen=True)
class Section:
    name: str
    heading: str
    blocks: Sequence[str | Table | Bullets]


def whole(value: float) -> str:
    return f"{value:,.0f}"


def share(part: float, total: float) -> str:
    return f"{part / total:.1%}" if total else "–"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
