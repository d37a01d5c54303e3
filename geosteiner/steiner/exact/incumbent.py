"""A search's best tree, as the relaxations see it."""

import numpy as np

from geosteiner.graph.arrays import Floats
from geosteiner.steiner.heuristics.local_search import guided_tree, improve
from geosteiner.steiner.network import Network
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
        self.search.prove(bound, "cutting")

    def improve(self, values: Floats) -> None:
        network = self.search.network
        self.follow(network, *np.split(values, [2 * network.edge_count]))

    def follow(self, network: Network, arcs: Floats, left_out: Floats) -> None:
        """Build a tree along the arcs that a relaxation uses."""
        is_whole = np.minimum(left_out, 1 - left_out).max() < 1e-6
        targets = (left_out < 0.5) & ((network.prize > 0) | is_whole)
        tree = guided_tree(network, targets, arcs)
        self.search.offer(improve(network, tree, self.search.control).subtree, "cutting")
