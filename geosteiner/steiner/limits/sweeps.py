"""Sweeps of random moves over a tree, at one temperature."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.steiner.limits.chance import roll
from geosteiner.steiner.limits.live_tree import LiveTree, cut
from geosteiner.steiner.limits.moves import Terms, Walk, random_arc, try_walk
from geosteiner.steiner.limits.network import Network

_ARCS_PER_TRY = 8
_SMALL_GRAPH = 4096  # vertices, up to which the best tree is looked for after every move
_ROUNDING = 1e-12
_DRIFT = 0.02  # the share of a rise in price that lasts, after each sweep


class Climate(NamedTuple):
    """Temperature and patience are amounts of cost, so they follow its price."""

    temperature: float
    patience: float
    cost_weight: float  # in the objective: 1 for profit, 0 for revenue
    least_price: float
    stiffness: float  # the price rises by this share for each unit of cost over the budget
    drop_rate: float  # how often a branch that pays is considered for dropping
    largest_drop: float  # the most cost that may be dropped at once
    pull: float  # towards the root: see `Terms`
    is_strict: bool  # whether moves that pass the budget are refused


class Record(NamedTuple):
    feed: Ints
    score: Floats  # required vertices, value and cost


@lean_kernel
def sweep(
    network: Network,
    tree: LiveTree,
    walk: Walk,
    record: Record,
    climate: Climate,
    price: float,
    sweeps: int,
    halt: Bools,
) -> float:
    """Try a move or so from each vertex of the tree, `sweeps` times. Returns the new price."""
    nodes, dice = tree.nodes, walk.dice
    whole = nodes[network.root]
    for _ in range(sweeps):
        for vertex in range(len(nodes)):
            node = nodes[vertex]
            if node.level == NONE or halt[0]:
                continue
            now = _price_now(climate, price, whole.cost - network.budget)
            loss = node.prize - now * node.cost
            is_spare = node.feed != NONE and not node.required and node.cost <= climate.largest_drop
            has_moved = is_spare and _is_dropped(walk, climate, loss, now)
            if has_moved:
                cut(network, tree, vertex, NONE)
            degree = network.start[vertex + 1] - network.start[vertex]
            for _ in range(0 if has_moved else (degree + _ARCS_PER_TRY - 1) // _ARCS_PER_TRY):
                arc = random_arc(network, dice, vertex)
                if nodes[network.head[arc]].feed == arc or node.feed == network.twin[arc]:
                    continue
                terms = Terms(
                    now,
                    now * climate.temperature * np.log(1.0 - roll(dice)),
                    max(network.budget - whole.cost, 0.0) if climate.is_strict else np.inf,
                    now * climate.patience / (roll(dice) + 1e-6),
                    climate.pull,
                )
                has_moved |= try_walk(network, tree, walk, arc, terms)
            if has_moved and len(nodes) <= _SMALL_GRAPH:
                _keep_if_best(network, tree, record, climate.cost_weight)
        _keep_if_best(network, tree, record, climate.cost_weight)
        now = _price_now(climate, price, whole.cost - network.budget)
        price += _DRIFT * (now - price)
        if halt[0]:
            break
    return price


@step
def _price_now(climate: Climate, price: float, overrun: float) -> float:
    if not climate.stiffness:
        return price
    return max(price * (1 + min(max(climate.stiffness * overrun, -0.8), 4.0)), climate.least_price)


@step
def _is_dropped(walk: Walk, climate: Climate, loss: float, price: float) -> bool:
    heat = price * climate.temperature
    if loss < 0 or loss > 12 * heat:
        return loss < 0
    return bool(roll(walk.dice) < climate.drop_rate * np.exp(-loss / heat))


@step
def _keep_if_best(network: Network, tree: LiveTree, record: Record, cost_weight: float) -> None:
    whole, score = tree.nodes[network.root], record.score
    value = whole.prize - cost_weight * whole.cost
    noise = _ROUNDING * (whole.prize + cost_weight * whole.cost)
    is_cheaper = value >= score[1] - noise and whole.cost < score[2] * (1 - _ROUNDING)
    is_better = whole.required > score[0] or value > score[1] + noise or is_cheaper
    if is_better and whole.cost <= network.budget:
        score[0], score[1], score[2] = whole.required, value, whole.cost
        for vertex in range(len(record.feed)):
            record.feed[vertex] = tree.nodes[vertex].feed
