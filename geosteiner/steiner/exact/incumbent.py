"""A search's best tree, as the relaxations see it."""

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import Floats
from geosteiner.steiner.heuristics.local_search import guided_tree, improve, tree_through
from geosteiner.steiner.heuristics.pruning import PrunedTree
from geosteiner.steiner.network import Network, Subtree
from geosteiner.steiner.search import Search


class SearchIncumbent:
    def __init__(self, search: Search) -> None:
        self.search = search

    @property
    def cutoff(self) -> float:
        return self.search.cutoff

    @property
    def sufficient_bound(self) -> float:
        return self.search.sufficient_bound

    def prove(self, bound: float) -> None:
        self.search.prove(bound, "branching")

    def improve(self, values: Floats) -> None:
        search = self.search
        search.offer(tree_along(search.network, values, search.control), "branching")


def present_best(search: Search) -> PrunedTree:
    """What has become of the best tree in the present network, joined up again."""
    network = search.network
    return tree_through(network, network.required if search.held is None else search.held)


def tree_along(network: Network, values: Floats, control: RunControl) -> Subtree:
    """A tree along the arcs that a relaxation uses. If they are a tree, it is no worse."""
    arcs, left_out = np.split(values, [2 * network.edge_count])
    is_whole = np.minimum(left_out, 1 - left_out).max() < 1e-6
    targets = (left_out < 0.5) & ((network.prize > 0) | is_whole)
    return improve(network, guided_tree(network, targets, arcs), control).subtree
