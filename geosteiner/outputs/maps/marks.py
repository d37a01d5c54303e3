"""A result as groups of like shapes. The picture and the report's map both draw these."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geosteiner.outputs.backdrop import Backdrop, Shapes

if TYPE_CHECKING:
    from geosteiner.outputs.result import Result

Form = Literal["area", "line", "dot", "ring", "square", "triangle"]

INK = "#1f2933"
BLUE = "#1462b8"
KINDS = {
    "drop": ("Drop", "#6fa8dc"),
    "link": ("Link", "#00a0b0"),
    "cross_country": ("Across country", BLUE),
    "street": ("Along a street", BLUE),
}
REASONS = {
    "unprofitable": ("Does not pay", "#9a938a"),
    "over_budget": ("Over budget", "#e69500"),
    "beyond_limit": ("Beyond a limit", "#9c4dcc"),
    "island": ("Cut off", "#d62f2f"),
    "too_far": ("Too far from a street", "#7a4419"),
    "no_geometry": ("No position", INK),
}
CONNECTED = "#12996b"
_STEPS = (BLUE, "#d1307f", "#00a9c0", "#5b2a9d", "#8c6d1f", "#4d7c0f", "#5c677d")
_THINNEST, _THICKEST = 1.1, 6.0
_FEW = 200
_MOST_BUILDINGS = 50_000  # more would be specks under their customers' dots


@dataclass(frozen=True)
class Marks:
    """One entry of the legend. Sizes are in pixels, on a map about a thousand wide."""

    heading: str
    label: str
    colour: str
    form: Form
    shapes: Shapes
    size: float | NDArray[Any] = 1.0
    layer: str = ""  # of the result, if the shapes are rows of one
    rows: NDArray[Any] | None = None
    optional: bool = False  # only the report has it, behind a switch


def marks_of(result: Result) -> list[Marks]:
    """From the bottom to the top."""
    groups = [
        *_context(result._backdrop),
        *_existing(result),
        *_network(result),
        *_customers(result),
        *_roots(result),
        *_issues(result),
    ]
    return [marks for marks in groups if len(marks.shapes)]


def loads(result: Result) -> NDArray[Any]:
    if "network" not in result.layers:
        return np.zeros(0)
    return np.asarray(result.network["flow" if result.command == "gather" else "demand"], float)


def width_of(load: NDArray[Any], heaviest: float) -> NDArray[Any]:
    """In a few steps, so that all lines of one step can be drawn at once."""
    share = np.sqrt(load / (heaviest or 1))
    return np.asarray(_THINNEST + (_THICKEST - _THINNEST) * np.round(share * 12) / 12)


def is_foreground(marks: Marks) -> bool:
    """Whether to draw them over the customers, where those crowd so as to hide what is below."""
    if marks.layer == "customers":
        return marks.form == "ring" and len(marks.shapes) <= _FEW
    return marks.label != KINDS["drop"][0] if marks.layer else marks.form == "square"


def step_colour(step: int) -> str:
    return _STEPS[step % len(_STEPS)]


def extent(groups: list[Marks]) -> tuple[float, float, float, float]:
    """Of the plan and of those it could serve: a stray point or a long backbone is left to go."""
    strays = REASONS["too_far"][0]
    subject = [
        marks
        for marks in groups
        if marks.layer in ("network", "customers", "producers") and marks.label != strays
    ]
    if not groups:
        return 0, 0, 100, 100
    shapes = np.concatenate([marks.shapes for marks in subject or groups])
    west, south, east, north = shapely.total_bounds(shapes).tolist()
    margin = max(0.04 * max(east - west, north - south), 20)
    return west - margin, south - margin, east + margin, north + margin


def _context(backdrop: Backdrop) -> Iterator[Marks]:
    yield Marks("Context", "Barrier", "#e3b9b4", "area", _present(backdrop.barriers))
    buildings = _present(backdrop.buildings)
    buildings = buildings[shapely.get_dimensions(buildings) == 2]
    if len(buildings) <= _MOST_BUILDINGS:
        yield Marks("Context", "Building", "#e2dfd8", "area", buildings)
    yield Marks("Context", "Street", "#c9c7c1", "line", _present(backdrop.streets), 0.9)


def _existing(result: Result) -> Iterator[Marks]:
    if "existing" in result.layers:
        is_point = shapely.get_dimensions(np.asarray(result.existing.geometry.array)) == 0
        lines = Marks("Context", "Existing network", INK, "line", _present(None), 3.0)
        yield _rows(lines, result, "existing", ~is_point)
        points = replace(lines, label="Existing point", form="square", size=6.0)
        yield _rows(points, result, "existing", is_point)


def _network(result: Result) -> Iterator[Marks]:
    if "network" not in result.layers:
        return
    load = loads(result)
    width = width_of(load, load.max(initial=0))
    width[_equals(result.network["kind"], "drop")] = 0.8
    for label, colour, chosen in _line_groups(result):
        lines = Marks("New lines", label, colour, "line", _present(None), width[chosen])
        yield _rows(lines, result, "network", chosen)


def _line_groups(result: Result) -> Iterator[tuple[str, str, NDArray[Any]]]:
    """By kind. Phases, or the sizes that a gathering network is chosen by, say more if present."""
    network = result.network
    column = "size" if result.command == "gather" else "phase"
    is_stepped = column in network and network[column].notna().any()
    for kind, (label, colour) in KINDS.items():
        if kind == "drop" or not is_stepped:
            yield label, colour, _equals(network["kind"], kind)
    if is_stepped:
        mains = ~_equals(network["kind"], "drop")
        if column == "phase":
            steps = [(phase - 1, f"Phase {phase}", phase) for phase in np.unique(network[column])]
        else:
            sizes = network.groupby(column)["flow"].max().sort_values(ascending=False).index
            steps = [(step, str(size), size) for step, size in enumerate(sizes)]
        for step, label, value in steps:
            yield label, step_colour(step), mains & _equals(network[column], value)


def _customers(result: Result) -> Iterator[Marks]:
    if "producers" in result.layers:
        producers = Marks("Places", "Producer", "#e8590c", "dot", _present(None), 8.0)
        yield _rows(producers, result, "producers", np.ones(len(result.producers), bool))
    if "customers" in result.layers:
        customers = result.customers
        dots = Marks("Customers", "Connected", CONNECTED, "dot", _present(None), 5.0)
        for reason, (label, colour) in REASONS.items():
            rings = replace(dots, label=label, colour=colour, form="ring")
            yield _rows(rings, result, "customers", _equals(customers["reason"], reason))
        yield _rows(dots, result, "customers", customers["connected"].to_numpy(bool))


def _roots(result: Result) -> Iterator[Marks]:
    sources = _present(result._backdrop.sources)
    label = "Sink" if result.command == "gather" else "Source"
    if "nodes" in result.layers:
        name = "Junction" if result.command == "gather" else "Tie-in or branch"
        nodes = Marks("Places", name, INK, "ring", _present(None), 6.0, optional=True)
        yield _rows(nodes, result, "nodes", ~_equals(result.nodes["kind"], "tap"))
    if not len(sources) and "network" in result.layers and "existing" not in result.layers:
        first = result.network.geometry[result.network["parent"].isna()]
        sources = shapely.get_point(np.asarray(first.array), 0)
        label = label if result.command == "gather" or "source" in result.options else "Start"
    heading = "Places" if result.command == "gather" else "Context"
    yield Marks(heading, label, INK, "square", sources, 12.0)


def _issues(result: Result) -> Iterator[Marks]:
    optional = result.command != "check"
    is_note = _equals(result.issues["severity"], "info")
    notes = Marks("Data issues", "Note", "#7b8794", "triangle", _present(None), 8.0)
    yield _rows(replace(notes, optional=optional), result, "issues", is_note)
    warnings = replace(notes, label="Warning", colour="#d62f2f", size=11.0, optional=optional)
    yield _rows(warnings, result, "issues", ~is_note)


def _rows(style: Marks, result: Result, layer: str, chosen: NDArray[Any]) -> Marks:
    rows = np.flatnonzero(chosen)
    shapes = np.asarray(result.layers[layer].geometry.array)[rows]
    placed = _is_present(shapes)
    size = np.broadcast_to(style.size, len(rows))[placed]
    return replace(style, shapes=shapes[placed], size=size, layer=layer, rows=rows[placed])


def _equals(column: pd.Series, value: object) -> NDArray[Any]:
    return np.asarray(column.eq(value).fillna(False), bool)


def _present(shapes: Shapes | None) -> Shapes:
    return np.empty(0, object) if shapes is None else shapes[_is_present(shapes)]


def _is_present(shapes: Shapes) -> NDArray[Any]:
    return np.asarray(shapely.get_num_coordinates(shapes) > 0)
