"""Gathering over a cost grid."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from geosteiner.control import RunControl
from geosteiner.gathering.graph_search import GraphSearch
from geosteiner.gathering.plane import solve_plane
from geosteiner.gathering.problem import SINK, CutOffError, Gathering, OutOfReachError
from geosteiner.gathering.tariff import prices
from geosteiner.graph.arrays import NONE, Floats, floats, ints, nones, where
from geosteiner.graph.forest import Forest, contracted
from geosteiner.graph.terrain.bridges import entry_cells, traced
from geosteiner.graph.terrain.grid import Grid, line_costs
from geosteiner.graph.terrain.polish import Polisher, forest_costs
from geosteiner.graph.terrain.rerouting import rerouted
from geosteiner.graph.terrain.surface import spread
from geosteiner.graph.terrain.waypoints import Waypoints, waypoints

_PLANE_EFFORT = 0.15


def solve_overland(
    problem: Gathering, grid: Grid, control: RunControl, method: str
) -> tuple[Forest, bool]:
    """The cheaper of the plane's network, laid over the ground, and one found on the ground.

    Also returns whether a part of the search ran out of its share of the time.
    """
    control.report("surveying")
    ways = _within_reach(problem, waypoints(grid, problem.points, np.zeros(1)))
    price = partial(prices, problem.tariff)
    polisher = Polisher(grid, problem.flow, price, problem.max_length, control.halt)

    control.report("designing")
    share = control.share(0.3)
    flat = solve_plane(replace(problem, grid=None), share, method, _PLANE_EFFORT)
    cut_short = share.stopped
    draped = _draped(problem, ways, flat, control)
    forests = [] if draped is None else [draped]
    if method == "auto" or not forests:
        control.report("searching")
        share = control.share(0.6)
        search = GraphSearch(problem, ways, share)
        order = ints(np.argsort(flat.distances[flat.stop], kind="stable"))
        forests.append(search.thorough(order) if method == "auto" else search.quick(order))
        cut_short |= share.stopped
    control.report("straightening")
    forests = [polisher.polished(forest) for forest in sorted(forests, key=polisher.cost)]
    return contracted(min(forests, key=polisher.cost)), cut_short


def cheapest_routes(grid: Grid, points: Floats, forest: Forest) -> Floats:
    """From each point to the first: straight, along `forest`, or down the least-cost surface."""
    straight = line_costs(grid, points, np.broadcast_to(points[SINK], points.shape))
    least = np.minimum(straight, forest.summed(forest_costs(grid, forest))[forest.stop])
    surface, entry = spread(grid, points[:1]), entry_cells(grid, points)
    found = where((entry != NONE) & (surface.origin[entry] != NONE))
    routes = traced(grid, surface, points, found, nones(len(found)), entry[found], 0.0)
    least[found] = np.minimum(least[found], routes.cost)
    return floats(least)


def _within_reach(problem: Gathering, ways: Waypoints) -> Waypoints:
    count, limit = len(problem.points), problem.max_length * (1 + 1e-12)
    length = ways.shortest(ways.links.length).distance[:count]
    if np.isinf(length).any():
        raise CutOffError(where(np.isinf(length)).tolist())
    if length.max() > limit:
        ways = ways.with_shortest_ways(where(length > limit))
        length = ways.shortest(ways.links.length).distance[:count]
    if length.max() > limit:
        raise OutOfReachError(int(length.argmax()), float(length.max()))
    return ways


def _draped(
    problem: Gathering, ways: Waypoints, flat: Forest, control: RunControl
) -> Forest | None:
    """The plane's network, led round forbidden ground. None if that breaks the limit."""
    grid = ways.grid
    if np.isinf(forest_costs(grid, flat)).any():
        reached = ways.xy[np.isfinite(ways.shortest(ways.links.length).distance)]
        nearest = reached[KDTree(reached).query(flat.xy)[1]]
        is_stranded = np.isinf(line_costs(grid, flat.xy, nearest)) & ~flat.is_fixed
        flat = flat._replace(xy=np.where(is_stranded[:, None], nearest, flat.xy))
        flat = rerouted(grid, flat, math.inf, control.halt)
    is_open = np.isfinite(forest_costs(grid, flat)).all()
    return flat if is_open and flat.distances.max() <= problem.max_length * (1 + 1e-11) else None
