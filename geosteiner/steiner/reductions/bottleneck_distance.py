"""Delete an edge whose ends a path joins on which no stretch is dearer than the edge.

Take the edge out of any tree: some stretch of the path joins the two halves again, and wins the
prizes inside it. This is Duin and Volgenant's special distance, with prizes as in Uchoa.

Holds with or without a root, and under no hop or length limit.
"""

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, ints, where
from geosteiner.graph.compiled import lean_kernel
from geosteiner.graph.spanning import SpanningForest, bottleneck, spanning_forest
from geosteiner.steiner.network import Graph, Network
from geosteiner.steiner.reductions.detours import Detours, begin, new_detours, search, set_out
from geosteiner.steiner.reductions.reduction import Reduction, restrict
from geosteiner.steiner.regions import link_costs, regions_around

_EFFORT = 100


def by_near_detours(network: Network, halt: Bools) -> Reduction | None:
    """Look for such paths close to each vertex."""
    needless = bypassed_edges(network, halt, _EFFORT)
    return restrict(network, edges=~needless) if needless.any() else None


def bypassed_edges(network: Network, halt: Bools, effort: int) -> Bools:
    needless = np.zeros(network.edge_count, np.bool_)
    _close_bypassed(network.graph, new_detours(network.vertex_count), effort, needless, halt)
    return needless


def by_terminal_tree(network: Network) -> Reduction | None:
    """Take paths of any length, along the cheapest tree of links between required vertices."""
    regions = regions_around(network, network.required)
    tail_base, head_base = regions.base[network.tail], regions.base[network.head]
    approach = np.maximum(regions.peak[network.tail], regions.peak[network.head])
    link_peak = np.maximum(approach, link_costs(network, regions))
    links = where(tail_base != head_base)
    ranked = ints(links[np.argsort(link_peak[links], kind="stable")])
    forest = spanning_forest(network.vertex_count, tail_base, head_base, ranked)
    needless = (approach <= network.cost) & ~forest.used
    needless[regions.edge[regions.edge != NONE]] = False  # the paths themselves must stay
    _keep_if_cheaper(forest, tail_base, head_base, link_peak, network.cost, needless)
    return restrict(network, edges=~needless) if needless.any() else None


@lean_kernel
def _close_bypassed(
    graph: Graph, detours: Detours, effort: int, closed: Bools, halt: Bools
) -> None:
    for source in range(len(graph.prize)):
        if halt[0]:
            return
        begin(detours, source)
        dearest = 0.0
        for slot in range(graph.start[source], graph.start[source + 1]):
            if not closed[graph.edge[slot]] and graph.neighbour[slot] != source:
                set_out(graph, detours, graph.neighbour[slot], graph.edge[slot])
                dearest = max(dearest, graph.cost[graph.edge[slot]])
        search(graph, detours, closed, dearest, effort)
        for slot in range(graph.start[source], graph.start[source + 1]):
            neighbour, edge = graph.neighbour[slot], graph.edge[slot]
            if detours.edge[neighbour] != edge and detours.edge[neighbour] != NONE:
                closed[edge] |= detours.peak[neighbour] <= graph.cost[edge]


@lean_kernel
def _keep_if_cheaper(
    forest: SpanningForest,
    tail_base: Ints,
    head_base: Ints,
    link_peak: Floats,
    cost: Floats,
    needless: Bools,
) -> None:
    for edge in range(len(cost)):
        if needless[edge] and tail_base[edge] != head_base[edge]:
            dearest = bottleneck(forest, tail_base[edge], head_base[edge])
            needless[edge] = link_peak[dearest] <= cost[edge]
