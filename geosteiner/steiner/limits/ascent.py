"""Dual ascent on a directed model: a quick bound, fewer arcs, and hints for trees."""

import math

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, floats, where
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.exact.dual_ascent import Ascent, ascend
from geosteiner.steiner.limits.anneal import polish
from geosteiner.steiner.limits.construct import merged_paths
from geosteiner.steiner.limits.contest import Contest
from geosteiner.steiner.limits.labels import paths_from_root
from geosteiner.steiner.limits.lagrange import refund
from geosteiner.steiner.limits.layers import Model, by_arc, through, with_arcs
from geosteiner.steiner.limits.network import Network

_PRICE_STEPS = 10
_ROUNDING = 1e-11
_LENGTH_GRAINS = 64  # paths whose lengths differ by less than this share of the limit count as one


def arborescence(network: Network, model: Model, price: float) -> Arborescence:
    prize = np.zeros(model.node_count)
    prize[: len(network.prize)] = np.where(network.required, np.inf, network.prize)
    prize[network.root] = np.inf
    cost = price * by_arc(model, network.cost)
    return Arborescence(model.tail, model.head, cost, prize, network.root)


def narrowed(contest: Contest, model: Model) -> tuple[Model, float]:
    """The model without the arcs that no better tree can use, and the price that bounds best.

    The bound is close to concave in the price, so a pattern search finds its top.
    """
    rng = np.random.default_rng(contest.control.seed)
    best_bound, best_price, price, factor = -math.inf, contest.price, contest.price, 1.3
    for _ in range(_PRICE_STEPS):
        if contest.is_over:
            break
        contest.report("bounding within the limits")
        ascent = ascend(arborescence(contest.network, model, price), contest.control, rng=rng)
        bound = ascent.bound * (1 - _ROUNDING) - refund(contest.problem, price)
        contest.prove(min(bound, contest.target))
        if contest.is_over:
            break
        if bound > best_bound:
            best_bound, best_price = bound, price
            _follow(contest, model, ascent)
        else:
            factor **= -0.6
        model = _without_dear_arcs(contest, model, ascent, contest.cutoff - bound)
        if contest.problem.budget is not None:
            price = max(best_price * factor, contest.least_price)
    return model, best_price


def _without_dear_arcs(contest: Contest, model: Model, ascent: Ascent, slack: float) -> Model:
    network = contest.network
    customers = where(network.required | (network.prize > 0))
    lightest = through(model, ascent.reduced[: len(model.tail)], network.root, customers)
    contest.exclude_above_cutoff()
    return with_arcs(model, lightest <= slack)


def _follow(contest: Contest, model: Model, ascent: Ascent) -> None:
    is_paid = ascent.reduced[: len(model.tail)] == 0
    follow_hints(contest, 0.95 * np.minimum(projected(contest.network, model, 1.0 * is_paid), 1))


def projected(network: Network, model: Model, values: Floats) -> Floats:
    """For each of the network's arcs, the sum over its copies."""
    is_copy = model.origin != NONE
    return floats(np.bincount(model.origin[is_copy], values[is_copy], len(network.head)))


def follow_hints(contest: Contest, discount: Floats, wanted: Bools | None = None) -> None:
    """Offer a tree of the cheapest paths, where each arc costs less by its share `discount`."""
    network = contest.network
    weight = network.cost * (1 - discount)
    grain = network.max_length / _LENGTH_GRAINS if math.isfinite(network.max_length) else 0.0
    labels = paths_from_root(network, weight, contest.control.halt, grain=grain)
    wanted = network.required | (network.prize > 0) if wanted is None else wanted
    polish(contest, merged_paths(labels, wanted))
