"""The ground as lines meet it: multipliers on a grid, and the shapes that no line may enter."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from geosteiner.graph.arrays import Bools, Floats, Ints, floats, ints, mask_of
from geosteiner.graph.terrain.grid import BORDER, Grid, line_costs, new_grid
from geosteiner.graph.terrain.surface import spread
from geosteiner.routes.linework import Geometries
from geosteiner.routes.terrain_frame import Frame

# A line may run along forbidden ground, or end at it, to within this.
GRAZE_M = 0.001
_AROUND = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])


class Scenery(NamedTuple):
    """What only pictures need."""

    is_closed: Bools
    height: Floats | None
    barriers: Geometries


@dataclass(frozen=True)
class Terrain:
    frame: Frame
    multiplier_by_cell: Floats
    is_nodata: Bools
    fences: Floats  # the outlines of `forbidden`, in metres
    forbidden: Geometries
    scenery: Scenery

    @cached_property
    def grid(self) -> Grid:
        """For routes across country."""
        fences = self.frame.to_cells(self.fences.reshape(-1, 2)).reshape(-1, 4)
        return new_grid(self.multiplier_by_cell, fences)

    def footing(self, points: Floats) -> Floats:
        """The points in cells, or NaN on forbidden ground. One on its very edge steps off it."""
        placed = np.full(points.shape, np.nan)
        step = max(GRAZE_M / 10, 1e-6 * self.frame.size)
        for offset in np.r_[[(0, 0)], _AROUND * step]:
            waiting = np.flatnonzero(np.isnan(placed[:, 0]) & ~np.isnan(points[:, 0]))
            spots = points[waiting] + offset
            cells = self.frame.to_cells(spots)
            is_open = np.isfinite(line_costs(self.grid, cells, cells))
            is_open &= ~self._touching(
                shapely.buffer(shapely.points(spots), step / 10, quad_segs=1)
            )
            placed[waiting[is_open]] = cells[is_open]
        return placed

    def may_go_round(self, cut_off: Floats) -> bool:
        """Whether one of these points can reach the grid's edge, beyond which a way may lie."""
        if not len(cut_off):
            return False
        distance = spread(self.grid, self.footing(cut_off)).distance.reshape(self.frame.shape)
        rim = [BORDER, -BORDER - 1]
        return bool(np.isfinite(distance[rim]).any() or np.isfinite(distance[:, rim]).any())

    def multiplier(self, start: Floats, end: Floats, *, on_street: bool) -> Floats:
        """The mean along each street, drop or link: infinite if it enters forbidden ground."""
        mean = self._mean(self._streets_grid, start, end)
        if len(self.forbidden):
            length = np.hypot(*(end - start).T)[:, None]
            inward = (end - start) * np.minimum(0.5, GRAZE_M / length)
            mean[self._touching(_segments(start + inward, end - inward))] = np.inf
        return mean

    def borders(self, start: Floats, end: Floats) -> tuple[Ints, Floats]:
        """Each piece, and the fraction along it, at which forbidden ground begins or ends."""
        if not len(self.fences):
            return ints([]), floats([])
        fences = _segments(self.fences[:, :2], self.fences[:, 2:])
        fence, piece = shapely.STRtree(_segments(start, end)).query(fences, "intersects")
        post, rail = self.fences[fence, :2], self.fences[fence, 2:] - self.fences[fence, :2]
        across = _cross((end - start)[piece], rail)
        crosses = across != 0
        fraction = _cross(post - start[piece], rail)[crosses] / across[crosses]
        return ints(piece[crosses]), floats(fraction.clip(0, 1))

    def share_of_nodata(self, start: Floats, end: Floats) -> Floats:
        return self._mean(new_grid(floats(self.is_nodata)), start, end)

    @cached_property
    def _streets_grid(self) -> Grid:
        return new_grid(self.multiplier_by_cell)

    def _mean(self, grid: Grid, start: Floats, end: Floats) -> Floats:
        start, end = self.frame.to_cells(start), self.frame.to_cells(end)
        length = np.maximum(np.hypot(*(end - start).T), 1e-30)
        return floats(line_costs(grid, start, end) / length)

    def _touching(self, shapes: Geometries) -> Bools:
        # The query prepares its argument, which pays for a barrier of many vertices.
        return mask_of(shapely.STRtree(shapes).query(self.forbidden, "intersects")[1], len(shapes))


def outlines(polygons: Geometries) -> Floats:
    """The sides of polygons, as fences."""
    rings = shapely.get_rings(shapely.get_parts(polygons))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    return floats(np.c_[corners[:-1], corners[1:]][ring[:-1] == ring[1:]])


def _segments(start: Floats, end: Floats) -> Geometries:
    return np.asarray(shapely.linestrings(np.stack([start, end], axis=1)))


def _cross(one: Floats, other: Floats) -> Floats:
    return floats(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])
