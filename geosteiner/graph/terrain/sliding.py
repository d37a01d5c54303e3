"""Slide bends and branch points off the grid, to where their lines cost least."""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import Adjacency, directed
from geosteiner.graph.arrays import NONE, Bools, Floats, bools, floats, where
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.fermat import norm
from geosteiner.graph.forest import Forest, contracted
from geosteiner.graph.terrain.grid import Grid, line_cost
from geosteiner.graph.terrain.surface import weighed

_FINEST_STEP = 0.004
_MOST_STEPS = 30
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
# A bend must save the cost of this much of a cell. Less would only trace the cells' own edges.
_WORTH_A_BEND = 0.01


class _Slide(NamedTuple):
    forest: Forest
    children: Adjacency
    weight: Floats
    is_fixed: Bools
    is_awake: Bools
    allowed: Floats  # by vertex: the longest that its path may be
    distance: Floats
    taut: float
    halt: Bools


def slid(
    grid: Grid, forest: Forest, weight: Floats, limit: float, taut: float, sweeps: int, halt: Bools
) -> Forest:
    """Move one vertex at a time, from the roots outward. No path grows beyond `limit`."""
    forest = forest._replace(xy=forest.xy.copy())
    count, lower = len(forest.parent), where(forest.parent != NONE)
    children = directed(count, forest.parent[lower], lower)
    is_fixed, is_awake = bools(forest.is_fixed), np.ones(count, np.bool_)
    for sweep in range(sweeps):
        allowed = floats(limit * (1 - 1e-12) - forest.reach)
        distance = forest.head_start.copy()
        slide = _Slide(forest, children, weight, is_fixed, is_awake, allowed, distance, taut, halt)
        _sweep(grid, slide, 1.0 + sweep)
        if not is_awake.any():
            break
    return contracted(forest)


@lean_kernel
def _sweep(grid: Grid, slide: _Slide, angle: float) -> None:
    xy, parent, children = slide.forest.xy, slide.forest.parent, slide.children
    for at in range(len(parent)):
        above = parent[at]
        is_due = slide.is_awake[at] and not slide.is_fixed[at] and not slide.halt[0]
        slide.is_awake[at] = False
        if is_due and _improve(grid, slide, at, angle) > 5 * _FINEST_STEP:
            slide.is_awake[above] = slide.is_awake[at] = True
            for slot in range(children.start[at], children.start[at + 1]):
                slide.is_awake[children.neighbour[slot]] = True
        if above != NONE:
            length = norm(xy[at, 0] - xy[above, 0], xy[at, 1] - xy[above, 1])
            slide.distance[at] = slide.distance[above] + length


@step
def _improve(grid: Grid, slide: _Slide, at: int, angle: float) -> float:
    """A pattern search for one vertex, which returns how far it moved.

    It also tries the directions of the vertex's own lines, which is how a bend finds a corner.
    """
    xy, above = slide.forest.xy, slide.forest.parent[at]
    first, end = slide.children.start[at], slide.children.start[at + 1]
    x, y = xy[at, 0], xy[at, 1]
    least, excess, length = _judge(grid, slide, at, x, y)
    tolerated, size = max(0.0, excess), 0.13 * length / (end - first + 1)
    for _ in range(_MOST_STEPS):
        if size < _FINEST_STEP:
            break
        before, angle = least, angle + _GOLDEN_ANGLE
        for way in range(first - 5, end):
            if way < first - 1:
                turned = angle + (way - first) * math.pi / 2
                east, north = math.cos(turned), math.sin(turned)
            else:
                other = above if way < first else slide.children.neighbour[way]
                gap = max(norm(xy[other, 0] - x, xy[other, 1] - y), 1e-9)
                east, north = (xy[other, 0] - x) / gap, (xy[other, 1] - y) / gap
            cost, excess, _ = _judge(grid, slide, at, x + size * east, y + size * north)
            if cost < least * (1 - 1e-9) and excess <= tolerated:
                least, x, y = cost, x + size * east, y + size * north
        size *= 1.2 if least < before else 0.37
    bar = least * (1 + (_WORTH_A_BEND / max(length, 1.0) if end - first == 1 else 1e-9))
    for way in range(first - 1, end):  # merging with a neighbour is the simpler network
        other = above if way < first else slide.children.neighbour[way]
        cost, excess, _ = _judge(grid, slide, at, xy[other, 0], xy[other, 1])
        if cost <= bar and cost < math.inf and excess <= tolerated:
            x, y = xy[other, 0], xy[other, 1]
            break
    moved = norm(x - xy[at, 0], y - xy[at, 1])
    xy[at, 0], xy[at, 1] = x, y
    return moved


@step
def _judge(grid: Grid, slide: _Slide, at: int, x: float, y: float) -> tuple[float, float, float]:
    """With the vertex at (x, y): the cost of its lines, the worst excess, and their length."""
    xy, above = slide.forest.xy, slide.forest.parent[at]
    total = norm(xy[above, 0] - x, xy[above, 1] - y)
    cost = weighed(line_cost(grid, xy[above, 0], xy[above, 1], x, y), total, slide.taut)
    cost *= slide.weight[at]
    distance, excess = slide.distance[above] + total, -math.inf
    for slot in range(slide.children.start[at], slide.children.start[at + 1]):
        child = slide.children.neighbour[slot]
        length = norm(xy[child, 0] - x, xy[child, 1] - y)
        line = weighed(line_cost(grid, x, y, xy[child, 0], xy[child, 1]), length, slide.taut)
        cost, total = cost + slide.weight[child] * line, total + length
        excess = max(excess, distance + length - slide.allowed[child])
    return cost, excess, total
