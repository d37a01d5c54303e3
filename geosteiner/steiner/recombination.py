"""Search the union of several good trees, which is thin enough to be solved all but exactly."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from geosteiner.graph.arrays import Bools, Floats
from geosteiner.steiner.exact.incumbent import present_best, tree_along
from geosteiner.steiner.heuristics.local_search import improve
from geosteiner.steiner.heuristics.pruning import best_within
from geosteiner.steiner.reductions.reduction import restrict
from geosteiner.steiner.search import Search

_TREES = 6
_THIN = 0.4  # around a tree with more of the edges, the union is as hard as the whole
_NOISE = 0.2  # the spread of the logarithm of each cost


def recombine(search: Search, values: Floats, search_union: Callable[[Search], None]) -> bool:
    """Returns whether the best tree has improved.

    The other trees are built on shaken costs, and trust the relaxation's `values` more or less.
    """
    network, control, before = search.network, search.control, search.upper
    best = present_best(search)
    if best.subtree.used.sum() > _THIN * network.edge_count:
        return False
    is_arc = np.arange(len(values)) < 2 * network.edge_count

    def varied_tree(rng: np.random.Generator, trust: float) -> Bools:
        cost = network.cost * rng.lognormal(0, _NOISE, network.edge_count)
        guide = np.where(is_arc, trust * values, values)
        held = tree_along(replace(network, cost=cost), guide, control).held
        return improve(network, best_within(network, held), control, rounds=1).subtree.held

    with ThreadPoolExecutor(control.threads) as pool:
        trees = pool.map(varied_tree, search.rng.spawn(_TREES), np.linspace(0, 1, _TREES))
        union = restrict(network, vertices=np.any([best.subtree.held, *trees], axis=0))
    if control.stopped:
        return False
    part = Search(union.network, control.share(gap=0), tolerance=search.spare / 4)
    search_union(part)
    held = union.lift(part.best_tree()).held
    search.offer(improve(network, best_within(network, held), control).subtree, "recombining")
    return search.upper < before
