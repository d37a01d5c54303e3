"""Put streets, links and drops together, with the hops that each piece adds."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geosteiner.graph.arrays import NONE, Floats, Ints, floats, ints, mask_of, where
from geosteiner.routes.drops import Drops
from geosteiner.routes.linework import Linework, distance_between
from geosteiner.routes.links import Links
from geosteiner.routes.prices import Prices
from geosteiner.routes.ways import DROP, LINK, ROOT, STREET, Ways


class _Builder:
    """Collects points and pieces, an array at a time."""

    def __init__(self, points: Floats) -> None:
        self.points = points
        self._batches: list[tuple[NDArray[Any], ...]] = []

    def add_points(self, points: Floats) -> Ints:
        self.points = np.r_[self.points, points]
        return ints(np.arange(len(self.points) - len(points), len(self.points)))

    def add_pieces(
        self,
        kind: int,
        tail: Ints,
        head: Ints,
        cost: ArrayLike = 0.0,
        *,
        length: Floats | None = None,
        hops: tuple[ArrayLike, ArrayLike] = (0, 0),
        street: ArrayLike = NONE,
    ) -> None:
        if length is None:
            length = distance_between(self.points[tail], self.points[head])
        self._batches.append(np.broadcast_arrays(tail, head, kind, cost, length, *hops, street))

    def ways(self, root: int | None, customer: Ints) -> Ways:
        columns = map(np.concatenate, zip(*self._batches, strict=True))
        tail, head, kind, cost, length, forward, back, street = columns
        pieces = ints(tail), ints(head), ints(kind), floats(cost), floats(length)
        ways = Ways(self.points, *pieces, ints(np.c_[forward, back]), ints(street), root, customer)
        return ways.only(np.isfinite(cost), customer != NONE)


def assemble(
    streets: Linework,
    degree: Ints,
    links: Links,
    drops: Drops,
    drop_of: Ints,
    prices: Prices,
    *,
    rooted: bool,
) -> Ways:
    """A hop is charged on leaving a junction or a tie-in along a street.

    `degree` counts the streets at each vertex before any was cut or forbidden. Where a link lands
    between junctions, a route that only passes must add no hop. So the link and the drops there
    move to a twin of the vertex, and the step from the twin to the street adds the hop.
    """
    count = len(streets.points)
    degree = np.pad(degree, (0, count - len(degree)), constant_values=2)
    is_linked = mask_of(links.vertex, count)
    charges = (degree > 2) | ((degree == 1) & is_linked)
    ways = _Builder(streets.points)
    ways.add_pieces(
        STREET,
        streets.tail,
        streets.head,
        prices.of_streets(streets),
        hops=(charges[streets.tail], charges[streets.head]),
        street=streets.feature,
    )

    anchor, twinned = ints(np.arange(count)), where(is_linked & ~charges)
    anchor[twinned] = ways.add_points(streets.points[twinned])
    ways.add_pieces(LINK, anchor[twinned], twinned, hops=(1, 0))
    link_starts = ways.add_points(links.start)
    ways.add_pieces(LINK, link_starts, anchor[links.vertex], links.cost)

    direct = drops.tap == NONE
    drop_starts, homes = anchor[drops.tap], ways.add_points(drops.end)
    drop_starts[direct] = ways.add_points(drops.start[direct])
    ways.add_pieces(DROP, drop_starts, homes, drops.cost)

    customer = ints(np.r_[homes, NONE][drop_of])
    if not rooted:
        return ways.ways(None, customer)
    root = ways.add_points(np.full((1, 2), np.nan))
    distance = np.r_[links.distance, drops.distance[direct]]
    ways.add_pieces(ROOT, root, np.r_[link_starts, drop_starts[direct]], length=distance)
    return ways.ways(int(root[0]), customer)
