"""The cost grid, and the exact cost of a straight line across it."""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import Bools, Floats, Ints, floats, ints
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.fermat import norm

BORDER = 2  # closed cells all round, so that no move needs to check the bounds
_HAIR = 1e-7


class Grid(NamedTuple):
    """The point (x, y) lies in `cost[int(y), int(x)]`.

    No line may touch a cell of infinite cost, even at a corner, or a fence. Fences keep the true
    shape of forbidden ground that does not follow the cells.
    """

    cost: Floats
    fences: Floats  # x0, y0, x1, y1
    first_fence: Ints  # by cell, and one more: where its fences start
    near_fence: Bools  # by cell: whether a move from it can meet one


def new_grid(cost: Floats, fences: Floats | None = None) -> Grid:
    """Takes over `cost`, and closes its border."""
    cost = floats(cost)
    cost[:BORDER] = cost[-BORDER:] = cost[:, :BORDER] = cost[:, -BORDER:] = np.inf
    first, near = np.zeros(cost.size + 1, np.int32), np.zeros(cost.shape, np.bool_)
    if fences is None or not len(fences):
        return Grid(cost, np.empty((0, 4)), first, near.ravel())
    cell, fence = _cells_of(fences, *cost.shape)
    np.cumsum(np.bincount(cell, minlength=cost.size), out=first[1:])
    near.flat[cell] = True
    for _ in range(2):
        near[1:-1] |= near[2:] | near[:-2]
        near[:, 1:-1] |= near[:, 2:] | near[:, :-2]
    return Grid(cost, floats(fences[fence]), first, near.ravel())


def _cells_of(fences: Floats, rows: int, columns: int) -> tuple[Ints, Ints]:
    """Pairs of a cell and a fence that may touch it, by cell."""
    start, run = fences[:, :2], fences[:, 2:] - fences[:, :2]
    pieces = (np.abs(run).max(axis=1) / 0.9).astype(int) + 1
    fence = np.arange(len(fences)).repeat(pieces)
    share = (np.arange(len(fence)) - (pieces.cumsum() - pieces)[fence] + 0.5) / pieces[fence]
    middle = start[fence] + share[:, None] * run[fence]
    half = np.abs(run[fence]) / (2 * pieces[fence, None]) + 10 * _HAIR
    low, high = (
        np.clip(middle + side * half, 0, (columns - 1, rows - 1)).astype(np.int64)
        for side in (-1, 1)
    )
    cells = [y[:, 1] * columns + x[:, 0] for x in (low, high) for y in (low, high)]
    pairs = np.sort(np.concatenate(cells) * len(fences) + np.tile(fence, 4))
    pairs = pairs[np.r_[True, pairs[1:] != pairs[:-1]]]
    return ints(pairs // len(fences)), ints(pairs % len(fences))


def line_costs(grid: Grid, start: Floats, end: Floats) -> Floats:
    costs = np.empty(len(start))
    _line_costs(grid, floats(start), floats(end), costs)
    return costs


@lean_kernel
def _line_costs(grid: Grid, start: Floats, end: Floats, costs: Floats) -> None:
    for line in range(len(costs)):
        costs[line] = line_cost(grid, start[line, 0], start[line, 1], end[line, 0], end[line, 1])


@step
def line_cost(grid: Grid, x0: float, y0: float, x1: float, y1: float) -> float:
    """The integral of the multipliers along a line."""
    cost, fenced = grid.cost, len(grid.fences) > 0
    if not (_is_open(cost, x0, y0) and _is_open(cost, x1, y1)):
        return math.inf
    column, row, length = int(x0), int(y0), norm(x1 - x0, y1 - y0)
    across, down = (1 if x1 > x0 else -1), (1 if y1 > y0 else -1)
    per_column, per_row = length / abs(x1 - x0), length / abs(y1 - y0)
    next_column = abs(column + (x1 > x0) - x0) * per_column if x1 != x0 else math.inf
    next_row = abs(row + (y1 > y0) - y0) * per_row if y1 != y0 else math.inf
    total = done = 0.0
    while True:
        here = cost[row, column]
        if here == math.inf:
            return math.inf
        if fenced and _meets_fence(grid, row * cost.shape[1] + column, x0, y0, x1, y1):
            return math.inf
        until = min(next_column, next_row)
        if until >= length:
            return float(total + here * (length - done))
        total, done = total + here * (until - done), until
        at_corner = abs(next_column - next_row) < _HAIR
        if at_corner and cost[row + down, column] + cost[row, column + across] == math.inf:
            return math.inf
        if next_column < next_row:
            column, next_column = column + across, next_column + per_column
        else:
            row, next_row = row + down, next_row + per_row


@step
def _is_open(cost: Floats, x: float, y: float) -> bool:
    if not (1 < x < cost.shape[1] - 1 and 1 < y < cost.shape[0] - 1):
        return False
    west, east, north, south = int(x - _HAIR), int(x + _HAIR), int(y - _HAIR), int(y + _HAIR)
    around = cost[north, west] + cost[north, east] + cost[south, west] + cost[south, east]
    return bool(around < math.inf)


@step
def _meets_fence(grid: Grid, cell: int, x0: float, y0: float, x1: float, y1: float) -> bool:
    fences = grid.fences
    for fence in range(grid.first_fence[cell], grid.first_fence[cell + 1]):
        ax, ay, bx, by = fences[fence, 0], fences[fence, 1], fences[fence, 2], fences[fence, 3]
        a_side = (x1 - x0) * (ay - y0) - (y1 - y0) * (ax - x0)
        b_side = (x1 - x0) * (by - y0) - (y1 - y0) * (bx - x0)
        start_side = (bx - ax) * (y0 - ay) - (by - ay) * (x0 - ax)
        end_side = (bx - ax) * (y1 - ay) - (by - ay) * (x1 - ax)
        if a_side * b_side <= 0 and start_side * end_side <= 0 and (start_side or end_side):
            return True
    return False
