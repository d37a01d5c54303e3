"""Routes across country, for plans that have no streets."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geosteiner.control import RunControl
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, floats, ints, mask_of, nones, where
from geosteiner.graph.forest import Forest
from geosteiner.graph.terrain.polish import Polisher, forest_costs
from geosteiner.graph.terrain.waypoints import Waypoints, waypoints
from geosteiner.graph.trees import hang
from geosteiner.routes.linework import Geometries
from geosteiner.routes.root import Root
from geosteiner.routes.terrain import Terrain
from geosteiner.routes.ways import CROSS_COUNTRY, ROOT, Stops, Ways
from geosteiner.steiner.problem import Problem, variant
from geosteiner.steiner.solution import Solution
from geosteiner.steiner.solve import solve

_TIE_INS_ACROSS = 100  # of the grid's diagonal, along the existing network
_MOST_OVERSTATED = 1.2  # how much longer than need be a path among the waypoints may come out


class Starts(NamedTuple):
    """Places on the root where a new line may leave it."""

    points: Floats
    distance: Floats


@dataclass(frozen=True)
class CountryRoutes:
    """The graph's vertices are the waypoints, and then the root if there is one."""

    graph: Problem
    stops: Stops
    terrain: Terrain
    ways: Waypoints
    price: float
    limit: float  # in cells
    cut_off: Bools  # by customer: on open ground, but with no way to the rest
    proves: bool = False

    @property
    def new_length(self) -> Floats:
        return floats(np.where(self.graph.tail == self.graph.root, 0, self.graph.length))

    def chosen(self, solution: Solution) -> Ways:
        return self._pieces(self.polished(solution))

    def polished(self, solution: Solution) -> Forest:
        forest = self._forest(solution)
        load, never = np.ones(len(forest.stop)), np.zeros(1, np.bool_)
        polisher = Polisher(self.terrain.grid, load, np.ones_like, self.limit, never)
        return polisher.polished(forest) if len(forest.parent) else forest

    def _forest(self, solution: Solution) -> Forest:
        graph, vertex = self.graph, self.stops.vertex
        stop = ints(np.where(np.isin(vertex, solution.vertices), vertex, NONE))
        top = int(max(stop.max(initial=0), 0)) if graph.root is None else graph.root
        edge = hang(graph.vertex_count, graph.tail, graph.head, solution.edges, top).edge
        edge = np.where(edge < len(self.ways.links.tail), edge, NONE)
        return self.ways.forest(ints(edge[: len(self.ways.xy)]), stop)

    def _pieces(self, forest: Forest) -> Ways:
        size, count = self.terrain.frame.size, len(forest.parent)
        is_top = forest.parent == NONE
        head = where(~is_top | (self.graph.root is not None))
        return Ways(
            points=np.r_[self.terrain.frame.to_map(forest.xy), [(np.nan, np.nan)]],
            tail=ints(np.where(is_top, count, forest.parent)[head]),
            head=head,
            kind=ints(np.where(is_top, ROOT, CROSS_COUNTRY)[head]),
            cost=forest_costs(self.terrain.grid, forest)[head] * size * self.price,
            length=(forest.lengths + forest.head_start)[head] * size,
            hops=np.zeros((len(head), 2), np.int32),
            street=nones(len(head)),
            root=None if self.graph.root is None else count,
            customer=forest.stop,
        )


def customer_spots(customers: Geometries, root: Root | None) -> Floats:
    """Where each is served, or NaN. An outline is met on the side that faces the root."""
    spots = np.full((len(customers), 2), np.nan)
    there = ~shapely.is_missing(customers)
    if root is not None:
        spots[there] = root.nearest(customers[there]).on_shape
    elif there.any():
        middle = shapely.Point(shapely.get_coordinates(customers).mean(axis=0))
        spots[there] = shapely.get_coordinates(shapely.shortest_line(customers[there], middle))[::2]
    return spots


