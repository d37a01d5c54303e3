"""The bill of materials, in views that each add up to the map."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import pandas as pd

from geosteiner.outputs.headline import Units, quantity
from geosteiner.outputs.maps.marks import KINDS
from geosteiner.outputs.report.parts import Section, Table, share, whole
from geosteiner.outputs.result import Result

_HEADINGS = {
    "kind": "Kind",
    "street_class": "Street class",
    "size": "Size",
    "phase": "Phase",
    "band": "Flow carried",
}
_MOST_ROWS = 25
_NOTE = "Lengths are as drawn on the map, with no slack or wastage. Each figure is rounded alone."


def materials(result: Result, units: Units) -> Section | None:
    bill = result.materials
    if not len(bill):
        return None
    groups = [name for name in _HEADINGS if name in bill and bill[name].notna().any()]
    by_kind = [name for name in groups if name in ("kind", "street_class")]
    tables = []
    if result.command == "gather" and "size" in groups:
        tables.append(_view("materials", "", bill, ["size"], "cost", units))
    elif result.command == "gather":
        banded = result.network.assign(band=_bands(result.network["flow"]))
        tables.append(_view("materials", "", banded, ["band"], "cost", units))
    else:
        tables.append(_view("materials", "Cost by kind of line", bill, by_kind, "cost", units))
        if "size" in groups:
            caption = "Catalogue cost by size"
            tables.append(_view("sizes", caption, bill, ["size"], "catalogue_cost", units))
        if groups != by_kind:
            caption = "The whole bill, line by line"
            tables.append(_view("bill", caption, bill, groups, "cost", units, folded=True))
    return Section("materials", "Materials", [*tables, _NOTE])


def _bands(flow: pd.Series) -> pd.Series:
    """Without a catalogue there are no sizes, so lines go by flow: up to 1, 3, 10, 30 and so on."""
    top = math.ceil(math.log10(flow.max() or 1))
    edges = [step * 10.0**power for power in range(top - 3, top + 1) for step in (1, 3)]
    labels = [f"Up to {quantity(edges[0])}"]
    labels += [f"Over {quantity(low)}, to {quantity(high)}" for low, high in pairwise(edges)]
    return pd.cut(flow, [-1, *edges], labels=labels)


def _view(
    name: str,
    caption: str,
    bill: pd.DataFrame,
    groups: Sequence[str],
    money: str,
    units: Units,
    *,
    folded: bool = False,
) -> Table:
    grouped = bill.groupby(list(groups), dropna=False, observed=True)
    sums = grouped[["length_m", money]].sum().reset_index()
    total, blanks = sums[money].sum(), [""] * (len(groups) - 1)

    def figures(length: float, cost: float) -> list[str]:
        each = units.price(cost / length) if length else ""
        return [whole(length), each, units.money(cost), share(cost, total)]

    if groups == ["size"]:
        sums = sums.iloc[(sums[money] / sums["length_m"]).argsort(kind="stable")]
    elif "kind" in groups and not folded:
        sums = sums.sort_values(money, ascending=False, kind="stable")
    shown = sums if folded or len(sums) <= _MOST_ROWS + 1 else sums[:_MOST_ROWS]
    rows = [
        [*map(_label, groups, labels), *figures(length, cost)]
        for *labels, length, cost in shown.itertuples(index=False)
    ]
    if len(rest := sums[len(shown) :]):
        others = figures(rest["length_m"].sum(), rest[money].sum())
        rows.append([f"{len(rest):,} others", *blanks, *others])
    cost_name = ">Cost" if money == "cost" else ">Catalogue cost"
    headings = [
        *map(_HEADINGS.__getitem__, groups),
        ">Length, m",
        ">Per metre",
        cost_name,
        ">Share",
    ]
    last = ["Total", *blanks, *figures(sums["length_m"].sum(), total)]
    return Table(name, headings, rows, last, caption, folded=folded)


def _label(group: str, value: object) -> str:
    if pd.isna(value):
        return ""
    return KINDS[str(value)][0] if group == "kind" else str(value)
