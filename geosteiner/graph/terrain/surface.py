"""Least-cost surfaces: Dijkstra's method on the implicit grid, with 16 neighbours."""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Floats, Ints, floats, nones
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.fermat import norm
from geosteiner.graph.heap import Heap, clear, new_heap, pop, push
from geosteiner.graph.terrain.grid import Grid, line_cost

_HALF = [(1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (2, -1), (1, 2), (1, -2)]
MOVES = np.array(_HALF + [(-x, -y) for x, y in _HALF])
_ENTRY_RADIUS = 3

# A search keeps to the points whose distances to (x0, y0) and (x1, y1) add up to the last entry.
Ellipse = tuple[float, float, float, float, float]


class Surface(NamedTuple):
    distance: Floats  # by cell; infinite where no search has been
    previous: Ints
    origin: Ints  # the point at which a cell's path starts
    reached: Ints  # the cells to reset
    reached_count: Ints  # one entry
    heap: Heap


def new_surface(grid: Grid) -> Surface:
    cells = grid.cost.size
    previous, origin, reached = nones(cells), nones(cells), np.empty(cells, np.int32)
    count = np.zeros(1, np.int32)
    return Surface(np.full(cells, np.inf), previous, origin, reached, count, new_heap(cells))


def spread(
    grid: Grid, points: Floats, head_start: Floats | None = None, *, by_length: bool = False
) -> Surface:
    """The least cost, or length, from the nearest of `points` to the middle of every cell."""
    surface = new_surface(grid)
    head_start = np.zeros(len(points)) if head_start is None else floats(head_start)
    _spread(grid, surface, floats(points), head_start, float(by_length))
    return surface


@lean_kernel
def _spread(grid: Grid, surface: Surface, points: Floats, head_start: Floats, taut: float) -> None:
    for point in range(len(points)):
        seed(grid, surface, points[point, 0], points[point, 1], point, head_start[point], taut)
    search(grid, surface, taut, NONE, (0.0, 0.0, 0.0, 0.0, math.inf))


@step
def middle(grid: Grid, cell: int) -> tuple[float, float]:
    row = cell // grid.cost.shape[1]
    return cell - row * grid.cost.shape[1] + 0.5, row + 0.5


@step
def entry_cell(grid: Grid, x: float, y: float) -> int:
    """The nearest cell whose middle a straight line from the point can reach, or NONE."""
    best, least = NONE, math.inf
    for radius in range(_ENTRY_RADIUS + 1):
        for row in range(int(y) - radius, int(y) + radius + 1):
            for column in range(int(x) - radius, int(x) + radius + 1):
                gap = norm(column + 0.5 - x, row + 0.5 - y)
                if gap < least and line_cost(grid, x, y, column + 0.5, row + 0.5) < math.inf:
                    best, least = row * grid.cost.shape[1] + column, gap
        if best != NONE:
            break
    return best


@step
def weighed(cost: float, length: float, taut: float) -> float:
    """A blend of cost (`taut` 0) and length (1), which stays infinite where the cost is."""
    return cost if cost == math.inf else cost + taut * (length - cost)


@step
def seed(
    grid: Grid, surface: Surface, x: float, y: float, origin: int, head_start: float, taut: float
) -> None:
    cell = entry_cell(grid, x, y)
    if cell != NONE:
        to_x, to_y = middle(grid, cell)
        cost = weighed(line_cost(grid, x, y, to_x, to_y), norm(to_x - x, to_y - y), taut)
        if head_start + cost < surface.distance[cell]:
            _label(surface, cell, head_start + cost, NONE, origin)


@step
def search(grid: Grid, surface: Surface, taut: float, goal: int, within: Ellipse) -> None:
    """Go on from the seeds until `goal` is settled. A move pays for each cell that it crosses."""
    cost, columns, distance = grid.cost, grid.cost.shape[1], surface.distance
    while surface.heap.size[0]:
        cell = pop(surface.heap)
        if cell == goal:
            return
        row = cell // columns
        column = cell - row * columns
        x, y = column + 0.5, row + 0.5
        if norm(x - within[0], y - within[1]) + norm(x - within[2], y - within[3]) > within[4]:
            continue
        here, so_far = cost[row, column], distance[cell]
        for move in range(16):
            across, down = MOVES[move, 0], MOVES[move, 1]
            other = cell + down * columns + across
            if distance[other] <= so_far:
                continue
            mean, length = 0.5 * (here + cost[row + down, column + across]), 1.0
            if move & 7 >= 4:
                first = cost[row + int(down / 2), column + int(across / 2)]
                second = cost[row + down - int(down / 2), column + across - int(across / 2)]
                mean, length = 0.5 * mean + 0.25 * (first + second), math.sqrt(5.0)
            elif move & 7 >= 2:
                if cost[row + down, column] + cost[row, column + across] == math.inf:
                    continue
                length = math.sqrt(2.0)
            through = so_far + weighed(mean * length, length, taut)
            if through < distance[other] and (
                not grid.near_fence[cell] or line_cost(grid, x, y, x + across, y + down) < math.inf
            ):
                _label(surface, other, through, cell, surface.origin[cell])


@step
def _label(surface: Surface, cell: int, distance: float, previous: int, origin: int) -> None:
    if surface.distance[cell] == math.inf:
        surface.reached[surface.reached_count[0]] = cell
        surface.reached_count[0] += 1
    surface.distance[cell], surface.previous[cell] = distance, previous
    surface.origin[cell] = origin
    push(surface.heap, cell, distance)


@step
def reset(surface: Surface) -> None:
    for position in range(surface.reached_count[0]):
        surface.distance[surface.reached[position]] = math.inf
    surface.reached_count[0] = 0
    clear(surface.heap)
