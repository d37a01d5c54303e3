"""Shortest-path construction (Takahashi and Matsuyama): join the nearest target, and repeat."""

import numpy as np

from geosteiner.graph.arrays import Bools, Floats, Ints, nones
from geosteiner.graph.compiled import lean_kernel
from geosteiner.graph.heap import Heap, new_heap, pop, push
from geosteiner.steiner.network import Graph, Network


def join_targets(network: Network, targets: Bools, arc_weight: Floats) -> Bools:
    """The vertices of a tree from the root to every target that can be reached."""
    count = network.vertex_count
    held, distance = np.zeros(count, np.bool_), np.full(count, np.inf)
    graph, heap = network.graph, new_heap(count)
    _join(graph, network.root, targets, arc_weight, held, distance, nones(count), heap)
    return held


@lean_kernel
def _join(
    graph: Graph,
    root: int,
    targets: Bools,
    arc_weight: Floats,
    held: Bools,
    distance: Floats,
    before: Ints,
    heap: Heap,
) -> None:
    missing = 0
    for vertex in range(len(targets)):
        missing += targets[vertex] and vertex != root
    held[root], distance[root] = True, 0
    push(heap, root, 0.0)
    while missing and heap.size[0]:
        vertex = pop(heap)
        if targets[vertex] and not held[vertex]:
            while not held[vertex]:  # the search goes on from the new path, at no distance
                missing -= targets[vertex]
                held[vertex], distance[vertex] = True, 0
                push(heap, vertex, 0.0)
                vertex = before[vertex]
            continue
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            neighbour, edge = graph.neighbour[slot], graph.edge[slot]
            arc = edge if graph.tail[edge] == vertex else edge + len(graph.tail)
            through = distance[vertex] + arc_weight[arc]
            if through < distance[neighbour]:
                distance[neighbour], before[neighbour] = through, vertex
                push(heap, neighbour, through)
