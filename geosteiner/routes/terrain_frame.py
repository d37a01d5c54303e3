"""Where the working grid lies, and how fine it is."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from geosteiner.graph.arrays import Floats, floats
from geosteiner.graph.terrain.grid import BORDER

if TYPE_CHECKING:
    from geosteiner.inputs.rasters import Bounds, Raster

MOST_CELLS = 9_000_000
BYTES_PER_CELL = 60  # of the grid, one search over it and the raster tile being read
_EASY_CELLS = 1_500_000
_CELLS_ACROSS = 400  # of the data's extent, where no raster suggests a size
_MARGINS = (1.0, 0.5, 0.25, 0.1)  # shares of the data's diagonal
_LEAST_MARGIN_CELLS = 20


@dataclass(frozen=True)
class Frame:
    """Square cells, north up. The outermost are the grid's closed border."""

    west: float
    north: float
    size: float
    shape: tuple[int, int]

    @property
    def bounds(self) -> Bounds:
        rows, columns = self.shape
        return self.west, self.north - rows * self.size, self.west + columns * self.size, self.north

    def to_cells(self, xy: Floats) -> Floats:
        return floats((xy - (self.west, self.north)) / (self.size, -self.size))

    def to_map(self, cells: Floats) -> Floats:
        return floats(cells * (self.size, -self.size) + (self.west, self.north))

    def tiles(self, side: int) -> Iterator[tuple[tuple[slice, slice], Frame]]:
        rows, columns = self.shape
        for top in range(0, rows, side):
            for left in range(0, columns, side):
                shape = min(side, rows - top), min(side, columns - left)
                tile = Frame(
                    self.west + left * self.size, self.north - top * self.size, self.size, shape
                )
                yield (slice(top, top + side), slice(left, left + side)), tile

    def is_aligned(self, raster: Raster) -> bool:
        """Whether each cell lies wholly in one pixel."""
        corners = self.to_cells(raster.to_map(np.array([(0.0, 0), (1000, 0), (0, 1000)])))
        if raster.crs != raster.working or not np.isfinite(corners).all():
            return False
        steps = (corners[1:] - corners[0]) / 1000
        measures = np.r_[corners[0], steps.diagonal()]
        is_upright = np.allclose([steps[0, 1], steps[1, 0]], 0, atol=1e-9)
        return is_upright and np.allclose(measures, measures.round(), rtol=0, atol=1e-6)


def pixel_size(raster: Raster, points: Floats) -> float:
    """The shorter side of a pixel among the points, in metres."""
    pixel = raster.to_pixels(points[raster.covers(points)][:1])[0].round()
    return float(f"{np.hypot(*raster.steps(pixel).T).min():.9g}")


def choose_frame(
    points: Floats, rasters: Sequence[Raster], cell_size: float | None, widening: float
) -> tuple[Frame, float]:
    """A frame round the points, and the cell size that it would have if memory allowed.

    It reaches `widening` times the usual margin beyond them. With 0 it just holds them all.
    """
    low, high = points.min(axis=0), points.max(axis=0)
    diagonal = max(float(np.hypot(*(high - low))), 1.0)
    sizes = [pixel_size(raster, points) for raster in rasters]
    wanted = cell_size or min(sizes, default=diagonal * max(1, widening / 4) / _CELLS_ACROSS)
    anchor = np.zeros(2)
    if rasters and (finest := rasters[int(np.argmin(sizes))]).crs == finest.working:
        anchor = finest.to_map(np.zeros((1, 2)))[0]

    def around(share: float, size: float) -> Frame:
        margin = max(share * diagonal, _LEAST_MARGIN_CELLS * size) * widening + size
        bounds = (low[0] - margin, low[1] - margin, high[0] + margin, high[1] + margin)
        for raster in rasters if widening else ():
            bounds = raster.clipped(bounds)
        west, south = np.floor((np.array(bounds[:2]) - anchor) / size + 1e-6) - BORDER
        east, north = np.ceil((np.array(bounds[2:]) - anchor) / size - 1e-6) + BORDER
        shape = max(int(north - south), 2 * BORDER + 1), max(int(east - west), 2 * BORDER + 1)
        return Frame(anchor[0] + west * size, anchor[1] + north * size, size, shape)

    for share in _MARGINS:
        frame = around(share, wanted)
        if math.prod(frame.shape) <= (_EASY_CELLS if share > 0.25 else MOST_CELLS):
            return frame, wanted
    factor = 1
    while (cells := math.prod(frame.shape)) > MOST_CELLS:
        factor = max(factor + 1, int(factor * math.sqrt(cells / MOST_CELLS)))
        frame = around(_MARGINS[-1], wanted * factor)
    return frame, wanted
