"""Build a tree, and improve it until no move pays."""

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import NONE, Bools, Floats
from geosteiner.steiner.heuristics.goemans_williamson import grow_forest
from geosteiner.steiner.heuristics.insertion import insert_vertices
from geosteiner.steiner.heuristics.key_moves import exchange_key_parts
from geosteiner.steiner.heuristics.pruning import PrunedTree, best_within, prune
from geosteiner.steiner.heuristics.shortest_path import join_targets
from geosteiner.steiner.network import Network
from geosteiner.steiner.regions import Regions, regions_around

_MOST_ROUNDS = 12
_TIE_BREAK = 1e-3  # of an arc's cost stays in its weight, however much a guide favours it


def primal_dual_tree(network: Network) -> PrunedTree:
    """Goemans and Williamson's method with strong pruning."""
    tree = prune(network, grow_forest(network))
    return best_within(network, tree.subtree.held)


def guided_tree(network: Network, targets: Bools, favour: Floats) -> PrunedTree:
    """Join `targets` by shortest paths, on which an arc is cheaper by its `favour`, up to 1."""
    weight = network.arcs.cost * np.maximum(1 - favour, _TIE_BREAK)
    return best_within(network, join_targets(network, targets | network.required, weight))


def tree_through(network: Network, held: Bools) -> PrunedTree:
    """The best tree on the `held` vertices, with paths between them where they fall apart."""
    return best_within(network, join_targets(network, held | network.required, network.arcs.cost))


def improve(
    network: Network, tree: PrunedTree, control: RunControl, rounds: int = _MOST_ROUNDS
) -> PrunedTree:
    if tree.value == np.inf:
        return tree
    for _ in range(rounds):
        if control.stopped:
            break
        before = tree.value
        regions = regions_around(network, tree.subtree.held)
        if (regions.need[~tree.subtree.held] == 0).any():
            extended = _better(network, tree, _extend(network, tree, regions))
            if extended is not tree:
                tree, regions = extended, regions_around(network, extended.subtree.held)
        tree = _better(network, tree, exchange_key_parts(network, tree, regions))
        tree = _better(network, tree, insert_vertices(network, tree))
        if tree.value >= before:
            break
    return tree


def _extend(network: Network, tree: PrunedTree, regions: Regions) -> Bools:
    """Add the branches of the regions' paths that pay for themselves."""
    used = tree.subtree.used.copy()
    used[regions.edge[regions.edge != NONE]] = True
    return prune(network, used).subtree.held


def _better(network: Network, tree: PrunedTree, held: Bools) -> PrunedTree:
    if np.array_equal(held, tree.subtree.held):
        return tree
    other = best_within(network, held)
    return other if other.value < tree.value else tree
