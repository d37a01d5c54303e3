"""A smaller network with the way back, and the two plain ways to make one."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Ints, ints, mask_of, nones, where
from geosteiner.graph.compiled import lean_kernel
from geosteiner.graph.union_find import find, singletons
from geosteiner.steiner.network import Network, Subtree


@dataclass(frozen=True, eq=False)
class Reduction:
    """The best tree of `source` is worth that of `network` plus `offset`."""

    source: Network
    network: Network
    offset: float
    new_vertex: Ints  # by old vertex; NONE if it is gone
    old_edge: Ints  # by new edge
    contracted: Ints = field(default_factory=lambda: nones(0))

    def lift(self, tree: Subtree) -> Subtree:
        """A tree of `source` that is no worse than `tree` plus the offset."""
        held = np.append(tree.held, False)[self.new_vertex]
        used = mask_of(self.old_edge[tree.used], self.source.edge_count)
        used[self.contracted] = held[self.source.tail[self.contracted]]
        return Subtree(held, used)

    def lower(self, held: Bools) -> Bools:
        """What has become of some vertices of `source`."""
        return mask_of(self.new_vertex[held], self.network.vertex_count + 1)[:-1]


def renumbering(kept: Bools) -> Ints:
    return np.where(kept, np.cumsum(kept, dtype=np.int32) - 1, np.int32(NONE))


def restrict(
    network: Network, *, vertices: Bools | None = None, edges: Bools | None = None
) -> Reduction:
    """Keep only the given vertices, among them the root, and the given edges between them."""
    if vertices is None:
        vertices = np.ones(network.vertex_count, np.bool_)
    between = vertices[network.tail] & vertices[network.head]
    old_edge = where(between if edges is None else between & edges)
    new_vertex = renumbering(vertices)
    smaller = Network(
        new_vertex[network.tail[old_edge]],
        new_vertex[network.head[old_edge]],
        network.cost[old_edge],
        network.prize[vertices],
        NONE if network.root == NONE else int(new_vertex[network.root]),
    )
    return Reduction(network, smaller, float(network.prize[~vertices].sum()), new_vertex, old_edge)


def contract(network: Network, edges: Ints) -> Reduction:
    """Merge the ends of `edges`, a forest of which each tree is either used whole or not at all.

    Its cost goes to the offset and comes off its prizes, which must cover it.
    """
    leader = component_leaders(network.vertex_count, network.tail[edges], network.head[edges])
    new_vertex = renumbering(leader == singletons(network.vertex_count))[leader]
    tail, head = new_vertex[network.tail], new_vertex[network.head]
    prize = np.bincount(new_vertex, network.prize)
    prize = np.maximum(prize - np.bincount(tail[edges], network.cost[edges], len(prize)), 0)
    old_edge = where(tail != head)
    root = NONE if network.root == NONE else int(new_vertex[network.root])
    smaller = Network(tail[old_edge], head[old_edge], network.cost[old_edge], prize, root)
    offset = float(network.cost[edges].sum())
    return Reduction(network, smaller, offset, new_vertex, old_edge, ints(edges))


def component_leaders(vertex_count: int, tail: Ints, head: Ints) -> Ints:
    """For each vertex, the lowest one that the edges connect it to."""
    leader = singletons(vertex_count)
    _unite(leader, tail, head)
    return leader


@lean_kernel
def _unite(leader: Ints, tail: Ints, head: Ints) -> None:
    for edge in range(len(tail)):
        one, other = find(leader, tail[edge]), find(leader, head[edge])
        leader[max(one, other)] = min(one, other)
    for vertex in range(len(leader)):
        leader[vertex] = leader[leader[vertex]]
