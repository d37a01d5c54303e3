"""A short search for cheap ways round, which the tests on single edges share.

Labels mean what they do in `regions`: a path is as good as its dearest stretch.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones
from geosteiner.graph.compiled import step
from geosteiner.graph.heap import Heap, clear, new_heap, pop, push
from geosteiner.steiner.network import Graph

_TIE_BREAK = 1e-3


class Detours(NamedTuple):
    peak: Floats
    need: Floats
    edge: Ints  # the path's last edge; NONE where none has been found
    settled: Bools
    seen: Ints
    seen_count: Ints  # one entry
    heap: Heap


def new_detours(count: int) -> Detours:
    return Detours(
        np.empty(count),
        np.empty(count),
        nones(count),
        np.zeros(count, np.bool_),
        np.empty(count, np.int32),
        np.zeros(1, np.int32),
        new_heap(count),
    )


@step
def begin(detours: Detours, source: int) -> None:
    """Forget the last search. The next one will not pass through `source`."""
    for index in range(detours.seen_count[0]):
        detours.edge[detours.seen[index]], detours.settled[detours.seen[index]] = NONE, False
    clear(detours.heap)
    detours.seen[0], detours.seen_count[0], detours.settled[source] = source, 1, True


@step
def reach(
    graph: Graph, detours: Detours, vertex: int, edge: int, arrival: float, peak: float, rank: float
) -> None:
    if detours.edge[vertex] == NONE:
        detours.seen[detours.seen_count[0]] = vertex
        detours.seen_count[0] += 1
    elif rank >= detours.heap.key[detours.heap.slot[vertex]]:
        return
    detours.edge[vertex], detours.peak[vertex] = edge, peak
    detours.need[vertex] = max(0.0, arrival - graph.prize[vertex])
    push(detours.heap, vertex, rank)


@step
def set_out(graph: Graph, detours: Detours, vertex: int, edge: int) -> None:
    """Start along an edge from the source. A way round that is just as good will replace it."""
    cost = graph.cost[edge]
    reach(graph, detours, vertex, edge, cost, cost, cost * (1 + 2 * _TIE_BREAK))


@step
def search(graph: Graph, detours: Detours, closed: Bools, limit: float, effort: int) -> None:
    """Follow paths with no stretch above `limit`, looking at about `effort` edges."""
    while detours.heap.size[0] and effort > 0:
        vertex = pop(detours.heap)
        detours.settled[vertex] = True
        first = graph.start[vertex]
        last = min(graph.start[vertex + 1], first + effort)
        effort -= last - first
        for slot in range(first, last):
            neighbour, edge = graph.neighbour[slot], graph.edge[slot]
            arrival = detours.need[vertex] + graph.cost[edge]
            if arrival <= limit and not detours.settled[neighbour] and not closed[edge]:
                peak = max(detours.peak[vertex], arrival)
                reach(graph, detours, neighbour, edge, arrival, peak, peak + _TIE_BREAK * arrival)
