"""The figures that lead a map or a report, in the user's own currency and unit of load."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from geosteiner.outputs.summary_text import distance

if TYPE_CHECKING:
    from geosteiner.outputs.result import Result

_TITLES = {"plan": "Network plan", "gather": "Gathering network", "check": "Check of the inputs"}
_THINGS = ("customers", "homes", "households", "dwellings", "flats", "fibres", "fibers", "units")
_OPENSTREETMAP = "Streets © OpenStreetMap contributors"


class Figure(NamedTuple):
    label: str
    text: str


@dataclass(frozen=True)
class Units:
    currency: str
    decimals: int  # of sums, the same for all so that they line up
    load: str  # such as "homes"

    @classmethod
    def of(cls, result: Result) -> Units:
        options, summary = result.options, result.summary
        if result.command == "gather":
            load = options.get("flow")
            load = load if isinstance(load, str) else "flow"
        else:
            load = options.get("demand", 1)
            load = load if isinstance(load, str) else "customers" if load == 1 else "demand"
        largest = max(summary.get("cost") or 0, summary.get("revenue") or 0)
        return cls(options.get("currency", ""), 2 if 0 < largest < 1000 else 0, load)

    @property
    def sign(self) -> str:
        return self.currency + "\N{NO-BREAK SPACE}" * self.currency[-1:].isalpha()

    @property
    def plural(self) -> str:
        return self.load if self.load.lower() in _THINGS else f"units of {self.load}"

    @property
    def singular(self) -> str:
        return self.load[:-1] if self.load.lower() in _THINGS else f"unit of {self.load}"

    def money(self, value: float, decimals: int | None = None) -> str:
        decimals = self.decimals if decimals is None else decimals
        minus = "−" if round(value, decimals) < 0 else ""
        return f"{minus}{self.sign}{abs(value):,.{decimals}f}"

    def price(self, value: float) -> str:
        """Money for one metre or one home, where the cents can matter."""
        return self.money(value, 2 if abs(value) < 100 else 0)

    def amount(self, load: float) -> str:
        return f"{quantity(load)} {self.plural}"


def quantity(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def title(result: Result) -> str:
    return str(result.options.get("title") or _TITLES[result.command])


def credit(result: Result) -> str:
    """The user's own, or else the one that streets read straight from OpenStreetMap must carry."""
    file = str(result.options.get("streets", "")).lower().partition("|")[0].removesuffix(":lines")
    return str(result.options.get("credit") or _OPENSTREETMAP * file.endswith((".osm", ".pbf")))


def earns(result: Result) -> bool:
    """Whether the prizes are money. Without any, a summary's revenue is zero or counts demand."""
    return result.summary.get("goal") in ("profit", "revenue")


def headline(result: Result) -> list[Figure]:
    summary, units = result.summary, Units.of(result)
    if "cost" not in summary:
        return []
    keys = ("profit", "revenue", "cost") if earns(result) else ("cost",)
    figures = [Figure(key.title(), units.money(summary[key])) for key in keys]
    if result.command == "gather":
        if summary.get("star_cost"):
            saved = units.money(summary["star_cost"] - summary["cost"])
            figures.append(Figure("Saved by sharing lines", saved))
        figures.append(Figure("Longest path", distance(summary["longest_path_m"])))
    else:
        connected = f"{summary['customers_connected']:,} of {summary['customers_total']:,}"
        figures.append(Figure("Customers connected", connected))
    return [*figures, Figure("New lines", distance(summary["length_m"]))]
