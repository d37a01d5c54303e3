"""Voronoi regions in which the prizes along a path help to pay for it."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones
from geosteiner.graph.compiled import lean_kernel
from geosteiner.graph.heap import Heap, new_heap, pop, push
from geosteiner.steiner.network import Graph, Network


class Regions(NamedTuple):
    """A path from one of the bases to each vertex.

    A stretch of a path is worth its cost less the prizes inside it. `need` is the worth of the
    dearest stretch that ends at the vertex, less the vertex's own prize and never below 0: the
    most that it can cost to join the vertex to a tree that holds its base. `peak` is the worth of
    the dearest stretch anywhere on the path.
    """

    base: Ints  # NONE where no path leads
    edge: Ints  # the path's last edge
    need: Floats
    peak: Floats


def regions_around(network: Network, bases: Bools) -> Regions:
    count = network.vertex_count
    regions = Regions(nones(count), nones(count), np.full(count, np.inf), np.full(count, np.inf))
    _grow(network.graph, bases, regions, new_heap(count))
    return regions


def link_costs(network: Network, regions: Regions) -> Floats:
    """For each edge, the most that joining its ends' bases through it can cost."""
    cost: Floats = regions.need[network.tail] + network.cost + regions.need[network.head]
    return cost


@lean_kernel
def _grow(graph: Graph, bases: Bools, regions: Regions, heap: Heap) -> None:
    base, last_edge, need, peak = regions
    for vertex in range(len(bases)):
        if bases[vertex]:
            base[vertex], need[vertex], peak[vertex] = vertex, 0, 0
    unscanned = 0
    while unscanned < len(bases) or heap.size[0]:
        if unscanned < len(bases):
            vertex = unscanned
            unscanned += 1
            if not bases[vertex]:
                continue
        else:  # each vertex is settled once, so no path counts a prize twice
            vertex = pop(heap)
            before = graph.tail[last_edge[vertex]] + graph.head[last_edge[vertex]] - vertex
            base[vertex], peak[vertex] = base[before], max(peak[before], need[vertex])
            need[vertex] = max(0.0, need[vertex] - graph.prize[vertex])
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            neighbour, edge = graph.neighbour[slot], graph.edge[slot]
            arrival = need[vertex] + graph.cost[edge]
            if base[neighbour] == NONE and arrival < need[neighbour]:
                need[neighbour], last_edge[neighbour] = arrival, edge
                push(heap, neighbour, arrival)
