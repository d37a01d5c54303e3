"""In plain words: what was proved, what the proof leaves open, and what went into the run."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from geosteiner.outputs.headline import Units, earns
from geosteiner.outputs.report.parts import Bullets, Section, Table, capitalised
from geosteiner.outputs.result import Result
from geosteiner.outputs.summary_text import crs_label, distance

_STOPS = {
    "time_limit": "The search stopped at its time limit. More time may give a better result.",
    "cancelled": "The search was stopped on request. A full run may give a better result.",
    "gap": "The search stopped because the plan was as near to the best as was asked for.",
}
_UNLISTED = ("title", "currency", "credit", "crs", "threads", "iterations")
_UNITS = {
    **dict.fromkeys(("max_length", "max_drop", "snap", "tie_distance", "cell_size"), " m"),
    "time_limit": " s",
    "max_slope": "°",
}
_MONEY = ("budget", "phases", "prize", "prize_per_demand")
_FOLDERS = re.compile(r"^(/|[A-Za-z]:\\|\\\\).*[/\\]")


class Verdict(NamedTuple):
    grade: str  # best, bounded or unproved
    heading: str
    text: str


def verdict(result: Result, units: Units) -> Verdict:
    summary = result.summary
    if summary.get("bound") is None:
        text = "The search found nothing better, but a better network may exist."
        return Verdict("unproved", "Not proved best", text)
    goal, slack = summary["goal"], abs(summary["bound"] - summary["objective"])
    to_text = units.amount if goal == "demand" else units.money
    if summary["status"] == "optimal" and to_text(slack) == to_text(0):
        claim = {
            "profit": "makes more profit",
            "revenue": "collects more revenue",
            "demand": f"connects more {units.plural}",
            "everyone": "connects these customers for less",
        }[goal]
        return Verdict("best", "Proved best", f"On these routes and prices, no plan {claim}.")
    limit = summary["profit_bound"] if goal == "profit" else summary["bound"]
    claim = {
        "profit": "makes a profit above",
        "revenue": "collects more than",
        "demand": "connects more than",
        "everyone": "connects these customers for less than",
    }[goal]
    text = f"On these routes and prices, no plan {claim} {to_text(limit)}."
    if limit > 0:
        percent = 100 * slack / (summary["cost"] if goal == "everyone" else limit)
        text += f" This one is within {math.ceil(percent * 100) / 100:g}% of that."
    return Verdict("bounded", f"Proved within {to_text(slack)} of the best", text)


def proof(result: Result, units: Units) -> Section:
    grade, heading, text = verdict(result, units)
    blocks: list[str | Bullets] = [f"{heading}. {text}", _basis(result, grade)]
    if limits := list(_limits(result.options, units)):
        rivals = " So does every plan that it is compared with." * (grade != "unproved")
        blocks.append(f"The result keeps to {' and to '.join(limits)}.{rivals}")
    if stop := _STOPS.get(result.summary["stop_reason"]):
        blocks += [stop] * (grade != "best")
    caption = "Also bear in mind" if grade == "unproved" else "What the proof does not cover"
    blocks.append(Bullets(caption, list(_caveats(result))))
    return Section("proof", "What was proved", blocks)


def _basis(result: Result, grade: str) -> str:
    if grade != "unproved":
        return (
            "Besides the plan, the search works out a limit that no choice of customers and "
            "streets can pass, whether or not it was tried. The plan was then checked apart "
            "from the search, for being connected and for its cost."
        )
    if "streets" in result.options:
        return "The method that was chosen gives no bound. The method auto does."
    return (
        "Lines across country may run anywhere and meet anywhere, and the methods used give no "
        "bound over all such networks. The cost is that of the lines exactly as they are drawn."
    )


def _limits(options: dict[str, Any], units: Units) -> Iterator[str]:
    if "budget" in options:
        yield f"a budget of {units.money(options['budget'])}"
    if "max_length" in options:
        yield f"paths of at most {distance(options['max_length'])}"
    if "max_hops" in options:
        yield f"at most {options['max_hops']:,} stretches of street to any customer"
    if "required" in options:
        yield "the list of customers who must be connected"


def _caveats(result: Result) -> Iterator[str]:
    options = result.options
    values = "prices and the customers' values" if earns(result) else "prices and loads"
    yield f"The {values} are taken as given. If they are wrong, so are the totals."
    if "streets" in options:
        yield (
            "Only the given streets, and straight drops and links to them, were considered. A "
            "street missing from the data, or a way over private land, might be cheaper."
        )
    else:
        yield "Land rights, permits and obstacles count only as far as the inputs show them."
    if "catalogue_cost" in result.summary:
        yield "Sizes were picked after the routes. Other routes might have a lower catalogue cost."
    if "phases" in result.layers:
        yield "The phases divide the finished plan. Their order is not proved to be the best."
    if "existing" in result.layers:
        yield "The existing network is taken to be free to use, and to have room for the new load."
    if result.command == "gather":
        yield "Pressure, voltage and losses are not modelled, beyond any limit on length."
    if (result.issues["severity"] != "info").any():
        yield "Mending the data that the warnings point to may change the result."


def inputs(result: Result, units: Units) -> Section:
    def sign(name: str) -> str:
        return units.sign * (name in _MONEY or name.endswith("cost_per_m"))

    rows = [
        (_label(name, result), _setting(value, sign(name)) + _UNITS.get(name, ""))
        for name, value in result.options.items()
        if name not in _UNLISTED and _is_used(name, result)
    ]
    rows.append(("Coordinates", crs_label(result.summary["crs"])))
    return Section("inputs", "Inputs and settings", [Table("settings", ("", ""), rows)])


def _label(name: str, result: Result) -> str:
    if name == "dem":
        return "Heights"
    is_fallback = name == "cost_per_m" and "cost_table" in result.options
    return capitalised(name.replace("_", " ")) + ", if not in the table" * is_fallback


def _is_used(name: str, result: Result) -> bool:
    """Every option is stored with its default, whether or not this kind of run has a use for it."""
    options = result.options
    if name in ("alpha", "cost_per_m", "fixed_cost_per_m") and result.command == "gather":
        return "catalogue" not in options
    if name in ("max_drop", "snap", "crossings", "tie_distance", "gap"):
        return "streets" in options
    if name == "objective":
        return earns(result)
    return name != "slope_cost" or "dem" in options


def _setting(value: object, sign: str) -> str:
    """A file by its name alone: the report is sent to people who need not know our folders."""
    if isinstance(value, list):
        return "; ".join(_setting(item, sign) for item in value)
    if isinstance(value, dict):
        return "a layer in memory"
    if isinstance(value, (int, float)):
        return f"{sign}{value:,.10g}"
    file, _, layer = str(value).partition("|layername=")
    return _FOLDERS.sub("", file) + f", layer {layer}" * bool(layer)
