"""Straight links from the root to the streets. Where the two meet, the link has no length."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from geosteiner.graph.arrays import NONE, Floats, Ints, ints, where
from geosteiner.routes.linework import (
    SAME_PLACE_M,
    Linework,
    cut,
    distance_between,
    group_of,
    least_in_group,
)
from geosteiner.routes.nearest import all_within, nearest, select
from geosteiner.routes.noding import crossings
from geosteiner.routes.prices import Prices
from geosteiner.routes.root import Root


class Links(NamedTuple):
    vertex: Ints  # where it lands on the streets
    start: Floats  # where it leaves the root
    distance: Floats  # of its start from a source
    cost: Floats


class _Meetings(NamedTuple):
    street: Ints  # a segment, and the fraction along it
    street_fraction: Floats
    root: Ints
    root_fraction: Floats


def link_root(
    streets: Linework, level: Ints, root: Root, prices: Prices, snap: float
) -> tuple[Linework, Links]:
    """Cut the streets where the root meets them, and where a piece that meets none is nearest."""
    met = _joined(_crossing(streets, level, root), _touching(streets, root, snap))
    met = _joined(met, _nearest_to_the_rest(streets, root, met))
    start = root.lines.at(met.root, met.root_fraction)
    distance = root.distance_at(root.lines, met.root, met.root_fraction)
    streets, vertex = cut(streets, met.street, met.street_fraction)
    return streets, _priced(streets, vertex, start, distance, prices)


def link_vertices(
    streets: Linework, vertex: Ints, root: Root, prices: Prices, tie_distance: float
) -> Links:
    """Links to those of the vertices that lie within `tie_distance` of the existing network."""
    vertex = vertex if len(root.existing) else vertex[:0]
    ties = root.nearest(
        shapely.points(streets.points[vertex]), tie_distance + SAME_PLACE_M, sources_too=False
    )
    near = np.isfinite(ties.gap)
    return _priced(streets, vertex[near], ties.on_root[near], ties.distance[near], prices)


def all_links(*sets: Links) -> Links:
    """One set of links, with each just once."""
    links = Links(*map(np.concatenate, zip(*sets, strict=True)))
    tie_in = group_of(group_of(*links.start.round(2).T), links.distance.round(2))
    _, first = np.unique(group_of(links.vertex, tie_in), return_index=True)
    return Links(links.vertex[first], *(column[first] for column in links[1:]))


def _priced(
    streets: Linework, vertex: Ints, start: Floats, distance: Floats, prices: Prices
) -> Links:
    end = streets.points[vertex]
    start = np.where(distance_between(start, end)[:, None] <= 2 * SAME_PLACE_M, end, start)
    cost = prices.of_drops(start, end, _cheapest_street_at(streets, vertex, prices))
    allowed = np.isfinite(cost)
    return Links(vertex[allowed], start[allowed], distance[allowed], cost[allowed])


def _cheapest_street_at(streets: Linework, vertex: Ints, prices: Prices) -> Ints:
    corner, feature = np.r_[streets.tail, streets.head], np.tile(streets.feature, 2)
    asked = np.isin(corner, vertex)
    corner, feature = corner[asked], feature[asked]
    best = least_in_group(corner, prices.street[feature])
    return ints(feature[best][np.searchsorted(corner[best], vertex)])


def _joined(*sets: _Meetings) -> _Meetings:
    return _Meetings(*map(np.concatenate, zip(*sets, strict=True)))


def _crossing(streets: Linework, level: Ints, root: Root) -> _Meetings:
    found = crossings(root.lines, streets)
    meet = root.level[root.lines.feature[found.one]] == level[streets.feature[found.other]]
    return _Meetings(
        found.other[meet], found.other_fraction[meet], found.one[meet], found.one_fraction[meet]
    )


def _touching(streets: Linework, root: Root, snap: float) -> _Meetings:
    """The root's vertices within `snap` of a street, each with the nearest on each piece."""
    lines = root.lines
    vertex, first = np.unique(np.r_[lines.tail, lines.head], return_index=True)
    spot, near = all_within(streets, lines.points[vertex], max(snap, SAME_PLACE_M))
    piece = streets.piece[streets.tail[near.segment]]
    best = least_in_group(group_of(spot, piece), near.distance)
    side, segment = np.divmod(first[spot[best]], len(lines))
    return _Meetings(near.segment[best], near.fraction[best], ints(segment), side.astype(float))


def _nearest_to_the_rest(streets: Linework, root: Root, met: _Meetings) -> _Meetings:
    lines = root.lines
    piece = lines.piece[lines.tail]
    apart = where(~np.isin(piece, piece[met.root]))
    near = nearest(streets, lines.geometries[apart])
    best = least_in_group(piece[apart], near.distance)
    best = best[near.segment[best] != NONE]
    near = select(near, best)
    return _Meetings(
        near.segment, near.fraction, apart[best], lines.project(apart[best], near.on_shape)
    )
