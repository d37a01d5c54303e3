"""Graphs as compressed rows."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import Ints
from geosteiner.graph.compiled import lean_kernel


class Adjacency(NamedTuple):
    """The slots `start[v]` to `start[v + 1]` hold the neighbours of v and the edges to them."""

    start: Ints
    neighbour: Ints
    edge: Ints


def undirected(vertex_count: int, tail: Ints, head: Ints) -> Adjacency:
    """List each edge under both of its ends."""
    return _build(vertex_count, tail, head, both_ways=True)


def directed(vertex_count: int, tail: Ints, head: Ints) -> Adjacency:
    """List each arc under its tail. Swap the arguments to list the arcs that enter a vertex."""
    return _build(vertex_count, tail, head, both_ways=False)


def _build(vertex_count: int, tail: Ints, head: Ints, *, both_ways: bool) -> Adjacency:
    slots = len(tail) * (2 if both_ways else 1)
    graph = Adjacency(
        np.zeros(vertex_count + 1, np.int32), np.empty(slots, np.int32), np.empty(slots, np.int32)
    )
    _fill(graph, tail, head, both_ways)
    return graph


@lean_kernel
def _fill(graph: Adjacency, tail: Ints, head: Ints, both_ways: bool) -> None:
    start, neighbour, edges = graph
    for edge in range(len(tail)):
        start[tail[edge]] += 1
        start[head[edge]] += both_ways
    for vertex in range(1, len(start)):
        start[vertex] += start[vertex - 1]
    for edge in range(len(tail) - 1, -1, -1):
        one, other = tail[edge], head[edge]
        start[one] -= 1
        neighbour[start[one]], edges[start[one]] = other, edge
        if both_ways:
            start[other] -= 1
            neighbour[start[other]], edges[start[other]] = one, edge
