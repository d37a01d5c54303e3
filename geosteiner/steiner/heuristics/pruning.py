"""Strong pruning (Johnson, Minkoff and Phillips): the best subtree of a given tree."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, floats, nones
from geosteiner.graph.compiled import lean_kernel
from geosteiner.graph.spanning import SpanningForest, spanning_forest
from geosteiner.graph.trees import Tree
from geosteiner.steiner.network import Graph, Network, Subtree


class PrunedTree(NamedTuple):
    subtree: Subtree
    hanging: Tree  # its order is depth-first, so the vertices of a branch stand together
    value: float  # infinite if a required vertex is left out


def prune(network: Network, used: Bools) -> PrunedTree:
    """Keep those branches of the root's tree in the forest `used` that earn more than they cost."""
    count = network.vertex_count
    subtree = Subtree(np.zeros(count, np.bool_), np.zeros(network.edge_count, np.bool_))
    tree = Tree(nones(count), nones(count), np.empty(count, np.int32))
    stack = np.empty(count, np.int32)
    kept = _prune(network.graph, network.root, used, tree, network.prize.copy(), stack, subtree)
    return PrunedTree(subtree, tree._replace(order=tree.order[:kept]), network.value(subtree))


def as_columns(network: Network, tree: PrunedTree) -> Floats:
    """The tree as values of the directed model's columns."""
    below = tree.hanging.order[1:]
    edge = tree.hanging.edge[below]
    values = floats(np.append(np.zeros(2 * network.edge_count), ~tree.subtree.held))
    values[np.where(network.head[edge] == below, edge, edge + network.edge_count)] = 1
    return values


def span(network: Network, held: Bools) -> SpanningForest:
    """The cheapest forest on the `held` vertices."""
    inside = held[network.tail] & held[network.head]
    ranked = network.by_cost[inside[network.by_cost]]
    return spanning_forest(network.vertex_count, network.tail, network.head, ranked)


def best_within(network: Network, held: Bools) -> PrunedTree:
    return prune(network, span(network, held).used)


@lean_kernel
def _prune(
    graph: Graph, root: int, used: Bools, tree: Tree, gain: Floats, stack: Ints, kept: Subtree
) -> int:
    parent, parent_edge, order = tree
    stack[0] = root
    waiting, reached = 1, 0
    while waiting:
        waiting -= 1
        vertex = order[reached] = stack[waiting]
        reached += 1
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            child, edge = graph.neighbour[slot], graph.edge[slot]
            if used[edge] and child != root and parent[child] == NONE:
                parent[child], parent_edge[child], stack[waiting] = vertex, edge, child
                waiting += 1
    for position in range(reached - 1, 0, -1):
        vertex = order[position]
        gain[vertex] -= graph.cost[parent_edge[vertex]]
        gain[parent[vertex]] += max(0.0, gain[vertex])
    kept.held[root] = True
    count = 1
    for position in range(1, reached):
        vertex = order[position]
        if gain[vertex] > 0 and kept.held[parent[vertex]]:
            kept.held[vertex] = kept.used[parent_edge[vertex]] = True
            order[count] = vertex
            count += 1
        else:
            parent[vertex] = parent_edge[vertex] = NONE
    return count
