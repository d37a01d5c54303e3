"""The legend of a map, for the picture and the report alike."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geosteiner.outputs.headline import Units, quantity
from geosteiner.outputs.maps.marks import Form, Marks, loads, width_of
from geosteiner.outputs.maps.shading import Shading

if TYPE_CHECKING:
    from geosteiner.outputs.result import Result

_LONGEST_NAME = 24
_NEUTRAL = "#6b7f95"


class Entry(NamedTuple):
    label: str
    colour: str
    form: Form
    size: float
    marks: int | None = None  # which marks it stands for


def legend_of(
    result: Result, groups: list[Marks], shading: Shading | None
) -> dict[str, list[Entry]]:
    """Entries by heading."""
    load = Units.of(result).load
    carried = shortened(f"{load[:1].upper()}{load[1:]}") + " carried"
    headings = ("New lines", carried, "Customers", "Places", "Context", "Data issues", "Ground")
    legend: dict[str, list[Entry]] = {heading: [] for heading in headings}
    for position, marks in enumerate(groups):
        label = shortened(marks.label)
        if marks.layer in ("customers", "producers", "issues"):
            label += f" ({len(marks.shapes):,})"
        size = float(np.max(marks.size))
        size = min(size, 3.0) if marks.form == "line" else max(size, 7.0)
        legend[marks.heading].append(Entry(label, marks.colour, marks.form, size, position))
    for heading in "New lines", "Customers":
        legend[heading].sort(key=lambda entry: (entry.label == "Drop", entry.form == "ring"))
    legend["Context"].reverse()
    legend[carried] = _widths(result)
    if shading is not None:
        legend["Ground"] = [Entry(label, colour, "area", 1) for label, colour in shading.key]
    return {heading: entries for heading, entries in legend.items() if entries}


def shortened(text: str, most: int = _LONGEST_NAME) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _widths(result: Result) -> list[Entry]:
    load = loads(result)
    if not len(load) or load.min() == load.max():
        return []
    heaviest = load.max()
    middle = float(f"{heaviest / 4:.1g}")
    samples = np.unique([load.min(), max(middle, load.min()), heaviest])[::-1]
    return [
        Entry(quantity(sample), _NEUTRAL, "line", width)
        for sample, width in zip(samples, width_of(samples, heaviest).tolist(), strict=True)
    ]
