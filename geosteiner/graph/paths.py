"""Shortest paths."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import Adjacency
from geosteiner.graph.arrays import NONE, Floats, Ints, nones
from geosteiner.graph.compiled import lean_kernel
from geosteiner.graph.heap import Heap, new_heap, pop, push


class Paths(NamedTuple):
    distance: Floats  # infinite where no source reaches
    edge: Ints  # the last edge of the path
    source: Ints  # where the path starts


def shortest_paths(
    graph: Adjacency, weight: Floats, sources: Ints, head_start: Floats | float = 0.0
) -> Paths:
    """Dijkstra's method from the nearest of `sources`, each of which starts at its `head_start`."""
    count = len(graph.start) - 1
    paths = Paths(np.full(count, np.inf), nones(count), nones(count))
    paths.distance[sources] = head_start
    paths.source[sources] = sources
    _dijkstra(graph, weight, paths, new_heap(count))
    return paths


@lean_kernel
def _dijkstra(graph: Adjacency, weight: Floats, paths: Paths, heap: Heap) -> None:
    distance = paths.distance
    for vertex in range(len(distance)):
        if paths.source[vertex] != NONE:
            push(heap, vertex, distance[vertex])
    while heap.size[0]:
        vertex = pop(heap)
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            neighbour, edge = graph.neighbour[slot], graph.edge[slot]
            through = distance[vertex] + weight[edge]
            if through < distance[neighbour]:
                distance[neighbour] = through
                paths.edge[neighbour], paths.source[neighbour] = edge, paths.source[vertex]
                push(heap, neighbour, through)
