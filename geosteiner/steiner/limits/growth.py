"""The tree that the published heuristics grow and cut, a path at a time."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones
from geosteiner.graph.compiled import step
from geosteiner.steiner.limits.labels import Labels
from geosteiner.steiner.limits.network import Network

COST, REVENUE = 0, 1


class Growth(NamedTuple):
    """Change `feed`, then `settle` the rest."""

    feed: Ints
    hops: Ints  # by vertex: from the root; NONE outside the tree
    children: Ints  # by vertex: how many
    order: Ints  # the first `size[0]` entries: each vertex after its parent
    size: Ints
    total: Floats  # COST and REVENUE


def bare_root(network: Network) -> Growth:
    count = len(network.prize)
    tree = Growth(
        feed=nones(count),
        hops=nones(count),
        children=np.zeros(count, np.int32),
        order=np.full(count, network.root, np.int32),
        size=np.ones(1, np.int32),
        total=np.array([0.0, network.prize[network.root]]),
    )
    tree.hops[network.root] = 0
    return tree


@step
def add_path(tree: Growth, labels: Labels, label: int) -> None:
    """Add a label's path. Where it meets the tree, the way with fewer hops stays."""
    while labels.arc[label] != NONE:
        vertex = labels.vertex[label]
        if tree.hops[vertex] == NONE or labels.hops[label] < tree.hops[vertex]:
            tree.feed[vertex] = labels.arc[label]
        label = labels.previous[label]


@step
def settle(network: Network, tree: Growth, wanted: Bools) -> None:
    """Drop what hangs from nothing or leads to no wanted vertex, and count the rest again."""
    order, feed = tree.order, tree.feed
    for position in range(1, tree.size[0]):
        tree.hops[order[position]] = NONE
    done, found = 0, 1
    while done < found:
        vertex = order[done]
        done += 1
        tree.children[vertex] = 0
        for arc in range(network.start[vertex], network.start[vertex + 1]):
            child = network.head[arc]
            if feed[child] == arc:
                tree.hops[child] = tree.hops[vertex] + network.hops[arc]
                tree.children[vertex] += 1
                order[found] = child
                found += 1
    for position in range(found - 1, 0, -1):
        vertex = order[position]
        if not (tree.children[vertex] or wanted[vertex]):
            tree.children[network.tail[feed[vertex]]] -= 1
            tree.hops[vertex] = NONE
    for vertex in range(len(feed)):
        if tree.hops[vertex] == NONE:
            feed[vertex] = NONE
    tree.size[0], tree.total[COST], tree.total[REVENUE] = 1, 0.0, network.prize[network.root]
    for position in range(1, found):
        vertex = order[position]
        if feed[vertex] != NONE:
            order[tree.size[0]] = vertex
            tree.size[0] += 1
            tree.total[COST] += network.cost[feed[vertex]]
            tree.total[REVENUE] += network.prize[vertex]


@step
def private_path_top(network: Network, tree: Growth, wanted: Bools, vertex: int) -> int:
    """The highest vertex that is in the tree only for the sake of `vertex` and what it feeds."""
    while True:
        parent = network.tail[tree.feed[vertex]]
        if parent == network.root or wanted[parent] or tree.children[parent] > 1:
            return vertex
        vertex = parent
