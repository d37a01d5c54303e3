"""What each pixel of a raster does to prices: NaN is nodata, and infinity forbids."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from rasterio.windows import Window

from geosteiner.errors import InputError, listing
from geosteiner.graph.arrays import Floats, floats
from geosteiner.inputs.prices import Prices
from geosteiner.inputs.rasters import Raster

_LOWEST_GROUND_M, _HIGHEST_GROUND_M = -9000, 30_000
_FOOT_M = 0.3048


class Multipliers(Protocol):
    @property
    def raster(self) -> Raster: ...

    def read(self, window: Window) -> Floats: ...


@dataclass(frozen=True)
class Costs:
    raster: Raster

    def read(self, window: Window) -> Floats:
        values = self.raster.read(window)
        cure = "A multiplier is 0 or more. If that value stands for nodata, declare it in the file."
        _refuse(self.raster, window, values, values < 0, cure)
        return values


@dataclass(frozen=True)
class Classes:
    """Codes become multipliers before anything is resampled, so no code is ever interpolated."""

    raster: Raster
    table: Prices

    def read(self, window: Window) -> Floats:
        codes = self.raster.read(window)
        known = ~np.isnan(codes)
        values = np.full(codes.shape, np.nan)
        values[known] = self.table.lookup(codes[known])
        unlisted = known & np.isnan(values)
        if unlisted.any():
            missing = listing([f"{code:.10g}" for code in np.unique(codes[unlisted])])
            cure = f"Add to {self.table.name} a multiplier, or forbid, for: {missing}."
            _refuse(self.raster, window, codes, unlisted, cure)
        return values


@dataclass(frozen=True)
class Slopes:
    """Slope is taken on the DEM's own pixels, whose true size and shear come from the map."""

    raster: Raster
    slope_cost: float
    max_slope: float | None

    def read(self, window: Window) -> Floats:
        wider = Window(window.col_off - 1, window.row_off - 1, window.width + 2, window.height + 2)
        height = self.raster.read(wider)
        cure = "No ground has that height. If it stands for nodata, declare it in the file."
        unreal = (height < _LOWEST_GROUND_M) | (height > _HIGHEST_GROUND_M)
        _refuse(self.raster, wider, height, unreal, cure)
        if in_feet(self.raster):
            height *= _FOOT_M
        middle = np.array([wider.col_off + wider.width / 2, wider.row_off + wider.height / 2])
        per_metre = np.linalg.inv(self.raster.steps(middle))
        along, down = _rise(height[1:-1]), _rise(height.T[1:-1]).T
        slope = np.hypot(*(row[0] * along + row[1] * down for row in per_metre))
        values = 1 + self.slope_cost * slope
        if self.max_slope is not None:
            values[slope > math.tan(math.radians(self.max_slope)) * (1 + 1e-9)] = np.inf
        values[np.isnan(height[1:-1, 1:-1])] = np.nan
        return floats(values)


def in_feet(dem: Raster) -> bool:
    """Whether the file says that its heights are in feet."""
    axes = [axis.unit_name for axis in dem.crs.axis_info if axis.direction == "up"]
    unit = (dem.dataset.units[0] or "".join(axes)).lower()
    return any(word in unit for word in ("ft", "foot", "feet"))


def _rise(height: Floats) -> Floats:
    """Central differences along each row, and one-sided ones next to nodata."""
    step = np.diff(height, axis=1)
    before, after = step[:, :-1], step[:, 1:]
    return floats(np.nan_to_num(np.fmax(before, after) + np.fmin(before, after)) / 2)


def _refuse(raster: Raster, window: Window, values: Floats, wrong: np.ndarray, cure: str) -> None:
    if wrong.any():
        row, column = np.unravel_index(wrong.argmax(), wrong.shape)
        place = raster.place(window.col_off + column, window.row_off + row)
        raise InputError(
            f"{raster.flag}: {raster.name} holds {values[row, column]:.10g} at {place}. {cure}"
        )
