"""Simulated annealing within the limits. A price on cost holds the tree near the budget."""

import math

import numpy as np

from geosteiner.graph.arrays import Ints, ints
from geosteiner.steiner.limits.construct import Pruner
from geosteiner.steiner.limits.contest import Contest
from geosteiner.steiner.limits.live_tree import live_tree
from geosteiner.steiner.limits.moves import new_walk
from geosteiner.steiner.limits.network import Network, arcs_of
from geosteiner.steiner.limits.sweeps import Climate, Record, sweep

_STAGES = 40
# In units of the mean cost of the tree's edges.
_COLD, _PATIENCE = 0.05, 6.0
# Short runs do best with few drops, since a walk seldom finds its way back to a dropped branch.
_MOST_DROP_RATE, _SWEEPS_FOR_MOST_DROPS = 0.3, 20_000
# The price falls by these shares while what is left of the budget is spent.
_DISCOUNTS = (0.0, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 1.0)


def anneal(contest: Contest, feed: Ints, sweeps: int, heat: float) -> None:
    """Cool a tree from `heat` and offer the best one met. It may start over the budget.

    If the time would not suffice for all the sweeps, it cools faster.
    """
    network, control = contest.network, contest.control
    climate = _climate(contest, feed)._replace(
        stiffness=1 / network.budget if network.budget else 0.0,
        drop_rate=_MOST_DROP_RATE * min(1.0, sweeps / _SWEEPS_FOR_MOST_DROPS),
    )
    tree, walk, record = live_tree(network, feed), new_walk(network, contest.dice), _record(feed)
    price, stage, seconds = contest.price, 0.0, control.remaining
    stride = max(1, min(sweeps // _STAGES, 10_000_000 // len(feed)))
    while stage < 1 and not control.stopped:
        contest.report("improving the plan")
        now = climate._replace(temperature=climate.temperature * heat * (_COLD / heat) ** stage)
        price = sweep(network, tree, walk, record, now, price, stride, control.halt)
        time_used = 1 - control.remaining / seconds if math.isfinite(seconds) else 0.0
        stage = max(stage + stride / sweeps, (time_used - 0.1) / 0.8)
    polish(contest, ints(tree.nodes["feed"]))
    polish(contest, record.feed)


def polish(contest: Contest, feed: Ints) -> None:
    """Prune any tree to fit the limits, make the moves that gain, and offer it."""
    network = contest.network
    feed, price = Pruner(network, feed).within_budget(contest.least_price)
    contest.offer(feed)
    if contest.control.stopped:
        return
    price = max(price, contest.price)
    climate = _climate(contest, feed)._replace(temperature=0.0, is_strict=True)
    tree, walk, record = live_tree(network, feed), new_walk(network, contest.dice), _record(feed)
    sweeps = max(2, min(10, 200_000 // len(feed)))
    for discount in _DISCOUNTS if price > contest.least_price else _DISCOUNTS[:3]:
        now = price - discount * (price - contest.least_price)
        sweep(network, tree, walk, record, climate, now, sweeps, contest.control.halt)
    contest.offer(Pruner(network, record.feed).at_price(contest.cost_weight))


def _climate(contest: Contest, feed: Ints) -> Climate:
    edge_cost = _mean_cost(contest.network, feed)
    return Climate(
        temperature=edge_cost,
        patience=_PATIENCE * edge_cost,
        cost_weight=contest.cost_weight,
        least_price=contest.least_price,
        stiffness=0.0,
        drop_rate=0.0,
        is_strict=False,
    )


def _mean_cost(network: Network, feed: Ints) -> float:
    for costs in network.cost[arcs_of(feed)], network.cost:
        if costs.any():
            return float(costs[costs > 0].mean())
    return 1.0


def _record(feed: Ints) -> Record:
    return Record(feed.copy(), np.array([-1.0, 0.0, 0.0]))