def country_routes(
    terrain: Terrain,
    spots: Floats,
    root: Root | None,
    *,
    price: float,
    max_length: float | None,
    demand_to_follow: Floats | None,
) -> CountryRoutes:
    """With no root, `demand_to_follow` picks the one piece of open ground that is served."""
    size, cells = terrain.frame.size, terrain.footing(spots)
    standing = ~np.isnan(cells[:, 0])
    starts = _starts(terrain, root, spots[standing])
    places, place = np.unique(cells[standing], axis=0, return_inverse=True)
    points = np.r_[starts.points, places]
    points = points if len(points) else np.zeros((1, 2))  # a graph needs a vertex
    ways = waypoints(terrain.grid, points, starts.distance)
    vertex = nones(len(spots))
    vertex[standing] = len(starts.points) + place.ravel()

    limit = math.inf if max_length is None else max_length / size
    if root is not None:
        length = ways.shortest(ways.links.length).distance
        reached, own = np.isfinite(length), np.unique(vertex[standing])
        nearly = own[(length[own] > limit) & (length[own] < _MOST_OVERSTATED * limit + 3)]
        ways = ways.with_shortest_ways(ints(nearly)) if len(nearly) else ways
    else:
        reached = _worth_keeping(ways, vertex, demand_to_follow)
    cut_off = standing & ~reached[vertex]
    vertex[cut_off] = NONE
    ways = ways.only(reached[ways.links.tail])

    reason = np.where(np.isnan(spots[:, 0]), "no_geometry", np.where(vertex == NONE, "island", ""))
    stops = Stops(vertex, reason.astype(object), spots, np.full(len(spots), np.nan))
    graph = _graph(ways, size, price, rooted=root is not None)
    return CountryRoutes(graph, stops, terrain, ways, price, limit, cut_off)


def sharpened(routes: CountryRoutes) -> CountryRoutes:
    """Add the polished lines that would join everyone.

    Links overstate what polished lines cost by a few per cent. That would leave part of a budget
    unspent, and customers who just pay unserved.
    """
    graph, vertex = routes.graph, routes.stops.vertex
    if (vertex == NONE).all():
        return routes
    # A prize above all costs joins everyone, or with no root the most who can reach each other.
    prize = mask_of(vertex[vertex != NONE], graph.vertex_count) * (graph.cost.sum() + 1)
    everyone = solve(variant(graph, prize=prize), RunControl(), "heuristic")
    ways = routes.ways.with_lines(routes.polished(everyone))
    graph = _graph(ways, routes.terrain.frame.size, routes.price, rooted=graph.root is not None)
    return replace(routes, ways=ways, graph=graph)


def _starts(terrain: Terrain, root: Root | None, spots: Floats) -> Starts:
    """In cells: the place nearest to each customer, and others all along the root."""
    if root is None:
        return Starts(np.empty((0, 2)), np.empty(0))
    frame, lines = terrain.frame, root.lines
    spacing = frame.size * max(1, math.hypot(*frame.shape) / _TIE_INS_ACROSS / 3)
    marks = (lines.length / spacing).astype(int) + 1
    segment = ints(np.arange(len(lines)).repeat(marks))
    fraction = (np.arange(len(segment)) - (marks.cumsum() - marks)[segment] + 0.5) / marks[segment]
    along = lines.at(segment, fraction)
    is_point = lines.length[segment] == 0
    is_point[np.unique(along // spacing, axis=0, return_index=True)[1]] = True
    nearest = root.nearest(shapely.points(spots))
    points = terrain.footing(np.r_[nearest.on_root, along[is_point]])
    distance = np.r_[nearest.distance, root.distance_at(lines, segment, fraction)[is_point]]
    usable = np.flatnonzero(~np.isnan(points[:, 0]))
    usable = usable[np.argsort(distance[usable], kind="stable")]
    usable = usable[np.unique(points[usable], axis=0, return_index=True)[1]]
    return Starts(points[usable], distance[usable] / frame.size)


def _worth_keeping(ways: Waypoints, vertex: Ints, demand: Floats | None) -> Bools:
    links, count = ways.links, len(ways.xy)
    matrix = coo_array((np.ones(len(links.tail)), (links.tail, links.head)), (count, count))
    piece = connected_components(matrix, directed=False)[1]
    pieces = piece[vertex[vertex != NONE]]
    if demand is not None and len(pieces):
        pieces = np.bincount(pieces, demand[vertex != NONE] + 1e-9).argmax(axis=0, keepdims=True)
    return np.isin(piece, pieces)


def _graph(ways: Waypoints, size: float, price: float, *, rooted: bool) -> Problem:
    links, count, starts = ways.links, len(ways.xy), len(ways.head_start)
    return Problem(
        count + rooted,
        np.r_[links.tail, np.full(starts, count)],
        np.r_[links.head, np.arange(starts)],
        np.r_[links.cost * size * price, np.zeros(starts)],
        length=np.r_[links.length, ways.head_start] * size,
        root=count if rooted else None,
    )
