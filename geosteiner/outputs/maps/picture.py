"""The map as a picture, with its headline, legend and scale bar."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnchoredOffsetbox, HPacker, TextArea, VPacker
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]

from geosteiner.outputs.headline import credit, headline, title
from geosteiner.outputs.maps.legend import Entry, legend_of, shortened
from geosteiner.outputs.maps.marks import INK, Form, Marks, extent, is_foreground, marks_of
from geosteiner.outputs.maps.shading import PAPER, shade
from geosteiner.outputs.maps.strokes import Strokes, strokes_of
from geosteiner.outputs.safe_files import replacing

if TYPE_CHECKING:
    from geosteiner.outputs.result import Result

_STYLE: Any = {"text.parse_math": False, "text.usetex": False, "text.color": INK}
_TYPE_SIZE = 10.0
_GREY = "#616e7c"
_MARKERS = {"dot": "o", "ring": "o", "square": "s", "triangle": "^"}
_POINTS_PER_PIXEL = 0.66
_POINTS_AT_ONCE = 20_000  # the renderer slows down, and then gives up, on longer paths
_MAP_WIDTH, _LEGEND_WIDTH, _HEAD, _MARGIN = 9.0, 2.5, 1.2, 0.3  # inches


def plot(result: Result, axes: Axes | None) -> Axes:
    if axes is None:
        from matplotlib import pyplot

        return draw_sheet(result, pyplot.figure())
    with matplotlib.rc_context(_STYLE):
        groups = _shown(result)
        _draw_map(result, groups, axes, extent(groups))
        figures = (f"{figure.label} {figure.text}" for figure in headline(result)[:3])
        axes.set_title(" · ".join(figures), loc="left", fontsize=10)
    return axes


def write_map(result: Result, path: Path) -> None:
    figure = Figure()
    draw_sheet(result, figure)
    with replacing(path) as draft:
        figure.savefig(draft, format="png", dpi=150, facecolor="white")


def draw_sheet(result: Result, figure: Figure, *, as_inset: bool = False) -> Axes:
    """Size `figure` to suit the place, and fill it. An inset has no headline, and larger type."""
    type_size = _TYPE_SIZE * (1.4 if as_inset else 1)
    groups = _shown(result)
    west, south, east, north = extent(groups)
    height = min(max(_MAP_WIDTH * (north - south) / (east - west), 5.0), 9.5)
    scale = max((east - west) / _MAP_WIDTH, (north - south) / height) / 2
    x, y = (west + east) / 2, (south + north) / 2
    view = x - scale * _MAP_WIDTH, y - scale * height, x + scale * _MAP_WIDTH, y + scale * height
    across = _MARGIN + _MAP_WIDTH + _LEGEND_WIDTH * type_size / _TYPE_SIZE
    down = _MARGIN + height + (_MARGIN / 3 if as_inset else _HEAD)
    figure.set_size_inches(across, down)
    with matplotlib.rc_context(_STYLE | {"font.size": type_size}):
        box = _MARGIN / across, _MARGIN / down, _MAP_WIDTH / across, height / down
        axes = figure.add_axes(box)
        _draw_map(result, groups, axes, view)
        if not as_inset:
            _draw_head(result, axes)
    return axes


def _shown(result: Result) -> list[Marks]:
    return [marks for marks in marks_of(result) if not marks.optional]


def _draw_map(
    result: Result, groups: list[Marks], axes: Axes, view: tuple[float, float, float, float]
) -> None:
    ground, shading = result._backdrop.ground, None
    if ground is not None:
        shading = shade(ground)
        west, south, east, north = ground.bounds
        axes.imshow(shading.pixels, extent=(west, east, south, north), zorder=0)
    crowd = sum(len(marks.shapes) for marks in groups if marks.form in ("dot", "ring"))
    fineness = min(max((1500 / max(crowd, 1)) ** 0.33, 0.2), 1.0)
    for marks in sorted(groups, key=is_foreground) if fineness < 0.6 else groups:
        for artist in _artists(marks, fineness):
            artist.set(zorder=1, in_layout=False)
            axes.add_artist(artist)
    axes.set(xlim=view[::2], ylim=view[1::2], aspect="equal", xticks=[], yticks=[], facecolor=PAPER)
    axes.spines[:].set_color("#cbd2d9")
    _draw_legend(legend_of(result, groups, shading), axes)
    _draw_scale(view[2] - view[0], _emptiest_corner(groups, view), axes)
    if text := credit(result):
        place: dict[str, Any] = {"xycoords": axes, "textcoords": "offset points", "va": "top"}
        axes.annotate(
            shortened(text, 180), (0, 0), (0, -5), fontsize="x-small", color=_GREY, **place
        )


def _artists(marks: Marks, fineness: float) -> list[Artist]:
    strokes = strokes_of(marks)
    if marks.form == "area":
        codes = np.full(len(strokes.points), Outline.LINETO)
        codes[strokes.starts] = Outline.MOVETO
        outline = Outline(strokes.points, codes)
        return [PathPatch(outline, facecolor=marks.colour, linewidth=0, label=marks.label)]
    if marks.form == "line":
        return _lines(marks, strokes, fineness)
    size, colour = strokes.size[0], marks.colour
    if marks.layer == "producers":  # they are drawn larger than customers, and so crowd sooner
        size *= min(max((60 / len(marks.shapes)) ** 0.33, 0.2), 1.0)
    elif marks.layer == "customers" and not is_foreground(marks):
        size *= fineness
        colour = to_hex(tuple(1 - (1 - np.array(to_rgb(colour))) * min(0.3 + fineness, 1)))
    style = _marker(marks.form, colour, size)
    return [Line2D(*strokes.points.T, label=marks.label, **style)]


def _lines(marks: Marks, strokes: Strokes, fineness: float) -> list[Artist]:
    """One artist for many lines of a width, with the pen lifted between them."""
    starts = strokes.starts
    points = np.insert(strokes.points, starts, np.nan, axis=0)
    changes = (np.diff(strokes.size) != 0) | (np.diff(starts // _POINTS_AT_ONCE) != 0)
    firsts = np.r_[0, np.flatnonzero(changes) + 1]
    runs = np.split(points, (starts[firsts] + firsts)[1:])
    widths = (strokes.size[firsts] - 0.8 * (1 - fineness)) * _POINTS_PER_PIXEL
    style: dict[str, Any] = {"color": marks.colour, "solid_capstyle": "round", "snap": False}
    return [
        Line2D(*run.T, linewidth=width, label=marks.label, **style)
        for run, width in zip(runs, widths, strict=True)
    ]


def _marker(form: Form, colour: str, size: float) -> dict[str, Any]:
    is_hollow = form == "ring" and size > 3
    edge = 0.8 if is_hollow or size > 7 else 0.0
    return {
        "linestyle": "none",
        "marker": _MARKERS[form],
        "markersize": size * _POINTS_PER_PIXEL - (edge / 2 if is_hollow else 0),
        "markerfacecolor": "white" if is_hollow else colour,
        "markeredgecolor": colour if is_hollow else "white",
        "markeredgewidth": edge,
    }


def _sample(entry: Entry) -> Artist:
    if entry.form == "area":
        return Patch(facecolor=entry.colour, edgecolor="#cbd2d9", linewidth=0.4)
    if entry.form == "line":
        return Line2D([], [], color=entry.colour, linewidth=entry.size * _POINTS_PER_PIXEL)
    return Line2D([], [], **_marker(entry.form, entry.colour, entry.size + 1))


def _draw_legend(legend: dict[str, list[Entry]], axes: Axes) -> None:
    rows: list[tuple[Artist, str]] = []
    headings = []
    for heading, entries in legend.items():
        rows += [(Patch(visible=False), "")] * bool(rows)
        headings.append(len(rows))
        rows.append((Patch(visible=False), heading))
        rows += [(_sample(entry), entry.label) for entry in entries]
    if not rows:
        return
    inches = axes.bbox.height / axes.figure.dpi
    size = min(matplotlib.rcParams["font.size"], max(inches * 72 / (1.45 * len(rows)), 5))
    drawn = axes.legend(
        *zip(*rows, strict=True),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize=size,
        labelspacing=0.4,
        borderaxespad=0,
    )
    for row in headings:
        drawn.get_texts()[row].set_fontweight("bold")


def _emptiest_corner(groups: list[Marks], view: tuple[float, float, float, float]) -> str:
    """The scale bar hides what lies under it."""
    shapes = [marks.shapes for marks in groups if marks.layer or marks.form == "square"]
    points = shapely.get_coordinates(np.concatenate([np.empty(0, object), *shapes]))
    x, y = ((points - view[:2]) / np.subtract(view[2:], view[:2])).T
    rows = {"lower": abs(y - 0.05) < 0.06, "upper": abs(y - 0.95) < 0.06}
    columns = {"left": abs(x - 0.11) < 0.12, "right": abs(x - 0.89) < 0.12}
    hidden = {
        f"{row} {column}": (rows[row] & columns[column]).sum() for row in rows for column in columns
    }
    return min(hidden, key=hidden.__getitem__)


def _draw_scale(metres_across: float, corner: str, axes: Axes) -> None:
    power = 10 ** math.floor(math.log10(metres_across / 5))
    length = max(step * power for step in (1, 2, 5) if step * power <= metres_across / 5)
    label = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
    style = {"size_vertical": metres_across / 300, "color": INK, "label_top": True, "sep": 3}
    bar = AnchoredSizeBar(axes.transData, length, label, corner, 0.4, 0.6, **style)
    bar.patch.set(alpha=0.85, linewidth=0)
    axes.add_artist(bar)


def _draw_head(result: Result, axes: Axes) -> None:
    def text(words: str, size: float, **style: str) -> TextArea:
        return TextArea(words, textprops={"size": size, **style})

    figures: list[Artist] = [
        VPacker(children=[text(label, 9, color=_GREY), text(value, 16)], pad=0, sep=3)
        for label, value in headline(result)
    ]
    rows: list[Artist] = [text(shortened(title(result), 80), 15, weight="bold")]
    if figures:
        rows.append(HPacker(children=figures, pad=0, sep=32))
    place: dict[str, Any] = {"bbox_to_anchor": (0, 1.015), "bbox_transform": axes.transAxes}
    head = VPacker(children=rows, pad=0, sep=9)
    axes.add_artist(
        AnchoredOffsetbox("lower left", child=head, pad=0, borderpad=0, frameon=False, **place)
    )
