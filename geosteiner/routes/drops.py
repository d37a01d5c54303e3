"""Straight drops from the customers to the nearest street that the root can reach."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones, where
from geosteiner.routes.linework import (
    SAME_PLACE_M,
    Geometries,
    Linework,
    cut,
    distance_between,
    distinct,
)
from geosteiner.routes.nearest import Nearest, nearest
from geosteiner.routes.prices import Prices
from geosteiner.routes.root import Root, TieIns


class Drops(NamedTuple):
    """Customers at one position share a drop."""

    tap: Ints  # the street vertex at which it starts; NONE if it starts on the root
    start: Floats
    end: Floats
    distance: Floats  # of a start on the root from a source
    cost: Floats


@dataclass(frozen=True)
class Choices:
    """By customer: the nearest open street, reachable or not, and the nearest of the root."""

    shapes: Geometries
    street: Nearest
    root: TieIns | None
    max_drop: float

    @property
    def root_gap(self) -> Floats:
        return np.full(len(self.shapes), np.inf) if self.root is None else self.root.gap

    def takes_street(self, distance: Floats) -> Bools:
        return (distance <= self.max_drop) & (distance + SAME_PLACE_M < self.root_gap)


def survey(streets: Linework, shapes: Geometries, root: Root | None, max_drop: float) -> Choices:
    ties = None if root is None else root.nearest(shapes, max_drop + 1e-9)
    return Choices(shapes, nearest(streets, shapes), ties, max_drop)


def lay_drops(
    streets: Linework, reachable: Bools, choices: Choices, prices: Prices
) -> tuple[Linework, Drops, Ints]:
    """Cut the streets at the taps. `reachable` is by segment. Returns each customer's drop too."""
    near = _nearest_reachable(streets, reachable, choices)
    on_street = choices.takes_street(near.distance)
    start, end, distance = near.on_line, near.on_shape, np.zeros(len(on_street))
    priced_as = streets.feature[np.where(on_street, near.segment, choices.street.segment)]
    if choices.root is not None:
        start = np.where(on_street[:, None], start, choices.root.on_root)
        end = np.where(on_street[:, None], end, choices.root.on_shape)
        distance = np.where(on_street, 0.0, choices.root.distance)

    served = where(on_street | np.isfinite(choices.root_gap))
    place, first = distinct(end[served])
    first = served[first]
    start, end, tap = start[first], end[first], nones(len(first))
    tapped = on_street[first]
    streets, tap[tapped] = cut(streets, near.segment[first[tapped]], near.fraction[first[tapped]])
    start[tapped] = streets.points[tap[tapped]]
    end = np.where(distance_between(start, end)[:, None] <= 2 * SAME_PLACE_M, start, end)
    cost = prices.of_drops(start, end, priced_as[first])

    allowed = np.isfinite(cost)
    drop_of = nones(len(on_street))
    drop_of[served] = np.where(allowed, np.cumsum(allowed) - 1, NONE)[place]
    drops = Drops(
        tap[allowed], start[allowed], end[allowed], distance[first][allowed], cost[allowed]
    )
    return streets, drops, drop_of


def stand_in_points(shapes: Geometries) -> Floats:
    """A point for each shape, for customers that get no drop: NaN where it has no geometry."""
    spots = np.full((len(shapes), 2), np.nan)
    found, row = shapely.get_coordinates(shapely.centroid(shapes), return_index=True)
    spots[row] = found
    return spots


def _nearest_reachable(streets: Linework, reachable: Bools, choices: Choices) -> Nearest:
    first = choices.street
    again = where(choices.takes_street(first.distance) & ~reachable[first.segment])
    if not len(again):
        return first
    second = nearest(streets.only(reachable), choices.shapes[again])
    renumbered = np.r_[where(reachable), NONE][second.segment]
    near: list[Any] = [np.array(column) for column in first]
    for column, better in zip(near, (renumbered, *second[1:]), strict=True):
        column[again] = better
    return Nearest(*near)
