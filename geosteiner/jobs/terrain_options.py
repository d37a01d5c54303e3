"""The options that describe the ground. `plan`, `check` and `gather` share them."""

from __future__ import annotations

from dataclasses import dataclass

from geosteiner.errors import InputError
from geosteiner.inputs.sources import LayerSource, PathSource
from geosteiner.jobs import kinds
from geosteiner.jobs.common_options import MapOptions
from geosteiner.jobs.options import option


@dataclass(frozen=True, kw_only=True)
class TerrainOptions(MapOptions):
    cost_raster: PathSource | None = option(
        kinds.InputFile("raster"),
        "Each cell multiplies the price of the metres that cross it. Any CRS, any cell size.",
    )
    raster_classes: PathSource | None = option(
        kinds.InputFile("table"),
        "Reads the cost raster as land-cover codes: value, and multiplier, which holds a number "
        "or the word forbid.",
    )
    dem: PathSource | None = option(
        kinds.InputFile("raster"), "Heights in metres. Slopes cost more than flat ground."
    )
    slope_cost: float = option(
        kinds.Number(), "With a DEM, prices are multiplied by 1 + this × rise / run.", 2.0
    )
    max_slope: float | None = option(
        kinds.Number(most=90), "With a DEM, steeper ground is forbidden.", unit="degrees"
    )
    barriers: LayerSource | None = option(
        kinds.Layer("polygon"), "Polygons that no new line may enter."
    )
    cell_size: float | None = option(
        kinds.Number(positive=True),
        "Of the working grid. Default: the finest raster's, or one that suits the data's extent.",
        unit="m",
        advanced=True,
    )

    @property
    def has_terrain(self) -> bool:
        return any(given is not None for given in (self.cost_raster, self.dem, self.barriers))

    def check(self) -> None:
        super().check()
        if self.raster_classes is not None and self.cost_raster is None:
            raise InputError("--raster-classes prices the codes of a raster. Give --cost-raster.")
        if self.max_slope is not None and self.dem is None:
            raise InputError("--max-slope needs heights. Give --dem.")
