"""The moves of the local search. None breaks a hop or length limit or drops a required vertex.

A random walk leaves the tree. Either its best first part is added, or, where it meets the tree
again, all of it is added and the worst stretch of the cycle is cut out.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Ints
from geosteiner.graph.compiled import step
from geosteiner.steiner.limits.chance import Dice, roll
from geosteiner.steiner.limits.live_tree import (
    LiveTree,
    cut,
    fits,
    hang_again,
    height,
    link,
    recount,
    tell_ancestors,
)
from geosteiner.steiner.limits.network import Network

_REQUIRED_WORTH = 1e100
_LONGEST_WALK = 256
_TYPICAL_CLIMB = 120.0  # vertices of a cycle that are tried for the cut


class Walk(NamedTuple):
    arcs: Ints
    is_on: Bools  # by vertex
    dice: Dice


class Terms(NamedTuple):
    """How a move is judged."""

    price: float  # of a unit of cost, in prizes
    least_gain: float
    most_cost: float
    patience: float  # a walk ends once it has lost this much
    pull: float  # the share of a prize that is counted as lost for moving it a whole limit away


def new_walk(network: Network, dice: Dice) -> Walk:
    return Walk(np.empty(_LONGEST_WALK + 1, np.int32), np.zeros(len(network.prize), np.bool_), dice)


@step
def try_walk(network: Network, tree: LiveTree, walk: Walk, arc: int, terms: Terms) -> bool:
    """Walk off the tree along `arc`, and make the best move that this offers, if good enough."""
    start = tree.nodes[network.tail[arc]]
    hops, length = start.hops + 0, start.length
    gain, cost, steps = 0.0, 0.0, 0
    best_gain, best_steps = terms.least_gain, 0
    while arc != NONE and steps < _LONGEST_WALK:
        hops += network.hops[arc]
        length += network.length[arc]
        cost += network.cost[arc]
        gain -= terms.price * network.cost[arc]
        vertex = network.head[arc]
        if gain < -terms.patience or not fits(network, hops, length):
            arc = NONE
        if arc == NONE or tree.nodes[vertex].level != NONE:
            break
        walk.arcs[steps], walk.is_on[vertex] = arc, True
        steps += 1
        worth, drops = _leaves_worth(network, tree, arc, hops, length, terms.price)
        worth += _worth(network, vertex)
        gain, cost = gain + worth, cost + drops
        if worth > 0 and gain > best_gain and cost <= terms.most_cost:
            best_gain, best_steps = gain, steps
        arc = _next_arc(network, tree, walk, arc)
    for position in range(steps):
        walk.is_on[network.head[walk.arcs[position]]] = False

    if arc != NONE and steps < _LONGEST_WALK:
        walk.arcs[steps] = arc
        bottom, top, saving = _best_cut(network, tree, walk, arc, hops, length, terms)
        if bottom != NONE and gain + saving > best_gain:
            kept = tree.nodes[bottom]
            saved_cost = tree.nodes[top].cost - kept.cost + network.cost[kept.feed]
            if cost - saved_cost <= terms.most_cost:
                cut(network, tree, top, bottom)
                _add_walk(network, tree, walk, steps, bottom, terms.price)
                return True
    if best_steps:
        _add_walk(network, tree, walk, best_steps, NONE, terms.price)
    return best_steps > 0


@step
def _worth(network: Network, vertex: int) -> float:
    return _REQUIRED_WORTH if network.required[vertex] else float(network.prize[vertex])


@step
def _leaf_gain(
    network: Network, tree: LiveTree, arc: int, hops: int, length: float, price: float
) -> float:
    """What an arc to a leaf of the graph gains. Nothing, for any other arc."""
    leaf = network.head[arc]
    if tree.is_leaf[leaf] and fits(network, hops + network.hops[arc], length + network.length[arc]):
        return _worth(network, leaf) - price * float(network.cost[arc])
    return 0.0


@step
def _leaves_worth(
    network: Network, tree: LiveTree, entry: int, hops: int, length: float, price: float
) -> tuple[float, float]:
    """The gain and the cost of the leaves that pay, at the head of `entry`."""
    vertex, worth, cost = network.head[entry], 0.0, 0.0
    if tree.has_leaf[vertex]:
        for arc in range(network.start[vertex], network.start[vertex + 1]):
            gain = _leaf_gain(network, tree, arc, hops, length, price)
            if gain > 0 and arc != network.twin[entry]:
                worth, cost = worth + gain, cost + network.cost[arc]
    return worth, cost


@step
def random_arc(network: Network, dice: Dice, vertex: int) -> int:
    """One of the arcs that leave a vertex, and more often a cheap one."""
    first: int = network.start[vertex]
    return first + int(roll(dice) ** 2 * (network.start[vertex + 1] - first))


@step
def _next_arc(network: Network, tree: LiveTree, walk: Walk, entry: int) -> int:
    vertex = network.head[entry]
    first, end = network.start[vertex], network.start[vertex + 1]
    arc = random_arc(network, walk.dice, vertex)
    for _ in range(end - first):
        head = network.head[arc]
        if not (tree.is_leaf[head] or walk.is_on[head] or arc == network.twin[entry]):
            return arc
        arc = arc + 1 if arc + 1 < end else first
    return NONE


@step
def _best_cut(
    network: Network, tree: LiveTree, walk: Walk, entry: int, hops: int, length: float, terms: Terms
) -> tuple[int, int, float]:
    """Where to open the cycle that `entry` closes, on the way from its head towards the root.

    Returns the vertex whose subtree moves to the walk, the top of what is dropped, and the gain.
    """
    nodes = tree.nodes
    vertex, child, walker = network.head[entry] + 0, NONE, network.tail[walk.arcs[0]] + 0
    best_bottom, best_top, best_saving = NONE, NONE, -np.inf
    bottom, bottom_worth, can_move = NONE, -np.inf, True
    moved_prize = strain = 0.0
    for _ in range(int(_TYPICAL_CLIMB / (roll(walk.dice) + 1e-3))):
        node = nodes[vertex]
        if can_move and not fits(network, hops + node.hops_below, length + node.length_below):
            hops_below, length_below = height(network, tree, vertex, child)
            can_move = fits(network, hops + hops_below, length + length_below)
        if bottom != NONE and node.required != nodes[bottom].required:
            bottom, bottom_worth = NONE, -np.inf
        if bottom == NONE and not can_move:
            break
        while nodes[walker].level > node.level:
            walker = nodes[walker].parent
        if walker == vertex:
            break
        worth = node.prize - terms.price * node.cost
        farther = (hops - node.hops) / (network.max_hops + 1)
        farther += (length - node.length) / (network.max_length + 1e-300)
        strain += terms.pull * farther * (node.prize - moved_prize)
        moved_prize = node.prize
        worth_if_moved = worth + terms.price * network.cost[node.feed] - strain
        if can_move and worth_if_moved > bottom_worth:
            bottom, bottom_worth = vertex, worth_if_moved
        if bottom_worth - worth > best_saving:
            best_bottom, best_top, best_saving = bottom, vertex, bottom_worth - worth
        if not can_move and bottom_worth - worth < -terms.patience:
            break
        hops += network.hops[network.twin[node.feed]]
        length += network.length[node.feed]
        vertex, child = node.parent, vertex
    return best_bottom, best_top, best_saving


@step
def _add_walk(
    network: Network, tree: LiveTree, walk: Walk, steps: int, loose: int, price: float
) -> None:
    """Add the first steps of the walk with their leaves, and a `loose` subtree at its end."""
    for position in range(steps):
        link(network, tree, walk.arcs[position])
    if loose != NONE:
        hang_again(network, tree, walk.arcs[steps], loose)
    for position in range(steps - 1, -1, -1):
        vertex = network.head[walk.arcs[position]]
        node = tree.nodes[vertex]
        for arc in range(network.start[vertex], network.start[vertex + 1]):
            gain = _leaf_gain(network, tree, arc, node.hops, node.length, price)
            if gain > 0 and tree.nodes[network.head[arc]].level == NONE:
                link(network, tree, arc)
                recount(network, tree, network.head[arc])
        recount(network, tree, vertex)
    tell_ancestors(network, tree, network.head[walk.arcs[0]], 1)
