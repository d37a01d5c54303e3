"""Turn the pieces of a tree into lines that run from the root outward."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, floats, ints, mask_of, nones, where
from geosteiner.graph.trees import Tree, downstream_total, hang, upstream_total
from geosteiner.routes.linework import Geometries
from geosteiner.routes.ways import DROP, ROOT, STREET, Ways


@dataclass(frozen=True)
class Served:
    """By row of the customer layer."""

    connected: Bools
    line: Ints  # the line that ends at it; NONE if it is left out or stands on the root
    distance: Floats  # NaN if it is left out
    hops: Floats


@dataclass(frozen=True)
class Network:
    """New lines, each after the one that feeds it. Distance and hops are those of the far end."""

    geometry: Geometries
    start: Floats
    end: Floats
    parent: Ints
    kind: Ints
    street: Ints
    length: Floats
    cost: Floats
    distance: Floats
    hops: Ints
    served: Served

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def tree(self) -> Tree:
        """Vertex 0 is the root, and vertex i + 1 is the far end of line i."""
        order = ints(np.arange(len(self) + 1))
        return Tree(ints(np.r_[NONE, self.parent + 1]), order - 1, order)

    def at_ends(self, amount: Floats) -> Floats:
        """Sum an amount by customer at each vertex of `tree`."""
        served = self.served
        line = served.line[served.connected]
        return floats(np.bincount(line + 1, amount[served.connected], len(self) + 1))

    def carried(self, amount: Floats) -> Floats:
        """Sum an amount by customer over all that each line feeds."""
        return downstream_total(self.tree, self.at_ends(amount))[1:]


def draw(ways: Ways, demand: Floats) -> Network:
    """A line runs on until it branches, serves someone, or changes its kind or its street.

    Branches that serve nobody are left out. With no root, it hangs from the middle of its demand.
    """
    connected = ways.customer != NONE
    count, homes = len(ways.points), ways.customer[connected]
    top = _middle(ways, demand) if ways.root is None else ways.root
    tree = _hang(ways, top)
    distance, hops = _depths(ways, tree)

    feeds = downstream_total(tree, floats(mask_of(homes, count))) > 0
    below = tree.order[1:][feeds[tree.order[1:]]]
    piece = tree.edge[below]
    on_map = ways.kind[piece] != ROOT
    has_length = on_map & (ways.length[piece] > 0)
    place = _follow(count, below[on_map & ~has_length], tree.parent[below[on_map & ~has_length]])
    far, piece = below[has_length], piece[has_length]
    near = place[tree.parent[far]]

    arriving = nones(count)
    arriving[far] = np.arange(len(far))
    before = arriving[near]
    runs_on = (before != NONE) & (np.bincount(near, minlength=count)[near] == 1)
    runs_on &= ~mask_of(place[homes], count)[near]
    runs_on &= ways.kind[piece] == ways.kind[piece[before]]
    runs_on &= ways.street[piece] == ways.street[piece[before]]
    first = where(~runs_on)
    line = (np.cumsum(~runs_on) - 1)[_follow(len(far), where(runs_on), before[runs_on])]
    last = nones(len(first))
    last[line] = far  # of several the last is kept, and that lies farthest from the root
    line_to = ints(np.r_[line, NONE][arriving])

    def by_customer(values: Floats | Ints, otherwise: float) -> Floats:
        return np.where(connected, values[ways.customer], otherwise)

    return Network(
        geometry=_polylines(ways.points, near[first], far, ints(line)),
        start=ways.points[near[first]],
        end=ways.points[last],
        parent=line_to[near[first]],
        kind=ways.kind[piece[first]],
        street=ways.street[piece[first]],
        length=floats(np.bincount(line, ways.length[piece])),
        cost=floats(np.bincount(line, ways.cost[piece])),
        distance=distance[last],
        hops=ints(hops[last]),
        served=Served(
            connected,
            ints(by_customer(line_to[place], NONE)),
            by_customer(distance, np.nan),
            by_customer(hops, np.nan),
        ),
    )


def _hang(ways: Ways, top: int) -> Tree:
    return hang(len(ways.points), ways.tail, ways.head, ints(np.arange(len(ways.tail))), top)


def _middle(ways: Ways, demand: Floats) -> int:
    """The vertex with at most half of the demand on any side, but never the end of a drop."""
    connected = ways.customer != NONE
    homes = ways.customer[connected]
    if not len(homes):
        return 0
    tree = _hang(ways, int(homes[0]))
    load = floats(np.bincount(homes, demand[connected] + 1e-9, len(ways.points)))
    total = downstream_total(tree, load)[tree.order]
    middle = int(tree.order[total > total[0] / 2][-1])
    drop = where((ways.kind == DROP) & (ways.head == middle))
    return int(ways.tail[drop[0]]) if len(drop) else middle


def _depths(ways: Ways, tree: Tree) -> tuple[Floats, Floats]:
    below = tree.order[1:]
    piece = tree.edge[below]
    length, hops = np.zeros((2, len(ways.points)))
    length[below] = ways.length[piece]
    hops[below] = ways.hops[piece, ints(ways.tail[piece] == below)]
    hops[below[(tree.parent[below] == tree.order[0]) & (ways.kind[piece] == STREET)]] = 1
    return upstream_total(tree, length), upstream_total(tree, hops)


def _follow(count: int, items: Ints, successors: Ints) -> Ints:
    """Where each of `count` items ends up, if some have a successor, by pointer doubling."""
    target = ints(np.arange(count))
    target[items] = successors
    while len(items):
        target[items] = target[target[items]]
        items = items[target[items] != target[target[items]]]
    return target


def _polylines(points: Floats, start: Ints, far: Ints, line: Ints) -> Geometries:
    if not len(start):
        return np.empty(0, object)
    owner = np.r_[np.arange(len(start)), line]
    order = np.argsort(owner, kind="stable")
    lines: Geometries = shapely.linestrings(points[np.r_[start, far][order]], indices=owner[order])
    return lines
