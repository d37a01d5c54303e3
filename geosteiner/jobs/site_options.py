"""The options that describe a place to plan. `plan` and `check` share them."""

from __future__ import annotations

from dataclasses import dataclass

from geosteiner.errors import InputError
from geosteiner.inputs.sources import LayerSource, PathSource
from geosteiner.jobs import kinds
from geosteiner.jobs.options import option
from geosteiner.jobs.terrain_options import TerrainOptions


@dataclass(frozen=True, kw_only=True)
class SiteOptions(TerrainOptions):
    streets: LayerSource | None = option(
        kinds.Layer("line"), "Lines that may be dug. Without them, routes go across country."
    )
    customers: LayerSource | None = option(
        kinds.Layer("point", "polygon"), "Points or building outlines.", required=True
    )
    existing: LayerSource | None = option(
        kinds.Layer("line", "point"), "The live network: lines or points, connected or not."
    )
    source: LayerSource | None = option(
        kinds.Layer("point", lon_lat=True),
        "Head ends, from which distance counts. With neither this nor --existing, the best "
        "free-standing network is found.",
    )
    prize: float | str | None = option(
        kinds.NumberOrField(of="customers"),
        "What connecting a customer earns. Without prizes, all who can be served are connected "
        "at the least cost.",
    )
    prize_per_demand: float | None = option(
        kinds.Number(),
        "In place of --prize: each customer earns this much for each unit of demand.",
    )
    required: str | None = option(
        kinds.Field(of="customers"), "Marks the customers that must be connected at any price."
    )
    demand: float | str = option(
        kinds.NumberOrField(of="customers"),
        "Homes, fibres or kW for each customer, summed along the network.",
        1.0,
    )
    cost_per_m: float | str = option(
        kinds.NumberOrField(of="streets"), "The price of a metre of street.", 1.0
    )
    cost_table: PathSource | None = option(
        kinds.InputFile("table"),
        "Prices by street attribute. The first column is named after the attribute, and "
        "cost_per_m holds a price or the word forbid. Other streets take --cost-per-m.",
    )
    drop_cost_per_m: float | None = option(
        kinds.Number(), "The price of a metre of drop or link. Default: that of the nearest street."
    )
    max_drop: float = option(
        kinds.Number(), "The longest drop to a customer.", 250.0, unit="m", advanced=True
    )
    snap: float = option(
        kinds.Number(most=100),
        "A loose end this near to another line joins it.",
        0.5,
        unit="m",
        advanced=True,
    )
    crossings: str = option(
        kinds.Choice("auto", "ignore"),
        "auto joins streets that cross without a shared vertex, unless their bridge, tunnel or "
        "layer values differ. ignore never does.",
        "auto",
        advanced=True,
    )
    tie_distance: float = option(
        kinds.Number(),
        "A junction, street end or drop this near to the existing network may be linked to it.",
        10.0,
        unit="m",
        advanced=True,
    )

    @property
    def has_prizes(self) -> bool:
        return self.prize is not None or self.prize_per_demand is not None

    def check(self) -> None:
        super().check()
        if self.prize is not None and self.prize_per_demand is not None:
            raise InputError("--prize and --prize-per-demand both set the prizes. Give only one.")
