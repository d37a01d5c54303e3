"""The three stages of Ananyev, Lomovitskiy, Uzhegov and Khlyupin."""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.control import RunControl
from geosteiner.gathering.finish import finished
from geosteiner.gathering.joint import path_lengths
from geosteiner.gathering.problem import SINK, Gathering
from geosteiner.gathering.starts import merged
from geosteiner.gathering.tariff import Tariff, price_of
from geosteiner.gathering.topology import (
    Journal,
    Nodes,
    commit,
    cost_of,
    new_journal,
    place,
    recompute,
    refresh_reach,
    regraft,
    sibling,
    top_down,
)
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.fermat import meeting_cost, meeting_point, norm
from geosteiner.graph.forest import Forest

_SETTLED = 1e-6
_MOST_SWEEPS = 200
_MOST_ROUNDS = 30
_RAISES = 8
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class _Stage(NamedTuple):
    limit: float
    weight: float  # of a squared excess
    distance: Floats  # by node: its path to the sink
    potential: Floats  # by node: what the flow that is being moved would cost from there
    stack: Ints
    halt: Bools


def solve_penalty(problem: Gathering, control: RunControl) -> Forest:
    return finished(problem, three_stages(problem, control))


def three_stages(problem: Gathering, control: RunControl) -> Nodes:
    """Merge, then alternate the local and global stages, raising the penalty while it is paid."""
    nodes, limit = merged(problem, control.halt), problem.max_length
    journal = new_journal(nodes)
    count = len(nodes)
    weight = cost_of(nodes) / limit**2
    distance, potential = np.zeros((2, count))
    stage = _Stage(limit, weight, distance, potential, np.empty(count, np.int32), control.halt)
    for _ in range(_RAISES):
        _local_stage(problem, nodes, journal, stage)
        for _ in range(_MOST_ROUNDS):
            control.report("rewiring")
            if not _global_stage(nodes, journal, problem.tariff, stage):
                break
            _local_stage(problem, nodes, journal, stage)
        if _excess(problem, nodes).max() <= _SETTLED * limit or control.stopped:
            break
        stage = stage._replace(weight=10 * stage.weight)
    return nodes


def _excess(problem: Gathering, nodes: Nodes) -> Floats:
    paths = path_lengths(nodes, nodes["length"])[: len(problem.points)]
    return np.maximum(0, paths - problem.max_length)


def _local_stage(problem: Gathering, nodes: Nodes, journal: Journal, stage: _Stage) -> None:
    order, total = top_down(nodes), math.inf
    for _ in range(_MOST_SWEEPS):
        _sweep(nodes, journal, order, stage)
        recompute(nodes, problem.tariff)
        before, total = total, cost_of(nodes) + stage.weight * np.sum(_excess(problem, nodes) ** 2)
        if abs(before - total) <= _SETTLED * total or stage.halt[0]:
            return


@lean_kernel
def _sweep(nodes: Nodes, journal: Journal, order: Ints, stage: _Stage) -> None:
    """Move each branch point to the optimum of its own penalised three-point problem."""
    for branch in order:
        node = nodes[branch]
        if node.right == NONE:
            continue
        left, right, parent = nodes[node.left], nodes[node.right], nodes[node.parent]
        a, b = (left.x, left.y, left.price), (right.x, right.y, right.price)
        x, y = meeting_point(a, b, (parent.x, parent.y, node.price))
        if _penalised(nodes, stage, branch, x, y)[1] > 0:
            x, y = _compass_search(nodes, stage, branch, norm(x - node.x, y - node.y))
        place(nodes, journal, branch, x, y)
        stage.distance[branch] = stage.distance[node.parent] + node.length
    commit(nodes, journal)


@step
def _penalised(nodes: Nodes, stage: _Stage, branch: int, x: float, y: float) -> tuple[float, float]:
    """The cost of a branch point's three lines with the penalty, and the penalty alone."""
    node = nodes[branch]
    left, right, parent = nodes[node.left], nodes[node.right], nodes[node.parent]
    over = stage.distance[node.parent] + norm(x - parent.x, y - parent.y) - stage.limit
    penalty = stage.weight * (
        max(0.0, over + norm(x - left.x, y - left.y) + left.reach) ** 2
        + max(0.0, over + norm(x - right.x, y - right.y) + right.reach) ** 2
    )
    a, b = (left.x, left.y, left.price), (right.x, right.y, right.price)
    return meeting_cost(x, y, a, b, (parent.x, parent.y, node.price)) + penalty, penalty


