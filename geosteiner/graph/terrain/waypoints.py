"""A sparse graph that stands for the whole grid. Each edge is a real line at its true cost."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from geosteiner.graph.adjacency import undirected
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, floats, ints, nones
from geosteiner.graph.compiled import lean_kernel
from geosteiner.graph.fermat import norm
from geosteiner.graph.forest import Forest, ordered
from geosteiner.graph.paths import Paths, shortest_paths
from geosteiner.graph.terrain.bridges import Links, bridges, entry_cells, traced
from geosteiner.graph.terrain.grid import Grid, line_costs
from geosteiner.graph.terrain.polish import Polisher, forest_costs
from geosteiner.graph.terrain.surface import spread

_PER_POINT, _FEWEST, _MOST = 20, 1500, 60_000
_STRAIGHT_LINKS = 12
_LINKS_BETWEEN_POINTS = 5


@dataclass(frozen=True)
class Waypoints:
    """The first vertices are the points that were given, and the first of those are the roots."""

    grid: Grid
    xy: Floats
    links: Links
    head_start: Floats  # by root

    def shortest(self, weight: Floats) -> Paths:
        graph = undirected(len(self.xy), self.links.tail, self.links.head)
        roots = np.arange(len(self.head_start), dtype=np.int32)
        return shortest_paths(graph, weight, roots, self.head_start)

    def forest(self, edge_above: Ints, stop: Ints) -> Forest:
        """The lines of a tree, given by the edge above each vertex."""
        links, count = self.links, len(self.xy)
        lower = np.flatnonzero(edge_above != NONE)
        edge = edge_above[lower]
        upper, bends = links.tail[edge] + links.head[edge] - lower, links.bend_count[edge]
        link = np.arange(len(edge)).repeat(bends)
        rank = np.arange(len(link)) - (bends.cumsum() - bends)[link]
        along = np.where((links.tail[edge] == upper)[link], rank, bends[link] - 1 - rank)
        bend_parent = np.where(rank == 0, upper[link], count + np.arange(len(link)) - 1)
        parent = ints(np.r_[nones(count), bend_parent])
        parent[lower] = np.where(bends > 0, count + bends.cumsum() - 1, upper)
        head_start = np.zeros(len(parent))
        head_start[: len(self.head_start)] = self.head_start
        xy = np.r_[self.xy, links.bends[links.first_bend[edge][link] + along]]
        return ordered(xy, parent, stop, np.where(parent == NONE, head_start, 0.0))

    def only(self, kept: Bools) -> Waypoints:
        """The same waypoints with fewer links."""
        return replace(self, links=_chosen(self.links, kept))

    def with_lines(self, forest: Forest) -> Waypoints:
        """Add the lines of a polished forest, which cost less than the links that led to it."""
        gap, twin = KDTree(self.xy).query(forest.xy)
        is_new = gap > 0
        vertex = np.where(is_new, len(self.xy) + is_new.cumsum() - 1, twin)
        xy = floats(np.r_[self.xy, forest.xy[is_new]])
        near = KDTree(self.xy).query(forest.xy[is_new], [1, 2, 3])[1].reshape(-1)
        pairs = np.r_[np.c_[vertex, vertex[forest.above]], np.c_[vertex[is_new].repeat(3), near]]
        pairs = pairs[pairs[:, 1] < len(xy)]
        return replace(self, xy=xy, links=_joined([self.links, _straight(self.grid, xy, pairs)]))

    def with_shortest_ways(self, vertices: Ints) -> Waypoints:
        """Add, for each of `vertices`, the shortest line to a root that can be found.

        Paths in the graph are a little longer than they need be, and that must not break a limit.
        """
        roots = self.xy[: len(self.head_start)]
        gaps = (np.hypot(*(roots - point).T) + self.head_start for point in self.xy[vertices])
        nearest = ints([gap.argmin() for gap in gaps])
        direct = _straight(self.grid, self.xy, np.c_[vertices, nearest])
        parts, blocked = [self.links, direct], ints(np.setdiff1d(vertices, direct.tail))
        if len(blocked):
            parts.append(self._taut(blocked))
        return Waypoints(self.grid, self.xy, _joined(parts), self.head_start)

    def _taut(self, vertices: Ints) -> Links:
        grid, roots = self.grid, self.xy[: len(self.head_start)]
        surface = spread(grid, roots, self.head_start, by_length=True)
        entry = entry_cells(grid, self.xy[vertices])
        found = (entry != NONE) & (surface.origin[entry] != NONE)
        tail, count = vertices[found], int(found.sum())
        links = traced(grid, surface, self.xy, tail, nones(count), entry[found], 1.0)
        if not count:
            return links

        # Each line gets a root of its own, so that the polished ones can be told apart.
        own = np.arange(2 * count, dtype=np.int32)
        apart = links._replace(tail=own[count:], head=own[:count])
        lines = Waypoints(grid, self.xy[np.r_[links.head, tail]], apart, np.zeros(count))
        forest = lines.forest(np.r_[nones(count), own[:count]], own[count:])
        polisher = Polisher(grid, np.ones(count), np.ones_like, math.inf, np.zeros(1, bool), 1.0)
        forest = polisher.polished(forest)
        top = np.flatnonzero(forest.parent == NONE)
        top = top[np.searchsorted(top, forest.stop, "right") - 1]
        spent = forest_costs(grid, forest).cumsum()
        cost, length = spent[forest.stop] - spent[top], forest.distances[forest.stop]
        bend_count = ints(np.maximum(forest.stop - top - 1, 0))
        return Links(links.head, tail, cost, length, ints(top + 1), bend_count, forest.xy)


def waypoints(grid: Grid, points: Floats, head_start: Floats) -> Waypoints:
    """Scatter waypoints, most densely among the points, and link each to its neighbours."""
    xy = floats(np.r_[points, _scattered(grid, points)])
    pairs = np.r_[_nearest(xy, _STRAIGHT_LINKS), _nearest(points, _LINKS_BETWEEN_POINTS)]
    straight = _straight(grid, xy, np.unique(np.sort(pairs), axis=0))
    links = _joined([straight, bridges(grid, spread(grid, xy), xy)])
    return Waypoints(grid, xy, _undominated(links, len(xy)), floats(head_start))


def _scattered(grid: Grid, points: Floats) -> Floats:
    """The cheapest cell of each block of a quadtree, so that waypoints sit in the corridors."""
    wanted = min(max(_PER_POINT * len(points), _FEWEST), _MOST)
    fineness = math.sqrt(wanted / len(points) / 2.5)
    index, rank = KDTree(points), min(3, len(points))
    size = 1 << max(grid.cost.shape).bit_length()
    corners, blocks = np.zeros((1, 2), np.int32), []
    while len(corners):
        gap = index.query(corners + size / 2, [rank])[0][:, 0]
        is_split = (gap < max(fineness, 0.6) * size) & (size > 1)
        blocks.append(np.c_[corners[~is_split], np.full((~is_split).sum(), size)])
        size //= 2
        quarters = size * np.array([(0, 0), (0, 1), (1, 0), (1, 1)], np.int32)
        corners = (corners[is_split, None] + quarters).reshape(-1, 2)
        corners = corners[(corners < grid.cost.shape[::-1]).all(axis=1)]
    xy = np.full((sum(map(len, blocks)), 2), np.nan)
    _cheapest_cells(grid.cost, ints(np.concatenate(blocks)), xy)
    xy = xy[~np.isnan(xy[:, 0])]
    return floats(xy[index.query(xy)[0] > 0.01])


@lean_kernel
def _cheapest_cells(cost: Floats, blocks: Ints, xy: Floats) -> None:
    for block in range(len(blocks)):
        west, north, size = blocks[block, 0], blocks[block, 1], blocks[block, 2]
        least = math.inf
        for row in range(north, min(north + size, cost.shape[0])):
            for column in range(west, min(west + size, cost.shape[1])):
                off_centre = norm(column - west - size / 2, row - north - size / 2) / size
                score = (cost[row, column] + 1e-9) * (1 + off_centre**2)
                if score < least:
                    least, xy[block, 0], xy[block, 1] = score, column + 0.5, row + 0.5


def _nearest(xy: Floats, count: int) -> Ints:
    others = KDTree(xy).query(xy, list(range(1, min(count + 1, len(xy)) + 1)))[1]
    return ints(np.c_[np.arange(len(xy)).repeat(others.shape[1]), others.ravel()])


def _straight(grid: Grid, xy: Floats, pairs: np.ndarray) -> Links:
    cost = line_costs(grid, xy[pairs[:, 0]], xy[pairs[:, 1]])
    is_open = np.isfinite(cost) & (pairs[:, 0] != pairs[:, 1])
    tail, head = (ints(end) for end in pairs[is_open].T)
    length, none = np.hypot(*(xy[tail] - xy[head]).T), np.zeros(len(tail), np.int32)
    return Links(tail, head, cost[is_open], length, none, none, np.empty((0, 2)))


def _joined(parts: list[Links]) -> Links:
    offsets = np.cumsum([0] + [len(part.bends) for part in parts[:-1]])
    shifted = [
        part._replace(first_bend=ints(part.first_bend + offset))
        for part, offset in zip(parts, offsets, strict=True)
    ]
    return Links(*(np.concatenate(column) for column in zip(*shifted, strict=True)))


def _undominated(links: Links, count: int) -> Links:
    """Of the links between two vertices, keep the cheapest, and a straight one if it is shorter."""
    low, high = np.minimum(links.tail, links.head), np.maximum(links.tail, links.head)
    pair = low.astype(np.int64) * count + high
    order = np.lexsort((links.cost, pair))
    is_first = np.r_[True, np.diff(pair[order]) != 0][: len(order)]
    is_shorter = links.length[order] < 0.9 * np.roll(links.length[order], 1)
    return _chosen(links, order[(is_first | is_shorter) & np.isfinite(links.cost[order])])


def _chosen(links: Links, kept: np.ndarray) -> Links:
    tail, head, cost, length, first, bend_count, bends = links
    return Links(
        tail[kept], head[kept], cost[kept], length[kept], first[kept], bend_count[kept], bends
    )
