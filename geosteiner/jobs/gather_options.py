"""The options of `gather`."""

from __future__ import annotations

from dataclasses import dataclass

from geosteiner.inputs.sources import LayerSource, PathSource
from geosteiner.jobs import kinds
from geosteiner.jobs.common_options import PresentationOptions, SolvingOptions
from geosteiner.jobs.options import option
from geosteiner.jobs.terrain_options import TerrainOptions


@dataclass(frozen=True, kw_only=True)
class GatherOptions(TerrainOptions, SolvingOptions, PresentationOptions):
    """Design a network that gathers flow at one point, in pipes that cost more as flow grows."""

    producers: LayerSource = option(
        kinds.Layer("point"), "Wells, turbines or other points that send flow.", required=True
    )
    sink: LayerSource = option(
        kinds.Layer("point", lon_lat=True), "The one collection point.", required=True
    )
    flow: float | str = option(kinds.NumberOrField(of="producers"), "What each one sends.", 1.0)
    alpha: float = option(
        kinds.Number(most=1),
        "A metre costs the fixed cost + the cost per metre × flow to this power. 0 gives the "
        "shortest network, and 1 a star.",
        0.5,
    )
    cost_per_m: float = option(kinds.Number(), "The price of a metre for one unit of flow.", 1.0)
    fixed_cost_per_m: float = option(
        kinds.Number(), "What every metre costs on top, whatever it carries: the trench.", 0.0
    )
    catalogue: PathSource | None = option(
        kinds.InputFile("table"),
        "Sizes on sale: size, capacity, cost_per_m. Their prices replace the whole formula.",
    )
    max_length: float | None = option(
        kinds.Number(), "The longest path from a producer to the sink.", unit="m"
    )
    method: str = option(
        kinds.Choice("auto", "penalty"),
        "auto gives the best network that it finds. penalty runs the published method alone.",
        "auto",
        advanced=True,
    )
    gap: float = option(
        kinds.Number(most=1), "Has no effect, as gather proves no bound.", 0.0001, advanced=True
    )
