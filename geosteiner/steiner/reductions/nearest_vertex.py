"""Contract a vertex's cheapest edge where a best tree holds either that edge or neither end.

The vertex pays for the edge, so it is in the tree if the other end is. And a path through the
edge pays for itself before it has ever cost more than the vertex's second edge. If the vertex is
in the tree, that path can therefore be added, or be swapped for another of its edges.

Holds with or without a root, and under no limit.
"""

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, where
from geosteiner.graph.compiled import lean_kernel
from geosteiner.steiner.network import Graph, Network
from geosteiner.steiner.reductions.detours import Detours, begin, new_detours, search, set_out
from geosteiner.steiner.reductions.reduction import Reduction, contract

_EFFORT = 40


def by_nearest_vertex(network: Network) -> Reduction | None:
    """The network must have no loops."""
    certain, closed = np.zeros((2, network.edge_count), np.bool_)
    _mark_certain(network.graph, new_detours(network.vertex_count), closed, certain)
    return contract(network, where(certain)) if certain.any() else None


@lean_kernel
def _mark_certain(graph: Graph, detours: Detours, closed: Bools, certain: Bools) -> None:
    for vertex in range(len(graph.prize)):
        # Edges are listed by number, so ties fall the same way everywhere and close no cycle.
        nearest, least, second = NONE, np.inf, np.inf
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            cost = graph.cost[graph.edge[slot]]
            second = min(second, max(least, cost))
            if cost < least:
                nearest, least = slot, cost
        if nearest == NONE or least > graph.prize[vertex]:
            continue
        begin(detours, vertex)
        set_out(graph, detours, graph.neighbour[nearest], graph.edge[nearest])
        if detours.need[graph.neighbour[nearest]] > 0:
            search(graph, detours, closed, second, _EFFORT)
        for index in range(1, detours.seen_count[0]):
            certain[graph.edge[nearest]] |= detours.need[detours.seen[index]] == 0
