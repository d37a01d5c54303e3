"""Solve the parts that hang on a bridge or a cut vertex by themselves.

Such a part is best served in one way if its cut vertex is in the tree, and is lost if not. What
that way gains becomes a prize at the cut vertex. Holds with a root, and under no limit.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import undirected
from geosteiner.graph.arrays import NONE, Ints, ints, mask_of, nones, where
from geosteiner.graph.blocks import blocks_from
from geosteiner.graph.trees import downstream_total
from geosteiner.steiner.network import Network, Subtree
from geosteiner.steiner.reductions.reduction import Reduction, component_leaders, restrict


class Bundle(NamedTuple):
    """Some parts as one network, whose root, vertex 0, stands for all their cut vertices."""

    network: Network
    vertices: Ints  # the old number of each vertex but the root
    edges: Ints


class Split(NamedTuple):
    network: Network
    anchor: Ints  # by vertex: the cut vertex that it hangs on; NONE if it stays
    bundles: list[Bundle]


@dataclass(frozen=True, eq=False, kw_only=True)
class Detachment(Reduction):
    anchor: Ints
    served: Subtree  # the parts' own trees

    def lift(self, tree: Subtree) -> Subtree:
        held, used = super().lift(tree)
        joined = self.served.held & held[self.anchor]
        used |= self.served.used & (joined[self.source.tail] | joined[self.source.head])
        return Subtree(held | joined, used)


def split(network: Network, bundle_edges: int) -> Split | None:
    """Keep the largest block and the way to it. The network must be connected.

    Small parts are bundled up to about `bundle_edges`, since each search has its overhead.
    """
    count = network.vertex_count
    tree, block = blocks_from(undirected(count, network.tail, network.head), network.root)
    below_root = tree.order[1:]
    largest = np.bincount(block[below_root], minlength=count).argmax()
    on_the_way = downstream_total(tree, mask_of([largest], count).astype(float)) > 0
    stays = mask_of(block[on_the_way & (block != NONE)], count)[block]
    stays[network.root] = True
    if stays.all():
        return None

    hanging = where(~stays)
    inner = hanging[~stays[tree.parent[hanging]]]
    tops = hanging[stays[tree.parent[hanging]]]
    part = component_leaders(count, inner, tree.parent[inner])
    anchor = nones(count)
    anchor[part[tops]] = tree.parent[tops]
    edges = where(~(stays[network.tail] & stays[network.head]))
    edge_part = part[np.where(stays[network.tail], network.head, network.tail)[edges]]
    bundle = _bundle_numbers(ints(np.bincount(edge_part, minlength=count)), bundle_edges)
    local = np.zeros(count, np.int32)
    groups = _grouped(hanging, bundle[part[hanging]]), _grouped(edges, bundle[edge_part])
    bundles = [_bundle(network, *group, local) for group in zip(*groups, strict=True)]
    return Split(network, anchor[part], bundles)


def detach(parts: Split, trees: list[Subtree]) -> Detachment:
    """What is left, given a tree for each bundle."""
    network, anchor, bundles = parts
    served = Subtree(*(np.zeros(n, np.bool_) for n in (network.vertex_count, network.edge_count)))
    for bundle, tree in zip(bundles, trees, strict=True):
        served.held[bundle.vertices], served.used[bundle.edges] = tree.held[1:], tree.used
    count, hangs = network.vertex_count, anchor != NONE
    edge_anchor = np.maximum(anchor[network.tail], anchor[network.head])
    spent = np.bincount(edge_anchor[served.used], network.cost[served.used], count)
    won = np.bincount(anchor[served.held], network.prize[served.held], count)
    prize = network.prize + np.maximum(won - spent, 0)
    rest = restrict(
        Network(network.tail, network.head, network.cost, prize, network.root), vertices=~hangs
    )
    offset = float(spent.sum() + network.prize[hangs & ~served.held].sum())
    return Detachment(
        network, rest.network, offset, rest.new_vertex, rest.old_edge, anchor=anchor, served=served
    )


def _bundle_numbers(sizes: Ints, bundle_edges: int) -> Ints:
    """Large parts come first, and each stands alone."""
    order = np.argsort(-sizes, kind="stable")
    weights = np.minimum(sizes[order], bundle_edges)
    numbers = np.empty(len(sizes), np.int32)
    numbers[order] = (np.cumsum(weights) - weights) // bundle_edges
    return numbers


def _grouped(items: Ints, group: Ints) -> list[Ints]:
    return np.split(items[np.argsort(group, kind="stable")], np.cumsum(np.bincount(group))[:-1])


def _bundle(network: Network, vertices: Ints, edges: Ints, local: Ints) -> Bundle:
    local[vertices] = np.arange(1, len(vertices) + 1)
    prize = np.concatenate([[np.inf], network.prize[vertices]])
    ends = local[network.tail[edges]], local[network.head[edges]]
    return Bundle(Network(*ends, network.cost[edges], prize, 0), vertices, edges)
