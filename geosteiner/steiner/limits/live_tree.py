"""A tree that is edited in place, and always knows its depths and what hangs below each vertex.

With those at hand, a move is priced and checked against the limits without a pass over the tree.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geosteiner.graph.arrays import NONE, Bools, Ints, mask_of
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.steiner.limits.network import Network

# One record for each vertex, since a move reads all of it and a city's tree outgrows the cache.
_NODE = np.dtype(
    [
        ("feed", np.int32),
        ("parent", np.int32),
        ("level", np.int32),  # edges from the root; NONE outside the tree
        ("hops", np.int32),
        ("hops_below", np.int32),  # to the farthest vertex that it feeds
        ("required", np.int32),  # in its subtree
        ("length", np.float64),
        ("length_below", np.float64),
        ("cost", np.float64),  # of its subtree and its feed
        ("prize", np.float64),  # of its subtree
    ]
)


class LiveTree(NamedTuple):
    nodes: NDArray[Any]
    queue: Ints  # scratch
    is_leaf: Bools  # of the graph, as a house on its drop is
    has_leaf: Bools


def live_tree(network: Network, feed: Ints) -> LiveTree:
    count = len(feed)
    nodes = np.zeros(count, _NODE)
    nodes["feed"] = feed
    nodes["level"] = NONE
    is_leaf = np.diff(network.start) == 1
    has_leaf = mask_of(network.tail[is_leaf[network.head]], count)
    tree = LiveTree(nodes, np.empty(count, np.int32), is_leaf, has_leaf)
    _count_all(network, tree)
    return tree


@lean_kernel
def _count_all(network: Network, tree: LiveTree) -> None:
    tree.nodes[network.root].level = 0
    for position in range(_renew_depths(network, tree, network.root) - 1, -1, -1):
        recount(network, tree, tree.queue[position])


@step
def _renew_depths(network: Network, tree: LiveTree, top: int) -> int:
    """Pass depths down from `top`. Lists its subtree in the queue, and returns how many."""
    tree.queue[0] = top
    done, found = 0, 1
    while done < found:
        vertex = tree.queue[done]
        done += 1
        for arc in range(network.start[vertex], network.start[vertex + 1]):
            if tree.nodes[network.head[arc]].feed == arc:
                link(network, tree, arc)
                tree.queue[found] = network.head[arc]
                found += 1
    return found


@step
def link(network: Network, tree: LiveTree, arc: int) -> None:
    """Feed an arc's head from its tail."""
    above, node = tree.nodes[network.tail[arc]], tree.nodes[network.head[arc]]
    node.feed, node.parent, node.level = arc, network.tail[arc], above.level + 1
    node.hops = above.hops + network.hops[arc]
    node.length = above.length + network.length[arc]


@step
def recount(network: Network, tree: LiveTree, vertex: int) -> None:
    """Work out what hangs below a vertex from its children."""
    node = tree.nodes[vertex]
    node.cost = 0.0 if node.feed == NONE else network.cost[node.feed]
    node.prize, node.required = network.prize[vertex], network.required[vertex]
    for arc in range(network.start[vertex], network.start[vertex + 1]):
        child = tree.nodes[network.head[arc]]
        if child.feed == arc:
            node.cost += child.cost
            node.prize += child.prize
            node.required += child.required
    node.hops_below, node.length_below = height(network, tree, vertex, NONE)


@step
def height(network: Network, tree: LiveTree, vertex: int, ignored: int) -> tuple[int, float]:
    """The most hops and the greatest length below a vertex, with one child ignored."""
    hops, length = 0, 0.0
    for arc in range(network.start[vertex], network.start[vertex + 1]):
        child = tree.nodes[network.head[arc]]
        if child.feed == arc and network.head[arc] != ignored:
            hops = max(hops, network.hops[arc] + child.hops_below)
            length = max(length, network.length[arc] + child.length_below)
    return hops, length


@step
def tell_ancestors(network: Network, tree: LiveTree, top: int, sign: int) -> None:
    """Add the subtree of `top` to the counts of all above it, or take it away."""
    moved = tree.nodes[top]
    cost, prize, required = sign * moved.cost, sign * moved.prize, sign * moved.required
    vertex, is_height_stale = top, True
    while vertex != network.root:
        vertex = tree.nodes[vertex].parent
        node = tree.nodes[vertex]
        node.cost += cost
        node.prize += prize
        node.required += required
        if is_height_stale and vertex != network.root:
            hops, length = height(network, tree, vertex, top if sign < 0 else NONE)
            is_height_stale = hops != node.hops_below or length != node.length_below
            node.hops_below, node.length_below = hops, length


@step
def cut(network: Network, tree: LiveTree, top: int, spared: int) -> None:
    """Remove the subtree of `top`. That of `spared` stays whole, and must be hung again."""
    tell_ancestors(network, tree, top, -1)
    if spared != NONE:
        tree.nodes[spared].feed = NONE
    if top != spared:
        for position in range(_renew_depths(network, tree, top)):
            node = tree.nodes[tree.queue[position]]
            node.feed = node.level = NONE


@step
def hang_again(network: Network, tree: LiveTree, arc: int, old_top: int) -> None:
    """Feed a loose subtree by `arc`, and turn round the path from there to its old top."""
    turned = 0
    while True:
        vertex = network.head[arc]
        old_feed = tree.nodes[vertex].feed
        link(network, tree, arc)
        tree.queue[turned] = vertex
        turned += 1
        if vertex == old_top:
            break
        arc = network.twin[old_feed]
    for position in range(turned - 1, -1, -1):
        recount(network, tree, tree.queue[position])
    _renew_depths(network, tree, tree.queue[0])


@step
def fits(network: Network, hops: int, length: float) -> bool:
    return hops <= network.max_hops and length <= network.max_length
