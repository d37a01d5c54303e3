"""A rooted tree is a parent array and an order, so each pass over it is one loop."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import Adjacency, undirected
from geosteiner.graph.arrays import NONE, Floats, Ints, nones
from geosteiner.graph.compiled import kernel, lean_kernel


class Tree(NamedTuple):
    parent: Ints  # by vertex; NONE for the root and for vertices outside the tree
    edge: Ints  # by vertex: the edge to its parent
    order: Ints  # the tree's vertices, root first and each after its parent


def hang(vertex_count: int, tail: Ints, head: Ints, edges: Ints, root: int) -> Tree:
    """The tree that `edges` form below `root`. Edges that it does not reach are left out."""
    graph = undirected(vertex_count, tail[edges], head[edges])
    return breadth_first(graph._replace(edge=edges[graph.edge]), root)


def breadth_first(graph: Adjacency, root: int) -> Tree:
    """A tree of fewest edges to all that `root` reaches."""
    count = len(graph.start) - 1
    tree = Tree(nones(count), nones(count), np.empty(count, np.int32))
    return tree._replace(order=tree.order[: _search(graph, int(root), tree)])


@lean_kernel
def _search(graph: Adjacency, root: int, tree: Tree) -> int:
    tree.order[0] = root
    done, found = 0, 1
    while done < found:
        vertex = tree.order[done]
        done += 1
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            child = graph.neighbour[slot]
            if child != root and tree.parent[child] == NONE:
                tree.parent[child], tree.edge[child] = vertex, graph.edge[slot]
                tree.order[found] = child
                found += 1
    return found


@kernel
def downstream_total(tree: Tree, load: Floats) -> Floats:
    """Sum `load` over each vertex and all that it feeds."""
    total = load.copy()
    for position in range(len(tree.order) - 1, 0, -1):
        vertex = tree.order[position]
        total[tree.parent[vertex]] += total[vertex]
    return total


@kernel
def upstream_total(tree: Tree, amount: Floats) -> Floats:
    """Sum `amount` over each vertex and all that lie between it and the root."""
    total = amount.copy()
    for position in range(1, len(tree.order)):
        vertex = tree.order[position]
        total[vertex] += total[tree.parent[vertex]]
    return total
