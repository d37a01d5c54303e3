"""A tree seen as key vertices, and the key paths between them."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Ints, nones
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.trees import Tree
from geosteiner.steiner.network import Graph, Network


class KeyTree(NamedTuple):
    """A key vertex is the root, a leaf, a fork, or one whose prize pays for an edge at it."""

    parent: Ints
    edge: Ints
    order: Ints  # depth-first
    position: Ints  # in `order`
    size: Ints  # of the vertex's branch
    top: Ints  # by key vertex: the highest vertex of the path above it, short of the next key
    first_child: Ints  # by key vertex: a list of the key vertices next below it
    next_child: Ints


def key_tree(network: Network, tree: Tree) -> KeyTree:
    count = network.vertex_count
    size = np.ones(count, np.int32)
    keys = KeyTree(*tree, nones(count), size, nones(count), nones(count), nones(count))
    _label(network.graph, keys, nones(count))
    return keys


@step
def in_branch(keys: KeyTree, top: int, vertex: int) -> bool:
    return bool(0 <= keys.position[vertex] - keys.position[top] < keys.size[top])


@lean_kernel
def _label(graph: Graph, keys: KeyTree, key_below: Ints) -> None:
    for position in range(len(keys.order) - 1, -1, -1):
        vertex = keys.order[position]
        keys.position[vertex] = position
        is_key = True
        if position and keys.size[vertex] > 1:
            child = keys.order[position + 1]
            cheaper = min(graph.cost[keys.edge[vertex]], graph.cost[keys.edge[child]])
            is_key = keys.size[child] + 1 < keys.size[vertex] or graph.prize[vertex] > cheaper
        key = vertex if is_key else key_below[keys.order[position + 1]]
        key_below[vertex], keys.top[key] = key, vertex
        if position:
            keys.size[keys.parent[vertex]] += keys.size[vertex]
    for position in range(1, len(keys.order)):
        key = keys.order[position]
        if keys.top[key] != NONE:
            above = keys.parent[keys.top[key]]
            keys.next_child[key], keys.first_child[above] = keys.first_child[above], key
