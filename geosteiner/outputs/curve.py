"""The curve of a sweep: what the plan earns, or costs, against the option that was varied."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from geosteiner.outputs.safe_files import replacing

_STYLE = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}
_MOST_IN_LEGEND = 12


def draw_curve(table: pd.DataFrame, varied: Sequence[str], path: Path) -> bool:
    """A line for each scenario and each value of the other options. False if there is no figure."""
    measure = _measure(table)
    if measure is None:
        return False
    swept = max(varied, key=lambda name: table[name].nunique())
    series = ["scenario", *(name for name in varied if name != swept)]
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(8, 5), dpi=150, layout="constrained")
        axes = figure.subplots()
        for values, rows in table.groupby(series, sort=False, dropna=False):
            others = (f"{name} {value}" for name, value in zip(series[1:], values[1:], strict=True))
            _draw_line(
                axes, curve_points(rows, swept, measure), measure, ", ".join([values[0], *others])
            )
        _label(axes, swept, measure, summed="area" in table)
        with replacing(path) as draft:
            figure.savefig(draft)
    return True


def curve_points(rows: pd.DataFrame, swept: str, measure: str) -> pd.DataFrame:
    """Sums over the areas, by value. A value at which some run failed has no point."""
    failed = rows[swept][rows["status"].isin(["error", "not_run"])]
    rows = rows[~rows[swept].isin(failed) & rows[measure].notna()]
    numbers = pd.to_numeric(rows[swept], errors="coerce")
    is_numeric = numbers.notna().all()
    values = numbers.astype(float) if is_numeric else rows[swept].astype(str)
    figures = rows.filter([measure, f"{measure}_bound"]).astype(float)
    return figures.groupby(values, sort=is_numeric).agg(lambda part: part.sum(skipna=False))


def _measure(table: pd.DataFrame) -> str | None:
    known = table.select_dtypes("number").dropna(axis=1, how="all")
    if "profit_bound" in known:
        return "profit"
    if "revenue" in known and known["revenue"].any():
        return "revenue" if "bound" in known else "profit"
    return "cost" if "cost" in known else None


def _draw_line(axes: Axes, points: pd.DataFrame, measure: str, label: str) -> None:
    is_numeric = pd.api.types.is_numeric_dtype(points.index)
    values, heights = points.index.to_numpy(), points[measure].to_numpy()
    (line,) = axes.plot(values, heights, "o-" if is_numeric else "o", label=f" {label}")
    bound = points.get(f"{measure}_bound")
    if bound is not None and (bound - heights > 0.002 * abs(bound)).any():
        label = f" {label}: the most that any plan could earn"
        axes.plot(values, bound.to_numpy(), "_:", color=line.get_color(), label=label)


def _label(axes: Axes, swept: str, measure: str, *, summed: bool) -> None:
    name = swept.removesuffix("_option").replace("_", " ")
    title = f"{measure.title()} against {name}" + ", summed over the areas" * summed
    axes.set_title(title, loc="left", fontweight="bold")
    axes.set(xlabel=name.capitalize(), ylabel=measure.title())
    thousands = FuncFormatter(lambda value, _: f"{value:,.10g}")
    axes.yaxis.set_major_formatter(thousands)
    if not axes.xaxis.have_units():
        axes.xaxis.set_major_formatter(thousands)
    axes.set_ylim(bottom=min(0.0, axes.get_ylim()[0]))
    axes.grid(color="0.92")
    if 1 < len(axes.lines) <= _MOST_IN_LEGEND:
        axes.legend(frameon=False)
