"""From a binary tree that nearly meets the limit to a network that does."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geosteiner.gathering.joint import LEAST_ROOM, path_lengths
from geosteiner.gathering.problem import SINK, Gathering
from geosteiner.gathering.tariff import prices
from geosteiner.gathering.topology import Nodes
from geosteiner.graph.arrays import Floats, floats, ints
from geosteiner.graph.forest import Forest, contracted, ordered, without

# Branch points closer than these shares of the mean line are tried as one.
_MERGING_DISTANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8, 0.0)


def plane_cost(problem: Gathering, forest: Forest) -> float:
    return float(prices(problem.tariff, forest.carried(problem.flow)) @ forest.lengths)


def finished(problem: Gathering, nodes: Nodes) -> Forest:
    """The cheapest of a few tidy forms of the tree, each of which meets the limit."""
    xy = floats(np.c_[nodes["x"], nodes["y"]])
    layouts = [xy]
    if problem.max_length < np.inf:
        layouts.append(_drawn_in(problem, nodes, _lined_up(problem, nodes, xy)))
    forms = [
        _within_limit(problem, nodes, _merged(problem, nodes, layout, share))
        for layout in layouts
        for share in _MERGING_DISTANCES
    ]
    costs = np.array([plane_cost(problem, form) for form in forms])
    good = np.flatnonzero(costs <= costs.min() * (1 + 1e-6))
    return min((forms[index] for index in good), key=lambda form: len(form.parent))


def _lined_up(problem: Gathering, nodes: Nodes, xy: Floats) -> Floats:
    """A producer that is as far away as the limit allows needs a path that is dead straight."""
    xy, run = xy.copy(), problem.points - problem.points[SINK]
    straight = np.hypot(*run.T)
    for producer in np.flatnonzero(straight * (1 + LEAST_ROOM) >= problem.max_length):
        at, share = nodes["parent"][producer], 1.0
        while at != SINK:
            share = np.clip((xy[at] - xy[SINK]) @ run[producer] / straight[producer] ** 2, 0, share)
            xy[at], at = xy[SINK] + share * run[producer], nodes["parent"][at]
    return xy


def _drawn_in(problem: Gathering, nodes: Nodes, xy: Floats) -> Floats:
    """Paths are convex in the positions, and straight when all branch points are at the sink."""
    count, limit = len(problem.points), problem.max_length * (1 - 1e-9)
    straight = np.hypot(*(problem.points - problem.points[SINK]).T)
    length = np.r_[0.0, np.hypot(*(xy[1:] - xy[nodes["parent"][1:]]).T)]
    path = path_lengths(nodes, length)[:count]
    over = (path > limit) & (straight * (1 + LEAST_ROOM) < problem.max_length)
    share = np.min((limit - straight[over]) / (path - straight)[over], initial=1.0)
    return floats(np.r_[xy[:count], xy[SINK] + share * (xy[count:] - xy[SINK])])


def _merged(problem: Gathering, nodes: Nodes, xy: Floats, share: float) -> Floats:
    """Put each clump of branch points on its lowest node, which is a producer if it has one."""
    parent = nodes["parent"][1:]
    length = np.hypot(*(xy[1:] - xy[parent]).T)
    short = np.flatnonzero(length <= share * length.mean())
    links = coo_array((np.ones(len(short)), (short + 1, parent[short])), (len(xy),) * 2)
    clump = connected_components(links, directed=False)[1]
    lowest = np.unique(clump, return_index=True)[1]
    return floats(np.r_[problem.points, xy[lowest[clump[len(problem.points) :]]]])


def _within_limit(problem: Gathering, nodes: Nodes, xy: Floats) -> Forest:
    """Give each producer whose path is still too long a line of its own."""
    forest = ordered(xy, ints(nodes["parent"]), ints(np.arange(len(problem.points))))
    over = forest.stop[forest.distances[forest.stop] > problem.max_length * (1 + 1e-12)]
    if len(over):
        forest.parent[over] = SINK
        forest = ordered(forest.xy, forest.parent, forest.stop)
        forest = without(forest, (forest.children == 1) & ~forest.is_fixed)
    return contracted(forest)
