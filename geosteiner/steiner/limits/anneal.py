"""Simulated annealing within the limits. A price on cost holds the tree near the budget."""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import Ints, ints
from geosteiner.steiner.limits.construct import Pruner
from geosteiner.steiner.limits.contest import Contest
from geosteiner.steiner.limits.live_tree import live_tree
from geosteiner.steiner.limits.moves import new_walk
from geosteiner.steiner.limits.network import Network, arcs_of
from geosteiner.steiner.limits.sweeps import Climate, Record, sweep

_STAGES = 40
_VISITS_PER_STAGE = 5_000_000  # at most, so that progress is told and the clock is read
_COLD = 0.05  # in mean costs of an edge
_PATIENCE = 4.0  # in mean costs of a stretch between junctions
_EARLY = 0.8  # the share of a run over which the pull and the discount fade
# A walk seldom finds its way back to a branch that was dropped, so only long runs drop good ones.
_DROP_RATE, _SWEEPS_FOR_DROPS = 0.2, 2000
# The price falls by these shares while what is left of the budget is spent.
_DISCOUNTS = (0.0, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 1.0)


class Run(NamedTuple):
    sweeps: int
    heat: float  # the first temperature, in mean costs of an edge
    pull: float  # at first. It straightens the trunks, which leaves the twigs room for detours
    discount: float = 0.1  # on cost, at first. The tree then spreads to districts that may pay


def anneal(contest: Contest, feed: Ints, run: Run) -> None:
    """Cool a tree and offer the best one met. If time is too short for that, cool it faster."""
    network, control = contest.network, contest.control
    climate = _climate(contest, feed)._replace(
        stiffness=1 / network.budget if network.budget else 0.0,
        drop_rate=_DROP_RATE if run.sweeps >= _SWEEPS_FOR_DROPS else 0.0,
    )
    tree, walk, record = live_tree(network, feed), new_walk(network, contest.dice), _record(feed)
    price, stage, seconds = contest.price, 0.0, control.remaining
    stride = max(1, min(run.sweeps // _STAGES, _VISITS_PER_STAGE // len(feed)))
    while stage < 1 and not control.stopped:
        contest.report("improving the plan")
        early = max(0.0, 1 - stage / _EARLY)
        temperature = climate.temperature * run.heat * (_COLD / run.heat) ** stage
        now = climate._replace(temperature=temperature, pull=run.pull * early**2)
        if early and not climate.stiffness:  # a district may pay only once its tree has settled
            now = now._replace(largest_drop=climate.patience)
        if not climate.stiffness:
            price = contest.price * (1 - run.discount * early)
        price = sweep(network, tree, walk, record, now, price, stride, control.halt)
        time_used = 1 - control.remaining / seconds if 0 < seconds < math.inf else 0.0
        stage = max(stage + stride / run.sweeps, (time_used - 0.1) / 0.8)
    if climate.stiffness:  # the last tree may be a little over the budget, and better once cut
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
    network = contest.network
    edge_cost = _mean_cost(network, feed)
    is_street = np.diff(network.start)[network.head] > 1
    is_junction = np.bincount(network.tail[is_street], minlength=len(feed)) > 2
    edges_per_stretch = len(feed) / max(1, int(is_junction.sum()))
    return Climate(
        temperature=edge_cost,
        patience=_PATIENCE * edge_cost * edges_per_stretch,
        cost_weight=contest.cost_weight,
        least_price=contest.least_price,
        stiffness=0.0,
        drop_rate=0.0,
        largest_drop=math.inf,
        pull=0.0,
        is_strict=False,
    )


def _mean_cost(network: Network, feed: Ints) -> float:
    for costs in network.cost[arcs_of(feed)], network.cost:
        if costs.any():
            return float(costs[costs > 0].mean())
    return 1.0


def _record(feed: Ints) -> Record:
    return Record(feed.copy(), np.array([-1.0, 0.0, 0.0]))
