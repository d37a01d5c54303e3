"""Recombination improves the best tree, and leaves the proof to others."""

import numpy as np

from geosteiner.control import RunControl
from geosteiner.steiner.auto import search_exactly
from geosteiner.steiner.heuristics.local_search import improve, primal_dual_tree
from geosteiner.steiner.recombination import recombine
from geosteiner.steiner.search import Search
from geosteiner.steiner.unlimited import network_of
from tests.steiner.brute_force import grid_problem, is_tree


def test_the_union_gives_trees_that_local_search_misses():
    gains = 0
    for seed in range(5):
        network = network_of(grid_problem(20, seed))
        search = Search(network, RunControl())
        start = improve(network, primal_dual_tree(network), search.control)
        search.offer(start.subtree)
        values = np.append(np.zeros(2 * network.edge_count), ~start.subtree.held)
        gained = recombine(search, values, search_exactly)
        assert is_tree(network, search.best_tree())
        assert gained == (network.value(search.best_tree()) < start.value)
        assert search.lower == 0, "a bound on the union says nothing about the whole"
        gains += gained
    assert gains >= 3
