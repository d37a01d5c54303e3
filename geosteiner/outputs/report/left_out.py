"""Who is not connected and why, and what was wrong with the data."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from geosteiner.inputs.spelling import counted
from geosteiner.outputs.headline import Units, earns, quantity
from geosteiner.outputs.maps.legend import shortened
from geosteiner.outputs.maps.marks import REASONS
from geosteiner.outputs.report.parts import Place, Section, Table, capitalised, whole
from geosteiner.outputs.result import Result

_MEANINGS = {
    "unprofitable": "The lines to them would cost more than they bring in.",
    "over_budget": "They would be worth connecting, given more money.",
    "beyond_limit": "No path to them is within the limit on hops or length.",
    "island": "No usable route leads to them.",
    "too_far": "No street is within the longest drop allowed.",
    "no_geometry": "The data gives no usable position.",
}
_NAME_FIELDS = ("name", "address", "id", "osm_id")
_SEVERITIES = {"error": "Error", "warning": "Warning", "info": "Note"}
_MOST_NAMED = 10


def left_out(result: Result, units: Units) -> Section | None:
    if "customers" not in result.layers:
        return None
    out = result.customers[~result.customers["connected"]]
    if not len(out):
        return Section("left-out", "Who was left out", ["Nobody: every customer is connected."])
    tables = [_by_reason(out, units, earns(result))]
    if (nearest := _nearest(out, units, earns(result))).rows:
        tables.append(nearest)
    return Section("left-out", "Who was left out", tables)


def _by_reason(out: pd.DataFrame, units: Units, has_prizes: bool) -> Table:
    has_load = units.load != "customers"

    def figures(rows: pd.DataFrame) -> Iterator[str]:
        yield whole(len(rows))
        if has_load:
            yield quantity(rows["demand"].sum())
        if has_prizes:
            yield units.money(rows["prize"].sum())

    groups = dict(iter(out.groupby("reason")))
    rows = [
        [label, _MEANINGS[reason], *figures(groups[reason])]
        for reason, (label, _) in REASONS.items()
        if reason in groups
    ]
    headings = ["Reason", "Meaning", ">Customers"]
    headings += [f">{capitalised(units.load)}"] * has_load + [">Worth"] * has_prizes
    return Table("reasons", headings, rows, ["Total", "", *figures(out)])


def _nearest(out: pd.DataFrame, units: Units, has_prizes: bool) -> Table:
    out = out[out["reason"].isin(["unprofitable", "over_budget"]) & out["break_even"].notna()]
    shortfall = out["break_even"] - (out["prize"] if has_prizes else 0)
    rows: list[list[str | Place]] = []
    for row in shortfall.nsmallest(_MOST_NAMED).index:
        customer = out.loc[row]
        figures = [customer["break_even"]]
        figures += [customer["prize"], -shortfall[row]] * has_prizes
        place = Place(_name(customer, row), "customers", int(row))
        rows.append(
            [place, REASONS[customer["reason"]][0], *(units.money(figure, 2) for figure in figures)]
        )
    headings = ["Customer", "Reason", ">Cost to join", *[">Worth", ">Gain or loss"] * has_prizes]
    caption = "The nearest to paying" if has_prizes else "The cheapest to add"
    note = (
        "The cost to join is for that customer alone, added to this plan, whatever the limits. "
        "Neighbours who join together can share it. Rows are those of the customers layer, from 1."
    )
    return Table("nearest", headings, rows, caption=caption, note=note)


def _name(customer: pd.Series, row: int) -> str:
    fields = {str(field).lower(): value for field, value in customer.dropna().items()}
    name = next((str(fields[field]) for field in _NAME_FIELDS if field in fields), "")
    return f"{shortened(name, 60)} (row {row + 1:,})" if name.strip() else f"Row {row + 1:,}"


def data_issues(result: Result) -> Section:
    issues = result.issues
    if not len(issues):
        return Section("issues", "Data issues", ["None were found."])
    counts = issues.groupby(["severity", "code"]).size()
    rows = []
    for row, first in issues.drop_duplicates(["severity", "code"]).iterrows():
        label = capitalised(first["code"].replace("_", " "))
        kind = label if first.geometry is None else Place(label, "issues", int(row))
        count = whole(counts[first["severity"], first["code"]])
        rows.append([_SEVERITIES[first["severity"]], kind, count, first["message"]])
    notes = int((issues["severity"] == "info").sum())
    lead = (
        f"Found: {counted(len(issues) - notes, 'warning')} and {counted(notes, 'note')}. A "
        "warning may have changed the result. A note records a repair, or a fault that is minor."
    )
    headings = ["Severity", "Kind", ">Count", "The gravest of its kind"]
    return Section("issues", "Data issues", [lead, Table("issues", headings, rows)])
