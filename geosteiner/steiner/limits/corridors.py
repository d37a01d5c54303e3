"""Go on with a dual ascent, for the customers whose paid-up paths are all too long.

A set grows backwards from the customer, and knows each member's distance to it along paid-up arcs.
The customer pays only for the arcs that would shorten such a distance and can still lie on a path
within the limit. Every such path uses one of them, so the payment adds to the bound. These are the
cuts of `path_cuts.py`, without a linear program.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import Adjacency
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, ints, nones, where
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.heap import Heap, clear, new_heap, pop, push
from geosteiner.graph.paths import shortest_paths
from geosteiner.steiner.exact.arborescence import Arborescence

_ROUNDING = 1e-13


class _Graph(NamedTuple):
    incoming: Adjacency
    tail: Ints
    head: Ints
    length: Floats
    limit: float
    nearest: Floats  # by vertex: the least distance from the root
    paid_way: Floats  # by vertex: the length of some paid-up path from the root
    reduced: Floats  # the arcs, then the prizes that are not spent


class _Set(NamedTuple):
    members: Ints
    size: Ints  # one entry
    distance: Floats  # by vertex, to the customer; infinite outside
    onward: Ints  # by vertex: the first arc of that way
    unscanned: Heap  # vertices, the most direct first
    cut: Heap  # arcs, by the payment at which they are paid up


def paid_for_detours(
    arcs: Arborescence, reduced: Floats, length: Floats, limit: float, halt: Bools
) -> float:
    """What can be added to a bound with these `reduced` costs, which are lowered in place.

    `length` is by arc, in metres or hops. Customers with the least room for detours pay first.
    """
    count, root = arcs.vertex_count, ints([arcs.root])
    nearest = shortest_paths(arcs.outgoing, length, root).distance
    paid_length = np.where(reduced[: arcs.arc_count] == 0, length, np.inf)
    paid_way = shortest_paths(arcs.outgoing, paid_length, root).distance
    customers = where((reduced[arcs.arc_count :] > 0) & (paid_way > limit))
    customers = customers[np.argsort(-nearest[customers], kind="stable")]
    graph = _Graph(arcs.incoming, arcs.tail, arcs.head, length, limit, nearest, paid_way, reduced)
    heaps = new_heap(count), new_heap(arcs.arc_count)
    grown = _Set(nones(count), np.zeros(1, np.int32), np.full(count, np.inf), nones(count), *heaps)
    return _pay_all(graph, grown, customers, halt)


@lean_kernel
def _pay_all(graph: _Graph, grown: _Set, customers: Ints, halt: Bools) -> float:
    total = 0.0
    for customer in customers:
        if halt[0]:
            break
        column = len(graph.tail) + customer
        paid = _grow(graph, grown, customer, graph.reduced[column])
        if paid == np.inf:
            return np.inf
        graph.reduced[column] -= paid
        total += paid
        for slot in range(grown.cut.size[0]):
            left = grown.cut.key[slot] - paid
            graph.reduced[grown.cut.item[slot]] = left if left > _ROUNDING * paid else 0.0
        for index in range(grown.size[0]):
            grown.distance[grown.members[index]] = np.inf
        grown.size[0] = 0
        clear(grown.cut)
        clear(grown.unscanned)
    return total


@step
def _grow(graph: _Graph, grown: _Set, customer: int, money: float) -> float:
    """Pay until the customer has a paid-up path within the limit, or no money. Returns how much."""
    paid, incoming = 0.0, graph.incoming
    _shorten(graph, grown, customer, 0.0, NONE)
    while True:
        while grown.unscanned.size[0]:
            vertex = pop(grown.unscanned)
            if graph.paid_way[vertex] + grown.distance[vertex] <= graph.limit:
                _note_way(graph, grown, vertex)
                return paid
            for slot in range(incoming.start[vertex], incoming.start[vertex + 1]):
                outer, arc = incoming.neighbour[slot], incoming.edge[slot]
                distance = grown.distance[vertex] + graph.length[arc]
                if distance >= grown.distance[outer]:
                    continue
                if graph.nearest[outer] + distance > graph.limit:
                    continue
                if graph.reduced[arc] == 0:
                    _shorten(graph, grown, outer, distance, arc)
                elif grown.cut.slot[arc] == NONE:
                    push(grown.cut, arc, paid + graph.reduced[arc])
        if not grown.cut.size[0] or grown.cut.key[0] > money:
            return money
        paid = grown.cut.key[0]
        arc = pop(grown.cut)
        graph.reduced[arc] = 0
        distance = grown.distance[graph.head[arc]] + graph.length[arc]
        if distance < grown.distance[graph.tail[arc]]:
            _shorten(graph, grown, graph.tail[arc], distance, arc)


@step
def _shorten(graph: _Graph, grown: _Set, vertex: int, distance: float, arc: int) -> None:
    if grown.distance[vertex] == np.inf:
        grown.members[grown.size[0]] = vertex
        grown.size[0] += 1
    grown.distance[vertex], grown.onward[vertex] = distance, arc
    push(grown.unscanned, vertex, graph.nearest[vertex] + distance)


@step
def _note_way(graph: _Graph, grown: _Set, vertex: int) -> None:
    """Keep the path that was found, so that the neighbours' searches end where they meet it."""
    while grown.onward[vertex] != NONE:
        arc = grown.onward[vertex]
        way = graph.paid_way[vertex] + graph.length[arc]
        vertex = graph.head[arc] + 0
        graph.paid_way[vertex] = min(graph.paid_way[vertex], way)
