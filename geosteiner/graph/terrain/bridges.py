"""Least-cost routes between points whose regions of a surface touch."""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Floats, Ints, floats, ints
from geosteiner.graph.compiled import lean_kernel
from geosteiner.graph.terrain.grid import Grid, line_cost
from geosteiner.graph.terrain.surface import MOVES, Surface, entry_cell, middle
from geosteiner.graph.terrain.tracing import (
    add_path,
    add_point,
    measure,
    new_trail,
    reverse,
    straighten,
)


class Links(NamedTuple):
    """Lines between points. Each has `bend_count` rows of `bends`, in order from tail to head."""

    tail: Ints
    head: Ints
    cost: Floats
    length: Floats
    first_bend: Ints
    bend_count: Ints
    bends: Floats


def entry_cells(grid: Grid, points: Floats) -> Ints:
    cells = np.empty(len(points), np.int32)
    _entry_cells(grid, floats(points), cells)
    return cells


@lean_kernel
def _entry_cells(grid: Grid, points: Floats, cells: Ints) -> None:
    for point in range(len(points)):
        cells[point] = entry_cell(grid, points[point, 0], points[point, 1])


def bridges(grid: Grid, surface: Surface, points: Floats) -> Links:
    """The cheapest crossing of each border between regions. Together they join all that can be."""
    crossings = np.empty((0, 2), np.int32)
    crossings = np.empty((_crossings(grid, surface, crossings), 2), np.int32)
    _crossings(grid, surface, crossings)
    ends = np.sort(surface.origin[crossings], axis=1).astype(np.int64)
    pair = ends[:, 0] * len(points) + ends[:, 1]
    order = np.lexsort((surface.distance[crossings].sum(axis=1), pair))
    near, far = crossings[order[np.unique(pair[order], return_index=True)[1]]].T

    entry = entry_cells(grid, points)  # a point that shares its cell may have no region
    guest = np.flatnonzero((entry != NONE) & (surface.origin[entry] != np.arange(len(points))))
    tail = np.r_[surface.origin[near], guest]
    near, far = np.r_[near, np.full(len(guest), NONE)], np.r_[far, entry[guest]]
    return traced(grid, surface, points, ints(tail), ints(near), ints(far), 0.0)


def traced(
    grid: Grid, surface: Surface, points: Floats, tail: Ints, near: Ints, far: Ints, taut: float
) -> Links:
    """Straightened routes: from `tail` along its path to `near`, then from `far` to its origin."""
    cost, length = np.empty((2, len(tail)))
    first, count = np.empty((2, len(tail)), np.int32)
    links = Links(tail, surface.origin[far], cost, length, first, count, np.empty((0, 2)))
    needed = 8 * len(tail) + 1000
    while needed > len(links.bends):
        links = links._replace(bends=np.empty((needed, 2)))
        needed = _trace(grid, surface, floats(points), links, near, far, new_trail(grid), taut)
    return links._replace(bends=links.bends[:needed])


@lean_kernel
def _crossings(grid: Grid, surface: Surface, out: Ints) -> int:
    """List, as far as there is room, the moves between cells of different regions."""
    found, origin = 0, surface.origin
    for cell in range(len(origin)):
        if origin[cell] == NONE:
            continue
        # Away from fences, whatever a long move joins is also joined through shared sides.
        for move in range(8 if grid.near_fence[cell] else 2):
            other = cell + MOVES[move, 1] * grid.cost.shape[1] + MOVES[move, 0]
            if origin[other] == NONE or origin[other] == origin[cell]:
                continue
            x, y = middle(grid, cell)
            if line_cost(grid, x, y, x + MOVES[move, 0], y + MOVES[move, 1]) < math.inf:
                if found < len(out):
                    out[found, 0], out[found, 1] = cell, other
                found += 1
    return found


@lean_kernel
def _trace(
    grid: Grid,
    surface: Surface,
    points: Floats,
    links: Links,
    near: Ints,
    far: Ints,
    trail: Floats,
    taut: float,
) -> int:
    used = 0
    for link in range(len(near)):
        tail, head = links.tail[link], links.head[link]
        size = add_path(grid, surface, trail, 0, near[link])
        size = add_point(trail, size, points[tail, 0], points[tail, 1])
        reverse(trail, size)
        size = add_path(grid, surface, trail, size, far[link])
        size = add_point(trail, size, points[head, 0], points[head, 1])
        size = straighten(grid, trail, size, taut)
        links.cost[link], links.length[link] = measure(grid, trail, size)
        links.first_bend[link], links.bend_count[link] = used, size - 2
        for point in range(1, size - 1):
            if used < len(links.bends):
                links.bends[used, 0], links.bends[used, 1] = trail[point, 0], trail[point, 1]
            used += 1
    return used
