"""Vertex insertion: take in a vertex whose edges make the spanning tree cheaper."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.spanning import SpanningForest, bottleneck
from geosteiner.steiner.heuristics.pruning import PrunedTree, span
from geosteiner.steiner.network import Graph, Network

_MOST_EDGES = 6  # of a vertex's edges to the tree, only the cheapest are weighed


class _Star(NamedTuple):
    """The tree's neighbours of one vertex, cheapest first."""

    neighbour: Ints
    cost: Floats
    replaced: Ints  # the tree edge that each would make needless, or NONE


def insert_vertices(network: Network, tree: PrunedTree) -> Bools:
    held = tree.subtree.held
    widened, slots = held.copy(), _MOST_EDGES + 1
    star = _Star(np.empty(slots, np.int32), np.empty(slots), np.empty(slots, np.int32))
    claimed = np.zeros(network.edge_count, np.bool_)
    _insert(network.graph, held, span(network, held), star, claimed, widened)
    return widened


@step
def _gather(graph: Graph, held: Bools, vertex: int, star: _Star) -> int:
    count = 0
    for slot in range(graph.start[vertex], graph.start[vertex + 1]):
        if held[graph.neighbour[slot]]:
            cost, place = graph.cost[graph.edge[slot]], count
            while place and star.cost[place - 1] > cost:
                star.neighbour[place], star.cost[place] = (
                    star.neighbour[place - 1],
                    star.cost[place - 1],
                )
                place -= 1
            star.neighbour[place], star.cost[place] = graph.neighbour[slot], cost
            count = min(count + 1, _MOST_EDGES)
    return count


@lean_kernel
def _insert(
    graph: Graph, held: Bools, forest: SpanningForest, star: _Star, claimed: Bools, widened: Bools
) -> None:
    for vertex in range(len(held)):
        count = 0 if held[vertex] else _gather(graph, held, vertex, star)
        if count < 2:
            continue
        gain = graph.prize[vertex] - star.cost[0]
        for spoke in range(1, count):
            # The spoke replaces the least of the bottlenecks towards the cheaper spokes.
            least = NONE
            for cheaper in range(spoke):
                edge = bottleneck(forest, star.neighbour[spoke], star.neighbour[cheaper])
                if edge != NONE and (least == NONE or graph.cost[edge] < graph.cost[least]):
                    least = edge
            pays = least != NONE and not claimed[least] and graph.cost[least] > star.cost[spoke]
            star.replaced[spoke] = least if pays else NONE
            gain += graph.cost[least] - star.cost[spoke] if pays else 0.0
        if gain > 0:
            widened[vertex] = True
            for spoke in range(1, count):
                if star.replaced[spoke] != NONE:
                    claimed[star.replaced[spoke]] = True
