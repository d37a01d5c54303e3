"""Kruskal's method, kept in a form that finds the dearest edge between any two vertices."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Ints, nones
from geosteiner.graph.compiled import lean_kernel, step

_NEVER = 2**31 - 1


class SpanningForest(NamedTuple):
    """`used` marks the forest's edges. The rest records the unions, by size and so shallow."""

    used: Bools
    joined_to: Ints
    joined_by: Ints
    joined_at: Ints


def spanning_forest(vertex_count: int, tail: Ints, head: Ints, ranked: Ints) -> SpanningForest:
    """The least forest among the `ranked` edges, which come cheapest first."""
    forest = SpanningForest(
        np.zeros(len(tail), np.bool_),
        nones(vertex_count),
        nones(vertex_count),
        np.full(vertex_count, _NEVER, np.int32),
    )
    _kruskal(tail, head, ranked, forest, np.ones(vertex_count, np.int32))
    return forest


@step
def top_of(forest: SpanningForest, vertex: int) -> int:
    """The one vertex that stands for all of a tree."""
    while forest.joined_to[vertex] != NONE:
        vertex = forest.joined_to[vertex]
    return vertex


@lean_kernel
def _kruskal(tail: Ints, head: Ints, ranked: Ints, forest: SpanningForest, size: Ints) -> None:
    for rank in range(len(ranked)):
        edge = ranked[rank]
        small, large = top_of(forest, tail[edge]), top_of(forest, head[edge])
        if small != large:
            if size[small] > size[large]:
                small, large = large, small
            size[large] += size[small]
            forest.joined_to[small], forest.joined_by[small] = large, edge
            forest.joined_at[small] = rank
            forest.used[edge] = True


@step
def bottleneck(forest: SpanningForest, one: int, other: int) -> int:
    """The dearest edge on the forest's path between two vertices; NONE if it has no edge."""
    edge = NONE
    while one != other:
        if forest.joined_at[one] > forest.joined_at[other]:
            one, other = other, one
        if forest.joined_to[one] == NONE:
            return NONE
        edge, one = forest.joined_by[one], forest.joined_to[one]
    return edge
