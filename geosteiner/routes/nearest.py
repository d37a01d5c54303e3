"""Where linework comes nearest to other shapes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, ints, nones, where
from geosteiner.routes.linework import Geometries, Linework, along_a_curve, distance_between


class Nearest(NamedTuple):
    """By shape. Where nothing was found, the segment is NONE and the distance infinite."""

    segment: Ints
    fraction: Floats
    on_line: Floats
    on_shape: Floats
    distance: Floats

    @property
    def found(self) -> Bools:
        found: Bools = self.segment != NONE
        return found


def nearest(lines: Linework, shapes: Geometries, within: float = np.inf) -> Nearest:
    """The shortest straight line to each shape. One to a polygon ends at its outline."""
    count = len(shapes)
    nowhere = np.full((count, 2), np.nan)
    found = Nearest(nones(count), np.zeros(count), nowhere, nowhere.copy(), np.full(count, np.inf))
    if not len(lines) or not count:
        return found
    limit = {"max_distance": within} if within < np.inf else {}
    order = along_a_curve(shapely.bounds(shapes)[:, :2])  # neighbours find the index in the cache
    asked, segment = ints(lines.index.query_nearest(shapes[order], all_matches=False, **limit))
    shape = order[asked]
    found.segment[shape] = segment
    found.on_shape[shape] = _closest_spots(shapes[shape], lines.geometries[segment])
    found.fraction[shape] = lines.project(segment, found.on_shape[shape])
    found.on_line[shape] = lines.at(segment, found.fraction[shape])
    found.distance[shape] = distance_between(found.on_line[shape], found.on_shape[shape])
    return found


def all_within(lines: Linework, spots: Floats, reach: float) -> tuple[Ints, Nearest]:
    """Every pair of a spot and a segment within `reach` of it: the spot, and where they meet."""
    spot, segment = ints(lines.index.query(shapely.box(*(spots - reach).T, *(spots + reach).T)))
    fraction = lines.project(segment, spots[spot])
    on_line = lines.at(segment, fraction)
    pairs = Nearest(segment, fraction, on_line, spots[spot], distance_between(on_line, spots[spot]))
    near = where(pairs.distance <= reach)
    return spot[near], select(pairs, near)


def select(found: Nearest, rows: Ints | Bools) -> Nearest:
    return Nearest(found.segment[rows], *(column[rows] for column in found[1:]))


def _closest_spots(shapes: Geometries, targets: Geometries) -> Floats:
    spots = np.empty((len(shapes), 2))
    is_point = shapely.get_type_id(shapes) == 0
    spots[is_point] = shapely.get_coordinates(shapes[is_point])
    bridges = shapely.shortest_line(shapes[~is_point], targets[~is_point])
    spots[~is_point] = shapely.get_coordinates(bridges)[::2]
    return spots
