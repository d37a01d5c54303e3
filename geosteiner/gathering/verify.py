"""Checks a design against its problem, with none of the solvers' code."""

import math

import numpy as np

from geosteiner.gathering.problem import Design, Gathering
from geosteiner.graph.arrays import Bools, Floats, Ints, ints

_ROUNDING = 1e-9


def verify(problem: Gathering, design: Design) -> None:
    """Raise unless the design joins everyone within the limit, and carries and costs as it says."""
    xy, parent, stop, _ = design.forest
    count = len(xy)
    _check(parent[0] < 0 and stop[0] == 0, "it does not start at the sink")
    _check(((parent[1:] >= 0) & (parent[1:] < np.arange(1, count))).all(), "it is not a tree")
    _check(len(stop) == len(problem.points) and (stop >= 0).all(), "a producer is left out")
    _check((xy[stop] == problem.points).all(), "a line misses its producer")
    is_leaf = np.bincount(parent[1:], minlength=count) == 0
    _check(np.isin(np.flatnonzero(is_leaf), stop).all(), "a branch serves nobody")

    fed = np.bincount(stop[1:], problem.flow[1:], count)
    fed += np.bincount(parent[1:], design.flow[1:], count)
    _check(np.allclose(fed[1:], design.flow[1:], _ROUNDING, 0), "flow is not conserved")

    start, end = xy[parent[1:]], xy[1:]
    length = np.hypot(*(end - start).T)
    _check((length > 0).all(), "a line has no length")
    path, ancestor = np.r_[0.0, length], np.r_[0, parent[1:]]
    while ancestor.any():
        path, ancestor = path + path[ancestor], ancestor[ancestor]
    _check(path.max() <= problem.max_length * (1 + _ROUNDING), "a path is too long")

    if problem.grid is not None:
        grid = problem.grid
        line, share, cell = _pieces(start, end, grid.cost.shape[1])
        length *= np.bincount(line, share * grid.cost.flat[cell], len(start))
        _check(np.isfinite(length).all(), "a line crosses forbidden ground")
        fences = grid.first_fence[cell + 1] - grid.first_fence[cell]
        fence = np.arange(fences.sum()) + (grid.first_fence[cell + 1] - fences.cumsum()).repeat(
            fences
        )
        lines, rails = np.c_[start, end][line.repeat(fences)], grid.fences[fence]
        _check(
            not (_splits(lines, rails) & _splits(rails, lines)).any(), "a line crosses a barrier"
        )
    cost = length * _price(problem, design.flow[1:])
    slack = _ROUNDING * cost.sum()
    _check(np.allclose(cost, design.cost[1:], 1e-6, slack), "a line has the wrong cost")


def _price(problem: Gathering, flow: Floats) -> Floats:
    fixed, factor, alpha, capacity, price = problem.tariff
    if not len(capacity):
        return np.asarray(fixed + factor * np.power(flow, alpha))
    load = flow / (1 + _ROUNDING)
    single = np.where(load[:, None] <= capacity, price, math.inf).min(axis=1)
    parallel = np.ceil(load / capacity[-1]) * price[-1]
    return np.asarray(fixed + np.where(load > capacity[-1], parallel, single))


def _splits(one: Floats, other: Floats) -> Bools:
    """Whether the ends of each `other` lie on opposite sides of the line through `one`."""
    x, y = (one[:, 2:] - one[:, :2]).T
    sides = x * (other[:, 1::2].T - one[:, 1]) - y * (other[:, ::2].T - one[:, 0])
    return np.asarray((sides.min(axis=0) < -_ROUNDING) & (sides.max(axis=0) > _ROUNDING))


def _pieces(start: Floats, end: Floats, columns: int) -> tuple[Ints, Floats, Ints]:
    """Cut the lines at every grid line. By piece: its line, its share of that, and its cell."""
    every = np.arange(len(start))
    lines, shares = [every, every], [np.zeros(len(start)), np.ones(len(start))]
    for one, other in zip(start.T, end.T, strict=True):
        first = np.floor(np.minimum(one, other)) + 1
        crossed = (np.floor(np.maximum(one, other)) + 1 - first).astype(int)
        line = every.repeat(crossed)
        place = first[line] + np.arange(len(line)) - (crossed.cumsum() - crossed)[line]
        lines.append(line)
        shares.append((place - one[line]) / (other - one)[line])
    line, share = np.concatenate(lines), np.concatenate(shares)
    order = np.lexsort((share, line))
    line, share = line[order], share[order]
    piece = np.flatnonzero(np.diff(share) > 0)
    line, middle = line[piece], (share[piece] + share[piece + 1]) / 2
    column, row = (start[line] + middle[:, None] * (end - start)[line]).astype(int).T
    return ints(line), np.diff(share)[piece], ints(row * columns + column)


def _check(holds: object, fault: str) -> None:
    if not holds:
        raise AssertionError(f"the network is wrong: {fault}. This is a fault of the program.")
