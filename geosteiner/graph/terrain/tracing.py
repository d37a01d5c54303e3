"""From a chain of cells to a line with few bends."""

import math

import numpy as np

from geosteiner.graph.arrays import NONE, Floats
from geosteiner.graph.compiled import step
from geosteiner.graph.fermat import norm
from geosteiner.graph.terrain.grid import Grid, line_cost
from geosteiner.graph.terrain.surface import Surface, middle, weighed

# A bend must save this share of the cost of the stretch that it is in.
_WORTH_A_BEND = 1e-3


def new_trail(grid: Grid) -> Floats:
    """Room for any path: by point, x, y and the cost so far. Only what is used takes memory."""
    return np.empty((grid.cost.size + 4, 3))


@step
def add_point(trail: Floats, size: int, x: float, y: float) -> int:
    trail[size, 0], trail[size, 1] = x, y
    return size + 1


@step
def add_path(grid: Grid, surface: Surface, trail: Floats, size: int, cell: int) -> int:
    """Append the cells from `cell` back to its seed."""
    while cell != NONE:
        x, y = middle(grid, cell)
        size, cell = add_point(trail, size, x, y), surface.previous[cell]
    return size


@step
def reverse(trail: Floats, size: int) -> None:
    for point in range(size // 2):
        for axis in range(2):
            other = size - 1 - point
            trail[point, axis], trail[other, axis] = trail[other, axis], trail[point, axis]


@step
def straighten(grid: Grid, trail: Floats, size: int, taut: float) -> int:
    """Keep, in place, only the points at which bending pays. Returns how many those are."""
    trail[0, 2] = 0.0
    for point in range(1, size):
        trail[point, 2] = trail[point - 1, 2] + _between(grid, trail, point - 1, point, taut)
    kept, at = 1, 0
    while at < size - 1:
        span = size - 1 - at
        while span > 1:
            by_cells = trail[at + span, 2] - trail[at, 2]
            if _between(grid, trail, at, at + span, taut) <= by_cells * (1 + _WORTH_A_BEND):
                break
            span = span * 3 // 4
        at += span
        kept = add_point(trail, kept, trail[at, 0], trail[at, 1])
    return kept


@step
def measure(grid: Grid, trail: Floats, size: int) -> tuple[float, float]:
    """The cost and the length of a trail."""
    cost = length = 0.0
    for point in range(1, size):
        cost += _between(grid, trail, point - 1, point, 0.0)
        length += norm(trail[point, 0] - trail[point - 1, 0], trail[point, 1] - trail[point - 1, 1])
    return (cost, length) if size else (math.inf, math.inf)


@step
def _between(grid: Grid, trail: Floats, one: int, other: int, taut: float) -> float:
    x0, y0, x1, y1 = trail[one, 0], trail[one, 1], trail[other, 0], trail[other, 1]
    return weighed(line_cost(grid, x0, y0, x1, y1), norm(x1 - x0, y1 - y0), taut)
