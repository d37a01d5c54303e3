"""Build trees that meet the limits, and prune them."""

import math

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, ints, nones, where
from geosteiner.graph.compiled import lean_kernel
from geosteiner.graph.trees import Tree
from geosteiner.steiner.limits.labels import Labels
from geosteiner.steiner.limits.network import Network, arcs_of, depths, tree_of

_BISECTIONS = 24


def merged_paths(labels: Labels, wanted: Bools, *, hops_first: bool = True) -> Ints:
    """One tree from the cheapest path to each wanted vertex.

    Where paths meet, the more direct one stays. That keeps any one limit, but may break the
    second of two, so prune the tree afterwards.
    """
    is_taken = np.zeros(labels.used[0], np.bool_)
    ends = labels.cheapest[wanted]
    is_taken[ends[ends != NONE]] = True
    _mark_earlier(labels.previous, is_taken)
    taken = where(is_taken)
    keys = labels.length[taken], labels.hops[taken]
    taken = taken[np.lexsort(keys if hops_first else keys[::-1])]
    vertices, first = np.unique(labels.vertex[taken], return_index=True)
    feed = nones(len(wanted))
    feed[vertices] = labels.arc[taken[first]]
    return feed


@lean_kernel
def _mark_earlier(previous: Ints, is_taken: Bools) -> None:
    for label in range(len(is_taken) - 1, 0, -1):
        if is_taken[label]:
            is_taken[previous[label]] = True


def mended(network: Network, feed: Ints, direct: Labels) -> Ints:
    """The tree with `direct` paths to those of its customers that lie beyond the limits."""
    is_customer = network.required | (network.prize > 0)
    too_far = (feed != NONE) & is_customer & ~_within_limits(network, tree_of(network, feed))
    return with_direct_paths(feed, direct, too_far)


def with_direct_paths(feed: Ints, direct: Labels, wanted: Bools) -> Ints:
    """The tree with `direct` paths laid over it. Under one limit, no vertex ends up farther."""
    shortcuts = merged_paths(direct, wanted)
    return ints(np.where(shortcuts != NONE, shortcuts, feed))


def _within_limits(network: Network, tree: Tree) -> Bools:
    fits: Bools = depths(tree, network.hops) <= network.max_hops
    return fits & (depths(tree, network.length) <= network.max_length)


class Pruner:
    """The best subtrees of one tree, which itself may break the limits."""

    def __init__(self, network: Network, feed: Ints) -> None:
        self._network = network
        tree = tree_of(network, feed)
        fits = _within_limits(network, tree)
        self._tree = tree._replace(order=ints(tree.order[fits[tree.order]]))
        self._prize = np.where(network.required, np.inf, network.prize)

    def at_price(self, price: float) -> Ints:
        """The subtree with the most prizes less `price` times its cost."""
        feed = nones(len(self._prize))
        _prune(self._tree, self._network.cost, price, self._prize.copy(), feed)
        return feed

    def within_budget(self, least_price: float) -> tuple[Ints, float]:
        """The best subtree at the least price that keeps the budget, if any, and that price."""
        feed = self.at_price(least_price)
        if self._is_affordable(feed):
            return feed, least_price
        costs, prizes = self._network.cost[arcs_of(feed)], self._network.prize
        high = 2 * float(prizes.sum() / costs[costs > 0].min()) + least_price
        low = max(least_price, float(prizes[prizes > 0].min(initial=high) / costs.sum()) / 2)
        for _ in range(_BISECTIONS):
            middle = math.sqrt(low * high)
            if self._is_affordable(self.at_price(middle)):
                high = middle
            else:
                low = middle
        return self.at_price(high), high

    def _is_affordable(self, feed: Ints) -> bool:
        return bool(self._network.cost[arcs_of(feed)].sum() <= self._network.budget)


@lean_kernel
def _prune(tree: Tree, cost: Floats, price: float, worth: Floats, feed: Ints) -> None:
    for position in range(len(tree.order) - 1, 0, -1):
        vertex = tree.order[position]
        worth[vertex] -= price * cost[tree.edge[vertex]]
        if worth[vertex] > 0:
            worth[tree.parent[vertex]] += worth[vertex]
    for position in range(1, len(tree.order)):
        vertex = tree.order[position]
        parent = tree.parent[vertex]
        if worth[vertex] > 0 and (parent == tree.order[0] or feed[parent] != NONE):
            feed[vertex] = tree.edge[vertex]
