"""Find each stretch of a forest anew on the full grid."""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, bools, floats, ints
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.fermat import norm
from geosteiner.graph.forest import Forest, ordered
from geosteiner.graph.terrain.grid import Grid, line_cost
from geosteiner.graph.terrain.surface import (
    Surface,
    entry_cell,
    new_surface,
    reset,
    search,
    seed,
)
from geosteiner.graph.terrain.tracing import add_path, add_point, measure, new_trail, straighten

# A new route keeps within an ellipse that holds every path up to this much longer than the old.
_DETOUR, _DETOUR_CELLS = 1.25, 8.0
_TAUTNESS = (0.0, 0.6, 1.0)


class _Work(NamedTuple):
    xy: Floats  # with room for the new bends
    parent: Ints
    is_key: Bools
    allowed: Floats  # by vertex: the longest that its path may be
    distance: Floats
    trail: Floats
    halt: Bools


def rerouted(grid: Grid, forest: Forest, limit: float, halt: Bools) -> Forest:
    """Replace the stretches between stops and branch points where that is cheaper and in limit."""
    count, trail = len(forest.parent), new_trail(grid)
    xy, parent = np.empty((count + len(trail), 2)), np.empty(count + len(trail), np.int32)
    xy[:count], parent[:count] = forest.xy, forest.parent
    is_key = bools(forest.is_fixed | (forest.children != 1))
    allowed = floats(limit - forest.reach)
    work = _Work(xy, parent, is_key, allowed, forest.head_start.copy(), trail, halt)
    size = _reroute(grid, new_surface(grid), work)
    head_start = np.r_[forest.head_start, np.zeros(size - count)]
    return ordered(xy[:size], ints(parent[:size]), forest.stop, head_start)


@lean_kernel
def _reroute(grid: Grid, surface: Surface, work: _Work) -> int:
    xy, parent, size = work.xy, work.parent, len(work.is_key)
    for end in range(len(work.is_key)):
        if not work.is_key[end] or parent[end] == NONE or work.halt[0]:
            continue
        top, cost, length = end, 0.0, 0.0
        while top == end or not work.is_key[top]:
            x0, y0, x1, y1 = xy[top, 0], xy[top, 1], xy[parent[top], 0], xy[parent[top], 1]
            cost, length = cost + line_cost(grid, x0, y0, x1, y1), length + norm(x1 - x0, y1 - y0)
            top = parent[top]
        room = max(length, work.allowed[end] - work.distance[top])
        for taut in _TAUTNESS:
            width = _DETOUR * length + _DETOUR_CELLS if cost < math.inf else math.inf
            points = _route(grid, surface, work, top, end, taut, width)
            new_cost, new_length = measure(grid, work.trail, points)
            if new_cost >= cost or size + points > len(parent):
                break
            if new_length <= room:
                parent[end], length = top, new_length
                for point in range(points - 2, 0, -1):
                    xy[size, 0], xy[size, 1] = work.trail[point, 0], work.trail[point, 1]
                    parent[size], parent[end] = parent[end], size
                    size += 1
                break
        work.distance[end] = work.distance[top] + length
    return size


@step
def _route(
    grid: Grid, surface: Surface, work: _Work, top: int, end: int, taut: float, width: float
) -> int:
    """Fill the trail from `end` to `top`, and return its size: 0 if there is no way."""
    x0, y0, x1, y1 = work.xy[top, 0], work.xy[top, 1], work.xy[end, 0], work.xy[end, 1]
    goal = entry_cell(grid, x1, y1)
    if goal == NONE:
        return 0
    reset(surface)
    seed(grid, surface, x0, y0, top, 0.0, taut)
    search(grid, surface, taut, goal, (x0, y0, x1, y1, width))
    if surface.distance[goal] == math.inf:
        return 0
    size = add_path(grid, surface, work.trail, add_point(work.trail, 0, x1, y1), goal)
    return straighten(grid, work.trail, add_point(work.trail, size, x0, y0), taut)
