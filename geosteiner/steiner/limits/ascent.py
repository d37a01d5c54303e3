"""Dual ascent on a directed model: a quick bound, fewer arcs, and hints for trees."""

import math

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import Bools, Floats, floats, where
from geosteiner.steiner.exact.dual_ascent import Ascent, ascend
from geosteiner.steiner.limits.anneal import polish
from geosteiner.steiner.limits.construct import merged_paths
from geosteiner.steiner.limits.contest import Contest
from geosteiner.steiner.limits.corridors import paid_for_detours
from geosteiner.steiner.limits.labels import paths_from_root
from geosteiner.steiner.limits.lagrange import refund
from geosteiner.steiner.limits.layers import (
    Model,
    arborescence,
    by_arc,
    compacted,
    projected,
    through,
    whole_model,
    with_arcs,
)

_PRICE_STEPS = 10
_WHOLE = 1e-6
_ROUNDING = 1e-11
_LENGTH_GRAINS = 64  # paths whose lengths differ by less than this share of the limit count as one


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
        ascent = _ascended(contest, model, price, contest.control, rng)
        bound = ascent.bound
        contest.prove(bound)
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
    return compacted(contest.network, model), best_price


def bound_quickly(contest: Contest, share: float) -> None:
    """One ascent on the network itself, for a graph too large for more."""
    network = contest.network
    if contest.is_over or not (network.length.any() or network.hops.any()):
        return
    contest.report("bounding within the limits")
    model = whole_model(network)
    contest.prove(_ascended(contest, model, contest.price, contest.control.share(share)).bound)


def _ascended(
    contest: Contest,
    model: Model,
    price: float,
    control: RunControl,
    rng: np.random.Generator | None = None,
) -> Ascent:
    """An ascent that heeds the limits which the model does not keep. Its bound is on the loss."""
    network = contest.network
    arcs = arborescence(network, model, price)
    ascent = ascend(arcs, control, rng=rng)
    bound, limits = ascent.bound, [(network.length, network.max_length)]
    if model.node_count == len(network.prize):
        limits.append((floats(network.hops), float(network.max_hops)))
    for amount, limit in limits:
        if amount.any() and math.isfinite(bound) and not control.stopped:
            length = by_arc(model, amount)
            bound += paid_for_detours(arcs, ascent.reduced, length, limit, control.halt)
    return ascent._replace(bound=bound * (1 - _ROUNDING) - refund(contest.problem, price))


def _without_dear_arcs(contest: Contest, model: Model, ascent: Ascent, slack: float) -> Model:
    network = contest.network
    customers = where(network.required | (network.prize > 0))
    lightest = through(model, ascent.reduced[: len(model.tail)], network.root, customers)
    contest.exclude_above_cutoff()
    return with_arcs(model, lightest <= slack)


def _follow(contest: Contest, model: Model, ascent: Ascent) -> None:
    network = contest.network
    is_paid = projected(network, model, floats(ascent.reduced[: len(model.tail)] == 0)) > 0
    wanted = network.required | (network.prize > 0)
    follow_hints(contest, network.cost * np.where(is_paid, 0.05, 1.0), wanted)


def follow_values(contest: Contest, model: Model, values: Floats) -> None:
    """Offer a tree along the arcs that a relaxation uses: that very tree, if they form one."""
    network = contest.network
    arcs, left_out = np.split(values, [len(model.tail)])
    used = np.clip(projected(network, model, arcs), 0, 1)
    wanted = (left_out[: len(network.prize)] < 0.5) & (network.required | (network.prize > 0))
    if np.minimum(values, 1 - values).max() <= _WHOLE:
        follow_hints(contest, np.where(used > 0.5, 0.0, np.inf), wanted, is_tree=True)
    else:
        follow_hints(contest, floats(network.cost * (1.01 - used)), wanted)


def follow_hints(contest: Contest, weight: Floats, wanted: Bools, *, is_tree: bool = False) -> None:
    """Offer a tree of the lightest paths. With `is_tree`, the arcs of finite weight form one."""
    network = contest.network
    is_coarse = math.isfinite(network.max_length) and not is_tree
    grain = network.max_length / _LENGTH_GRAINS if is_coarse else 0.0
    halt = None if is_tree else contest.control.halt
    feed = merged_paths(paths_from_root(network, weight, halt, grain=grain), wanted)
    if is_tree:
        contest.offer(feed)
    polish(contest, feed)
