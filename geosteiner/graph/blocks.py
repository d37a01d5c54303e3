"""Blocks: the pieces into which bridges and cut vertices divide a graph (Hopcroft and Tarjan)."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import Adjacency
from geosteiner.graph.arrays import NONE, Ints, nones
from geosteiner.graph.compiled import lean_kernel
from geosteiner.graph.trees import Tree


class Blocks(NamedTuple):
    tree: Tree  # of a depth-first search
    block: Ints  # by vertex: the block of the edge to its parent, named by its first vertex


def blocks_from(graph: Adjacency, root: int) -> Blocks:
    count = len(graph.start) - 1
    blocks = Blocks(Tree(nones(count), nones(count), np.empty(count, np.int32)), nones(count))
    reached = _search(graph, root, blocks, nones(count), nones(count), graph.start.copy())
    return blocks._replace(tree=blocks.tree._replace(order=blocks.tree.order[:reached]))


@lean_kernel
def _search(graph: Adjacency, root: int, blocks: Blocks, rank: Ints, low: Ints, slot: Ints) -> int:
    parent, parent_edge, order = blocks.tree
    order[0], rank[root], low[root] = root, 0, 0
    vertex, reached = root, 1
    while vertex != NONE:
        if slot[vertex] == graph.start[vertex + 1]:
            if vertex != root:
                low[parent[vertex]] = min(low[parent[vertex]], low[vertex])
            vertex = parent[vertex]
            continue
        other, edge = graph.neighbour[slot[vertex]], graph.edge[slot[vertex]]
        slot[vertex] += 1
        if rank[other] == NONE:
            parent[other], parent_edge[other], order[reached] = vertex, edge, other
            rank[other] = low[other] = reached
            vertex, reached = other, reached + 1
        else:
            low[vertex] = min(low[vertex], rank[other])
    for position in range(1, reached):
        vertex = order[position]
        hangs_by_parent = low[vertex] >= rank[parent[vertex]]
        blocks.block[vertex] = vertex if hangs_by_parent else blocks.block[parent[vertex]]
    return reached