@step
def _compass_search(nodes: Nodes, stage: _Stage, branch: int, size: float) -> tuple[float, float]:
    x, y = nodes[branch].x, nodes[branch].y
    least = _penalised(nodes, stage, branch, x, y)[0]
    size = 0.1 * size + 1e-4 * stage.limit
    east, north = 1.0, 0.0
    cosine, sine = math.cos(_GOLDEN_ANGLE), math.sin(_GOLDEN_ANGLE)
    for _ in range(400):
        value = _penalised(nodes, stage, branch, x + size * east, y + size * north)[0]
        if value < least:
            least, x, y, size = value, x + size * east, y + size * north, 1.5 * size
        elif size < 1e-8 * stage.limit:
            break
        else:
            east, north = cosine * east - sine * north, sine * east + cosine * north
            size *= 0.87
    return x, y


@lean_kernel
def _global_stage(nodes: Nodes, journal: Journal, tariff: Tariff, stage: _Stage) -> int:
    """Offer each subtree the nearest point of every line that could be a better parent."""
    moves = 0
    for cut in range(1, len(nodes)):
        if nodes[cut].parent != SINK and not stage.halt[0]:
            target, x, y = _better_parent(nodes, tariff, stage, cut)
            if target != NONE:
                regraft(nodes, journal, tariff, cut, target)
                place(nodes, journal, nodes[cut].parent, x, y)
                refresh_reach(nodes, journal)
                commit(nodes, journal)
                moves += 1
    return moves


@step
def _better_parent(
    nodes: Nodes, tariff: Tariff, stage: _Stage, cut: int
) -> tuple[int, float, float]:
    moved, potential, distance = nodes[cut], stage.potential, stage.distance
    paid, path, at = 0.0, 0.0, cut
    while at != SINK:
        nodes[at].queued = 1  # marks the lines that carry the moved flow already
        paid += nodes[at].length * (moved.price if at == cut else _rate(nodes, tariff, at, cut))
        path += nodes[at].length
        at = nodes[at].parent
    least = (paid + _subtree_penalty(nodes, stage, cut, path, 0)) * (1 - _SETTLED)
    best, best_x, best_y = NONE, 0.0, 0.0
    stage.stack[0], size = nodes[SINK].left, 1
    while size:
        size -= 1
        at = stage.stack[size]
        node, above = nodes[at], nodes[nodes[at].parent]
        if at == cut or potential[node.parent] >= least:
            continue
        rate = _rate(nodes, tariff, at, cut)
        potential[at] = potential[node.parent] + rate * node.length
        distance[at] = distance[node.parent] + node.length
        east, north = node.x - above.x, node.y - above.y
        along = (moved.x - above.x) * east + (moved.y - above.y) * north
        share = min(1.0, along / node.length**2) if along > 0 else 0.0
        x, y = above.x + share * east, above.y + share * north
        gap = norm(moved.x - x, moved.y - y)
        cost = moved.price * gap + potential[node.parent] + rate * share * node.length
        if cost < least and at != moved.parent and at != sibling(nodes, cut):
            path = distance[node.parent] + share * node.length + gap
            cost += _subtree_penalty(nodes, stage, cut, path, size)
            if cost < least:
                least, best, best_x, best_y = cost, at, x, y
        if node.left != NONE:
            stage.stack[size], stage.stack[size + 1] = node.left, node.right
            size += 2
    while cut != SINK:
        nodes[cut].queued, cut = 0, nodes[cut].parent
    return best, best_x, best_y


@step
def _rate(nodes: Nodes, tariff: Tariff, line: int, cut: int) -> float:
    """What the flow of `cut` adds to the price of a metre of `line`."""
    node, flow = nodes[line], nodes[cut].flow
    if node.queued:
        return float(node.price - price_of(tariff, node.flow - flow))
    return float(price_of(tariff, node.flow + flow) - node.price)


@step
def _subtree_penalty(nodes: Nodes, stage: _Stage, top: int, path: float, floor: int) -> float:
    """The penalty below `top` if its path were `path`. It uses the stack from `floor` up."""
    total, size = 0.0, floor + 1
    stage.stack[floor], stage.distance[top] = top, path
    while size > floor:
        size -= 1
        at = stage.stack[size]
        excess = stage.distance[at] + nodes[at].reach - stage.limit
        if excess > 0 and nodes[at].left == NONE:
            total += stage.weight * excess**2
        elif excess > 0:
            for child in (nodes[at].left, nodes[at].right):
                stage.distance[child] = stage.distance[at] + nodes[child].length
                stage.stack[size] = child
                size += 1
    return total
