"""Simulated annealing over topologies. Each move is judged after its surroundings have relaxed."""

import math
from typing import NamedTuple

from geosteiner.gathering.dice import Dice, below, uniform
from geosteiner.gathering.moves import Move, estimate, make, relax
from geosteiner.gathering.problem import SINK
from geosteiner.gathering.tariff import Tariff
from geosteiner.gathering.topology import (
    Journal,
    Nodes,
    commit,
    common_ancestor,
    refresh_reach,
    sibling,
    undo,
)
from geosteiner.graph.adjacency import Adjacency
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints
from geosteiner.graph.compiled import lean_kernel, step

# Relaxing seldom wins back more than this share of the cost of the old and the new line.
_HOPE = 0.06
_TRIES_PER_VISIT = 8


class Search(NamedTuple):
    near: Adjacency
    spacing: Floats  # by producer: how far away its neighbours are
    dice: Dice
    queue: Ints
    stack: Ints
    distance: Floats
    limit: float
    halt: Bools


@lean_kernel
def anneal(
    nodes: Nodes,
    journal: Journal,
    tariff: Tariff,
    search: Search,
    sweeps: int,
    heat: float,
    stiffness: float,
) -> int:
    """Try moves around each producer in turn, and return the work done.

    `heat` is a share of the cost of a typical line at that place. A limit enters as an augmented
    Lagrangian: the producers' tensions, and a quadratic term of the given `stiffness`.
    """
    limited, work = search.limit < math.inf, 0
    surplus = _surplus(nodes, search, stiffness)[0] if limited else 0.0
    for attempt in range(sweeps * (len(search.spacing) - 1) * _TRIES_PER_VISIT):
        if search.halt[0]:
            break
        producer = 1 + attempt // _TRIES_PER_VISIT % (len(search.spacing) - 1)
        move = _propose(nodes, search, producer)
        work += 4
        if move[0] == NONE:
            continue
        scale = search.spacing[producer] * nodes[move[0]].price
        allowed = -heat * scale * math.log(uniform(search.dice))
        change, stake, x, y = estimate(nodes, tariff, move)
        if change > allowed + _HOPE * stake:
            continue
        size = make(nodes, journal, tariff, move, x, y, search.queue)
        work += relax(nodes, journal, search.queue, size, 0.02 * heat * scale) + journal.size[0]
        change, new_surplus = _change(nodes, journal), 0.0
        if limited and change < allowed + min(surplus, _HOPE * stake):
            refresh_reach(nodes, journal)
            new_surplus, visited = _surplus(nodes, search, stiffness)
            change += new_surplus - surplus
            work += visited // 8
        if change < allowed:
            commit(nodes, journal)
            surplus = new_surplus
        else:
            undo(nodes, journal)
    return work


@step
def _propose(nodes: Nodes, search: Search, producer: int) -> Move:
    """Join something above `producer` to something near it, on the map or in the tree."""
    dice, near, top = search.dice, search.near, nodes[SINK].left
    handle, kind = _climb(nodes, dice, producer), uniform(dice)
    if handle == top:
        return NONE, NONE, NONE, NONE
    if kind < 0.7:
        first = near.start[producer]
        target = near.neighbour[first + below(dice, near.start[producer + 1] - first)]
        target = top if target == SINK else _climb(nodes, dice, target)
    else:
        target = top if kind > 0.98 else _wander(nodes, dice, handle)
    ancestor = common_ancestor(nodes, handle, target)
    cut = handle
    if ancestor != handle and uniform(dice) < 0.4:
        cut = _long_line(nodes, dice, handle, ancestor)
    if ancestor == handle or target == nodes[cut].parent or target == sibling(nodes, cut):
        return NONE, NONE, NONE, NONE
    return cut, handle, target, ancestor


@step
def _climb(nodes: Nodes, dice: Dice, at: int) -> int:
    for _ in range(int(-2.2 * math.log(uniform(dice)))):
        if nodes[at].parent != SINK:
            at = nodes[at].parent
    return at


@step
def _wander(nodes: Nodes, dice: Dice, at: int) -> int:
    """Go a few lines up the tree, and then a few down another branch."""
    while nodes[nodes[at].parent].parent != SINK and uniform(dice) < 0.6:
        at = nodes[at].parent
    if uniform(dice) < 0.3:
        return int(nodes[at].parent)
    at = sibling(nodes, at)
    while nodes[at].left != NONE and uniform(dice) < 0.6:
        at = nodes[at].left if uniform(dice) < 0.5 else nodes[at].right
    return at


@step
def _long_line(nodes: Nodes, dice: Dice, at: int, end: int) -> int:
    best, longest = at, 0.0
    while at != end:
        if nodes[at].length > longest:
            best, longest = at, nodes[at].length * (0.6 + 0.4 * uniform(dice))
        at = nodes[at].parent
    return best


@step
def _change(nodes: Nodes, journal: Journal) -> float:
    change = 0.0
    for entry in range(journal.size[0]):
        now, was = nodes[journal.node[entry]], journal.was[entry]
        change += (now.price + now.tension) * now.length - (was.price + was.tension) * was.length
    return change


@step
def _surplus(nodes: Nodes, search: Search, stiffness: float) -> tuple[float, int]:
    """What the augmented Lagrangian adds to its linear part, and the nodes visited to find it."""
    total, visited, size = 0.0, 0, 1
    search.stack[0] = nodes[SINK].left
    while size:
        size -= 1
        visited += 1
        at = search.stack[size]
        node = nodes[at]
        search.distance[at] = search.distance[node.parent] + node.length
        excess = search.distance[at] + node.reach - search.limit
        if excess <= 0 and node.tension == 0:
            continue
        if node.left == NONE:
            felt = max(excess, -node.tension / stiffness)
            total += node.tension * (felt - excess) + 0.5 * stiffness * felt**2
        else:
            search.stack[size], search.stack[size + 1] = node.left, node.right
            size += 2
    return total, visited
