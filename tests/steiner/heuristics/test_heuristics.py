"""Each heuristic keeps its own promise, and each move finds what it is for."""

import numpy as np
import pytest

from geosteiner.control import RunControl
from geosteiner.graph.arrays import floats, ints, mask_of
from geosteiner.steiner.heuristics.insertion import insert_vertices
from geosteiner.steiner.heuristics.key_moves import exchange_key_parts
from geosteiner.steiner.heuristics.local_search import improve, primal_dual_tree, tree_through
from geosteiner.steiner.heuristics.pruning import best_within, prune, span
from geosteiner.steiner.network import Network
from geosteiner.steiner.reductions.reduction import restrict
from geosteiner.steiner.regions import regions_around
from geosteiner.steiner.unlimited import network_of
from tests.steiner.brute_force import best_subtree, grid_problem, is_tree, random_networks, slack


def steiner(edges, terminals):
    tail, head, cost = zip(*edges, strict=True)
    prize = np.where(mask_of(terminals, max(tail + head) + 1), np.inf, 0)
    return Network(ints(tail), ints(head), floats(cost), prize, terminals[0])


def exchanged(network, tree):
    regions = regions_around(network, tree.subtree.held)
    return best_within(network, exchange_key_parts(network, tree, regions))


def test_goemans_williamson_is_within_twice_the_optimum():
    for network in random_networks(200, rooted=True):
        tree = primal_dual_tree(network)
        assert is_tree(network, tree.subtree)
        assert tree.value <= 2 * network.value(best_subtree(network)) + 1e4 * slack(network)


def test_strong_pruning_is_exact_on_a_tree():
    for network in random_networks(100, rooted=True):
        used = span(network, np.ones(network.vertex_count, bool)).used
        forest = restrict(network, edges=used).network
        best = forest.value(best_subtree(forest))
        assert prune(network, used).value == pytest.approx(best, abs=slack(network))


def test_a_key_path_is_exchanged_for_a_cheaper_one():
    network = steiner([(0, 2, 5), (2, 1, 5), (0, 3, 3), (3, 4, 3), (4, 1, 3)], [0, 1])
    assert exchanged(network, best_within(network, mask_of([0, 1, 2], 5))).value == 9


def test_a_key_vertex_goes_where_no_single_path_would():
    """Each spoke of the star is cheaper than any path that could replace it."""
    star = [(0, 3, 5), (1, 3, 5), (2, 3, 5)]
    network = steiner([*star, (0, 4, 3), (4, 1, 3), (1, 5, 3), (5, 2, 3)], [0, 1, 2])
    assert exchanged(network, best_within(network, mask_of([0, 1, 2, 3], 6))).value == 12


def test_a_hub_is_inserted():
    network = steiner([(0, 1, 5), (1, 2, 5), (0, 3, 3), (1, 3, 3), (2, 3, 3)], [0, 1, 2])
    tree = best_within(network, network.required)
    assert best_within(network, insert_vertices(network, tree)).value == 9


@pytest.mark.parametrize("required", [False, True])
def test_the_moves_of_one_pass_never_get_in_each_others_way(required):
    """Their joint outcome is taken unchecked here, so a clash would show as a worse tree."""
    gained = 0
    for seed in range(20):
        network = network_of(grid_problem(25, seed, share=0.1, required=required))
        rng = np.random.default_rng(seed)
        tree = tree_through(network, (rng.random(network.vertex_count) < 0.2) | (network.prize > 0))
        after = exchanged(network, tree)
        assert after.value <= tree.value
        gained += after.value < tree.value
        assert is_tree(network, improve(network, tree, RunControl()).subtree)
    assert gained > 5
