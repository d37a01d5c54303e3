"""A summary in a few plain lines, money first."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

_STOPPED = {"time_limit": " Stopped at the time limit.", "cancelled": " Stopped on request."}
_MONEY = {
    "profit": "Profit",
    "revenue": "Revenue",
    "cost": "Cost",
    "catalogue_cost": "Catalogue cost",
}


def amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def distance(metres: float) -> str:
    return f"{metres / 1000:,.1f} km" if metres >= 10_000 else f"{metres:,.0f} m"


def crs_label(crs: str) -> str:
    return crs.split('"')[1] if '"' in crs else crs  # WKT starts with the name


def summary_rows(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A label and a text for each figure that this kind of summary has."""
    known = {key: value for key, value in summary.items() if value is not None}
    rows = [*_money(known), *_extent(known)]
    if "status" in known:
        rows.append(("Proof", proof(known) + _STOPPED.get(known.get("stop_reason", ""), "")))
    if "seconds" in known:
        solving = (
            f", {known['solve_seconds']:.1f} s of it solving" if "solve_seconds" in known else ""
        )
        rows.append(("Time", f"{known['seconds']:.1f} s{solving}"))
    return rows


def proof(summary: Mapping[str, Any]) -> str:
    if summary["status"] == "optimal":
        return "Optimal: no better plan exists."
    if (bound := summary.get("bound")) is None:
        return "None: this method gives no bound."
    if summary.get("profit_bound") is not None:
        more = summary["profit_bound"] - summary["profit"]
        return (
            f"No plan earns over {amount(summary['profit_bound'])}, which is {amount(more)} more."
        )
    return f"Within {100 * summary['gap']:.2g}% of the best: the bound is {amount(bound)}."


def _money(known: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    earns = known.get("revenue", 0) > 0 or "profit_bound" in known
    if "nodes" in known:
        yield "Objective", f"{known['objective']:,.12g}"
    for key, label in _MONEY.items():
        if key in known and (earns or key.endswith("cost")):
            yield label, amount(known[key])
    if known.get("star_cost"):
        saved = 1 - known["cost"] / known["star_cost"]
        yield "Saving", f"{saved:.0%} against a line from each, at {amount(known['star_cost'])}"


def _extent(known: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if "customers_connected" in known:
        count = known["customers_connected"]
        each = f", at a cost of {amount(known['cost'] / count)} each" if count else ""
        yield "Connected", f"{count:,} of {known['customers_total']:,} customers{each}"
    if "street_length_m" in known:
        if known["customers_total"]:
            reachable = f"{known['customers_reachable']:,} of {known['customers_total']:,}"
            yield "Customers", f"{reachable} can be reached"
        lengths = (distance(known[key]) for key in ("reachable_length_m", "street_length_m"))
        yield "Streets", f"{' of '.join(lengths)} can be reached"
    if "length_m" in known:
        yield "New lines", distance(known["length_m"])
    if "longest_path_m" in known:
        yield "Longest path", distance(known["longest_path_m"])
    if "nodes" in known:
        yield "Tree", f"{len(known['nodes']):,} vertices, {len(known['edges']):,} edges"
    if "crs" in known:
        yield "CRS", crs_label(known["crs"])
