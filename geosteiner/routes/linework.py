"""Lines as straight segments between numbered points, and the ways to cut and join them.

No operation renumbers a point, so a vertex found early stays valid through later cuts.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geosteiner.graph.arrays import Bools, Floats, Ints, ints

Geometries = NDArray[np.object_]

SAME_PLACE_M = 0.005  # a cut this near a vertex is that vertex
ROUNDING_M = 1e-6


@dataclass(frozen=True)
class Linework:
    """Segments from `points[tail]` to `points[head]`. One whose ends are the same is a point."""

    points: Floats
    tail: Ints
    head: Ints
    feature: Ints  # the input row that each segment came from

    def __len__(self) -> int:
        return len(self.tail)

    @cached_property
    def start(self) -> Floats:
        return self.points[self.tail]

    @cached_property
    def end(self) -> Floats:
        return self.points[self.head]

    @cached_property
    def length(self) -> Floats:
        return distance_between(self.start, self.end)

    @cached_property
    def degree(self) -> Ints:
        return ints(np.bincount(np.r_[self.tail, self.head], minlength=len(self.points)))

    @cached_property
    def piece(self) -> Ints:
        """The connected piece that each vertex lies in."""
        return components(len(self.points), self.tail, self.head)

    @cached_property
    def geometries(self) -> Geometries:
        shapes = straight_lines(self.start, self.end)
        is_point = self.tail == self.head
        shapes[is_point] = shapely.points(self.start[is_point])
        return shapes

    @cached_property
    def index(self) -> shapely.STRtree:
        return shapely.STRtree(self.geometries, node_capacity=4)

    def only(self, keep: Bools) -> Linework:
        if keep.all():
            return self
        return Linework(self.points, self.tail[keep], self.head[keep], self.feature[keep])

    def plus(self, tail: Ints, head: Ints, feature: Ints) -> Linework:
        if not len(tail):
            return self
        return Linework(
            self.points,
            ints(np.r_[self.tail, tail]),
            ints(np.r_[self.head, head]),
            ints(np.r_[self.feature, feature]),
        )

    def at(self, segment: Ints, fraction: Floats) -> Floats:
        start = self.start[segment]
        return start + fraction[:, None] * (self.end[segment] - start)

    def project(self, segment: Ints, spots: Floats) -> Floats:
        """How far along each segment, from 0 to 1, it comes nearest to its spot."""
        start = self.start[segment]
        along = ((spots - start) * (self.end[segment] - start)).sum(axis=1)
        squared = self.length[segment] ** 2
        fraction: Floats = np.divide(along, squared, out=np.zeros(len(along)), where=squared > 0)
        return fraction.clip(0, 1)


def segments_of(geometries: Geometries) -> Linework:
    """Break lines into segments that join at every shared vertex. Other shapes are passed over."""
    parts, row = single_parts(geometries)
    is_line = np.isin(shapely.get_type_id(parts), (1, 2))
    coordinates, part = shapely.get_coordinates(parts[is_line], return_index=True)
    vertex, first = distinct(coordinates)
    follows = (part[1:] == part[:-1]) & (vertex[1:] != vertex[:-1])
    feature = ints(row[is_line][part[1:][follows]])
    return Linework(coordinates[first], vertex[:-1][follows], vertex[1:][follows], feature)


def single_parts(geometries: Geometries) -> tuple[Geometries, Ints]:
    """The points, lines and polygons inside any collections, and the row of each."""
    parts, row = geometries, np.arange(len(geometries))
    while (shapely.get_type_id(parts) > 3).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        row = row[within]
    return parts, ints(row)


def cut(lines: Linework, segment: Ints, fraction: Floats) -> tuple[Linework, Ints]:
    """Split segments by position along them. Returns the vertex at each cut."""
    length = lines.length[segment]
    vertex = np.where(fraction < 0.5, lines.tail[segment], lines.head[segment])
    inner = np.flatnonzero(np.minimum(fraction, 1 - fraction) * length > SAME_PLACE_M)
    if not len(inner):
        return lines, vertex
    inner = inner[np.lexsort((fraction[inner], segment[inner]))]
    along = fraction[inner] * length[inner]
    moved_on = (np.diff(along // SAME_PLACE_M) != 0) & (np.diff(along) > ROUNDING_M)
    is_new = np.r_[True, (np.diff(segment[inner]) != 0) | moved_on]
    vertex[inner] = len(lines.points) + np.cumsum(is_new) - 1
    made = inner[is_new]

    parts = np.bincount(segment[made], minlength=len(lines)) + 1
    tail, head = np.repeat(lines.tail, parts), np.repeat(lines.head, parts)
    before = segment[made] + np.arange(len(made))
    head[before] = tail[before + 1] = vertex[made]
    points = np.r_[lines.points, lines.at(segment[made], fraction[made])]
    return Linework(points, tail, head, np.repeat(lines.feature, parts)), vertex


def weld(lines: Linework, one: Ints, other: Ints) -> Linework:
    """Make each pair of vertices one, at the place of the older."""
    if not len(one):
        return lines
    group = components(len(lines.points), one, other)
    kept = least_in_group(group, np.arange(len(group)))[group]
    welded = Linework(lines.points, kept[lines.tail], kept[lines.head], lines.feature)
    return welded.only(welded.tail != welded.head)


def without_repeats(lines: Linework, price: Floats) -> Linework:
    """Of segments that lie on one another, keep the one whose feature is cheapest."""
    pair = group_of(np.minimum(lines.tail, lines.head), np.maximum(lines.tail, lines.head))
    keep = np.zeros(len(lines), bool)
    keep[least_in_group(pair, price[lines.feature])] = True
    return lines.only(keep)


def components(count: int, one: NDArray[Any], other: NDArray[Any]) -> Ints:
    links = coo_array((np.ones(len(one), bool), (one, other)), shape=(count, count))
    return ints(connected_components(links, directed=False)[1])


def group_of(one: NDArray[Any], other: NDArray[Any]) -> Ints:
    """Number the distinct pairs from 0, in the order in which they first appear."""
    (first, _), (second, values) = pd.factorize(one), pd.factorize(other)
    return ints(pd.factorize(first.astype(np.int64) * len(values) + second)[0])


def distinct(spots: Floats) -> tuple[Ints, Ints]:
    """The number of each spot's place, to a tenth of a millimetre, and the first spot at each."""
    place = group_of(*(np.round(spots * 1e4) + 0.0).T)  # adding 0 turns -0.0 into 0.0
    is_first = np.diff(np.maximum.accumulate(place), prepend=-1) > 0
    return place, ints(np.flatnonzero(is_first))


def least_in_group(group: NDArray[Any], value: NDArray[Any]) -> Ints:
    """The position of each group's least value, in the order of the groups."""
    order = np.lexsort((value, group))
    return ints(order[np.diff(group[order], prepend=-2) != 0])


def along_a_curve(points: Floats) -> Ints:
    """The order of the points along a Z-shaped space-filling curve. Any at NaN come first."""
    placed = ~np.isnan(points[:, 0])
    key = np.full(len(points), -1, np.int64)
    if placed.any():
        offset = points[placed] - points[placed].min(axis=0)
        cell = (offset * ((2**16 - 1) / max(offset.max(), 1.0))).astype(np.int64)
        for shift, mask in (8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555):
            cell = (cell | cell << shift) & mask
        key[placed] = cell[:, 0] | cell[:, 1] << 1
    return ints(np.argsort(key, kind="stable"))


def distance_between(one: Floats, other: Floats) -> Floats:
    distance: Floats = np.hypot(*(other - one).T)
    return distance


def straight_lines(start: Floats, end: Floats) -> Geometries:
    lines: Geometries = shapely.linestrings(np.stack([start, end], axis=1))
    return lines
