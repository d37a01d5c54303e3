"""The existing network and the sources: where a plan may start, and at what distance."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from geosteiner.graph.adjacency import undirected
from geosteiner.graph.arrays import NONE, Floats, Ints, ints, nones, where
from geosteiner.graph.paths import Paths, shortest_paths
from geosteiner.graph.trees import downstream_total, hang
from geosteiner.routes.linework import (
    ROUNDING_M,
    Geometries,
    Linework,
    cut,
    group_of,
    least_in_group,
    single_parts,
)
from geosteiner.routes.nearest import Nearest, all_within, nearest
from geosteiner.routes.noding import node


class TieIns(NamedTuple):
    """By shape: the nearest place on the root. The gap is infinite where none was found."""

    on_root: Floats
    on_shape: Floats
    gap: Floats
    distance: Floats  # from a source, along the existing network


@dataclass(frozen=True)
class Root:
    """All that is live already. A point is a segment without length; a source has no feature."""

    lines: Linework
    level: Ints  # by row of the existing layer
    sources: Ints  # vertices
    feeders: tuple[Ints, Ints]  # vertices that stand so near that they count as connected

    @property
    def geometries(self) -> Geometries:
        return self.lines.geometries

    @cached_property
    def existing(self) -> Linework:
        return self.lines.only(self.lines.feature != NONE)

    @cached_property
    def source_distance(self) -> Floats:
        """By vertex: infinite where no source reaches."""
        if not len(self.sources) or not len(self.feeders[0]):
            distance = np.full(len(self.lines.points), np.inf)
            distance[self.sources] = 0
            return distance
        return self._paths(self._wired(self.lines)).distance

    def nearest(
        self, shapes: Geometries, within: float = np.inf, *, sources_too: bool = True
    ) -> TieIns:
        lines = self.lines if sources_too else self.existing
        return self.tie_ins(lines, nearest(lines, shapes, within))

    def tie_ins(self, lines: Linework, near: Nearest) -> TieIns:
        """Add their distances to places that were found on some of the root's `lines`."""
        distance = np.zeros(len(near.segment))
        found = near.found
        distance[found] = self.distance_at(lines, near.segment[found], near.fraction[found])
        return TieIns(near.on_line, near.on_shape, near.distance, distance)

    def distance_at(self, lines: Linework, segment: Ints, fraction: Floats) -> Floats:
        length = lines.length[segment]
        distance = np.minimum(
            self.source_distance[lines.tail[segment]] + fraction * length,
            self.source_distance[lines.head[segment]] + (1 - fraction) * length,
        )
        return np.where(np.isfinite(distance), distance, 0.0)

    def carrying(self, spots: Floats, load: Floats) -> tuple[Linework, Floats]:
        """The existing network, cut at `spots`, and what their loads add to each segment.

        A load takes the shortest way to a source. Where no source reaches, the sum is NaN.
        """
        near = nearest(self.lines, shapely.points(spots))
        lines, vertex = cut(self.lines, near.segment, near.fraction)
        wired = self._wired(lines)
        paths, top = self._paths(wired), len(lines.points)
        fed = where(np.isfinite(paths.distance))
        edge = paths.edge[fed]
        above = np.where(edge == NONE, top, wired.tail[edge] + wired.head[edge] - fed)
        tree = hang(top + 1, ints(above), fed, ints(np.arange(len(fed))), top)
        total = downstream_total(tree, np.bincount(vertex, load, top + 1).astype(float))

        added = np.where(np.isfinite(paths.distance[wired.tail]), 0.0, np.nan)
        added[edge[edge != NONE]] = total[fed[edge != NONE]]
        is_point = wired.tail == wired.head
        added[is_point] += total[wired.tail[is_point]]
        is_existing = wired.feature != NONE
        return wired.only(is_existing), added[is_existing]

    def _wired(self, lines: Linework) -> Linework:
        return lines.plus(*self.feeders, nones(len(self.feeders[0])))

    def _paths(self, wired: Linework) -> Paths:
        graph = undirected(len(wired.points), wired.tail, wired.head)
        return shortest_paths(graph, wired.length, self.sources)


def build_root(
    existing: Geometries,
    sources: Geometries,
    *,
    level: Ints | None = None,
    snap: float,
    tie_distance: float,
) -> Root:
    """Either layer may be empty. A point within `tie_distance` of a line is connected to it."""
    level = np.zeros(len(existing), np.int32) if level is None else level
    free = np.zeros(len(existing))
    lines = node(existing, level=level, price=free, snap=snap, join_crossings=True).lines
    cabinets, row = _spots(existing)
    head_ends, _ = _spots(sources)
    spots = np.r_[cabinets, head_ends]
    vertex = ints(len(lines.points) + np.arange(len(spots)))
    lines = Linework(np.r_[lines.points, spots], lines.tail, lines.head, lines.feature)
    lines = lines.plus(vertex, vertex, np.r_[row, nones(len(head_ends))])

    spot, near = all_within(lines, spots, max(snap, tie_distance, ROUNDING_M))
    piece = lines.piece[lines.tail[near.segment]]
    best = least_in_group(group_of(spot, piece), near.distance)
    best = best[piece[best] != lines.piece[vertex[spot[best]]]]
    lines, fed = cut(lines, near.segment[best], near.fraction[best])
    return Root(lines, level, vertex[len(cabinets) :], (vertex[spot[best]], fed))


def _spots(geometries: Geometries) -> tuple[Floats, Ints]:
    """The points of a layer, and the row of each."""
    parts, row = single_parts(geometries)
    is_point = shapely.get_type_id(parts) == 0
    spots, part = shapely.get_coordinates(parts[is_point], return_index=True)
    return spots, row[is_point][part]
