"""The business case: the opening sentence, the key figures and the phases."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from geosteiner.inputs.spelling import counted
from geosteiner.outputs.headline import Units, earns, quantity
from geosteiner.outputs.report.parts import Section, Table, capitalised, share, whole
from geosteiner.outputs.result import Result
from geosteiner.outputs.summary_text import distance

Row = tuple[str, str]


def opening(result: Result, units: Units) -> str:
    summary = result.summary
    cost, length = units.money(summary["cost"]), distance(summary["length_m"])
    building = f"Spending {cost} builds {length} of new lines"
    if result.command == "gather":
        producers = counted(summary["producers_connected"], "producer")
        return f"{building}, which bring the flow of {producers} to the sink."
    count, total = summary["customers_connected"], counted(summary["customers_total"], "customer")
    if not summary["length_m"]:
        causes = result.issues["message"][result.issues["code"] == "nothing_built"]
        if len(causes):
            return str(causes.iloc[0]).partition(" The best single")[0]
        return f"No new line is built. Already on the network: {count:,} of {total}."
    sentence = f"{building} and connects {count:,} of {total}."
    if earns(result):
        outcome = "profit" if summary["profit"] >= 0 else "loss"
        sentence += (
            f" They are worth {units.money(summary['revenue'])}, which leaves a {outcome} of "
            f"{units.money(abs(summary['profit']))}."
        )
    return sentence


def key_figures(result: Result, units: Units) -> list[Table]:
    reach = _gathered if result.command == "gather" else _reach
    tables = [
        Table("money", ("Money", ">"), list(_money(result, units))),
        Table("reach", ("Reach", ">"), list(reach(result, units))),
    ]
    return [table for table in tables if table.rows]


def definitions(result: Result) -> str:
    if result.command == "gather":
        return "The saving is against separate lines: one from each producer to the sink."
    notes = ["A customer is passed if it is connected, or needs only its drop from the street."]
    if earns(result):
        notes.append(
            "Revenue is the sum of the values given for the connected customers. No discounting, "
            "tax or running cost is applied beyond what those values already hold."
        )
    if "catalogue_cost" in result.summary:
        outside = "Cost or in the budget" if "budget" in result.options else "Cost"
        notes.append(
            f"The catalogue cost prices the finished plan's sizes. It is not in {outside}."
        )
    return " ".join(notes)


def _money(result: Result, units: Units) -> Iterator[Row]:
    summary, cost = result.summary, result.summary["cost"]
    if (budget := result.options.get("budget")) is not None:
        yield "Budget", units.money(budget)
        yield "Budget left", units.money(budget - cost)
    if earns(result) and cost:
        yield "Profit as a share of cost", share(summary["profit"], cost)
    if summary.get("star_cost"):
        yield "Cost of separate lines", units.money(summary["star_cost"])
        yield "Saving", share(summary["star_cost"] - cost, summary["star_cost"])
    if not summary["length_m"]:
        return
    for state in "passed", "connected":
        if (each := summary.get(f"cost_per_{state}")) is not None:
            yield f"Cost per {units.singular} {state}", units.price(each)
    if result.command == "gather":
        yield "Cost per producer", units.price(cost / summary["producers_connected"])
    if (sizes := summary.get("catalogue_cost")) is not None:
        yield "Catalogue cost of the sizes", units.money(sizes)
        if earns(result):
            yield "Profit less the catalogue cost", units.money(summary["profit"] - sizes)


def _reach(result: Result, units: Units) -> Iterator[Row]:
    summary, name = result.summary, capitalised(units.load)
    total = summary["demand_total"]
    yield f"{name} in the area", quantity(total)
    for state in "passed", "connected":
        load = summary[f"demand_{state}"]
        yield f"{name} {state}", f"{quantity(load)} ({share(load, total)})"
    if summary["length_m"]:
        yield "Longest path to a customer", distance(summary["longest_path_m"])
    if "existing" in result.layers and (added := result.existing["demand"].max()) > 0:
        yield "Most load added to an existing line", units.amount(added)


def _gathered(result: Result, units: Units) -> Iterator[Row]:
    summary = result.summary
    joined = f"{summary['producers_connected']:,} of {summary['producers_total']:,}"
    yield "Producers connected", joined
    yield f"{capitalised(units.load)} at the sink", quantity(summary["flow"])
    if (limit := result.options.get("max_length")) is not None:
        yield "Longest path allowed", distance(limit)


def phases(result: Result, units: Units) -> Section | None:
    if "phases" not in result.layers:
        return None
    table = result.phases.assign(so_far=result.phases["profit"].cumsum())
    columns = {"budget": ("Budget", units.money), "cost": ("Cost", units.money)}
    if earns(result):
        names = {"revenue": "Revenue", "profit": "Profit", "so_far": "Profit so far"}
        columns |= {key: (name, units.money) for key, name in names.items()}
    formats = {**columns, "length_m": ("Length, m", whole), "customers": ("Customers", whole)}
    if units.load != "customers":
        formats["demand"] = capitalised(units.load), quantity

    def cells(label: str, row: pd.Series) -> list[str]:
        return [
            label,
            *("" if pd.isna(row[key]) else to(row[key]) for key, (_, to) in formats.items()),
        ]

    rows = [
        cells(f"{row['phase']:.0f}" + ", the rest" * pd.isna(row["budget"]), row)
        for _, row in table.iterrows()
    ]
    total = cells("Total", table.sum(skipna=False).drop("so_far").reindex(table.columns))
    headings = ["Phase", *(f">{name}" for name, _ in formats.values())]
    lead = (
        "Each phase builds the best part of the plan that was found for its own money, and "
        "connects to what is built already. No line is dug twice. Money that a phase leaves is not "
        "carried forward."
    )
    return Section("phases", "Phases", [lead, Table("phases", headings, rows, total)])
