"""Each reduction alone against brute force: it keeps the optimum, and its way back is exact."""

import math

import numpy as np
import pytest

from geosteiner.control import RunControl
from geosteiner.graph.arrays import NONE
from geosteiner.steiner.exact.dual_ascent import ascend
from geosteiner.steiner.reductions.bottleneck_distance import by_near_detours, by_terminal_tree
from geosteiner.steiner.reductions.degree import fold
from geosteiner.steiner.reductions.least_cost import by_least_cost
from geosteiner.steiner.reductions.nearest_vertex import by_nearest_vertex
from geosteiner.steiner.reductions.reduced_costs import by_closed_columns, too_dear
from geosteiner.steiner.reductions.short_links import by_short_links
from geosteiner.steiner.reductions.splitting import detach, split
from tests.steiner.brute_force import best_subtree, is_tree, random_networks, slack

NEVER = np.zeros(1, bool)


def assert_exact(network, *reductions, known=math.inf):
    """`known` is the value of a tree that the reductions have put aside."""
    smaller = reductions[-1].network
    offset = sum(reduction.offset for reduction in reductions)
    best = network.value(best_subtree(network))
    tree = best_subtree(smaller)
    value = math.inf if tree is None else smaller.value(tree) + offset
    assert min(value, known) == pytest.approx(best, abs=slack(network))
    if value < known:
        for reduction in reversed(reductions):
            tree = reduction.lift(tree)
        assert is_tree(network, tree)
        assert network.value(tree) == pytest.approx(best, abs=slack(network))


@pytest.mark.parametrize(
    ("test", "rooted"),
    [
        (lambda network: by_least_cost(network, NEVER), None),
        (lambda network: by_near_detours(network, NEVER), None),
        (by_nearest_vertex, None),
        (by_terminal_tree, True),
        (by_short_links, True),
    ],
    ids=["least cost", "near detours", "nearest vertex", "terminal tree", "short links"],
)
def test_a_test_on_edges_keeps_the_optimum(test, rooted):
    fired = 0
    for network in random_networks(250, rooted=rooted):
        reduction = test(network)
        if reduction is not None:
            fired += 1
            assert_exact(network, reduction)
    assert fired > 100


def test_folding_keeps_the_optimum():
    """Sparse graphs with long chains are those on which bonuses and middle vertices arise."""
    middles = 0
    for network in random_networks(400, subdivide=True):
        folding = fold(network)
        aside = folding.best_folded()
        assert aside is None or is_tree(network, aside)
        assert_exact(network, folding, known=math.inf if aside is None else network.value(aside))
        middles += len(folding.halved) > 0
    assert middles > 10


def test_folding_leaves_no_street_of_houses():
    """What makes cities small: only the root is left of a graph that is series-parallel."""
    for network in random_networks(30, rooted=True, density=(0.8, 1.0)):
        assert fold(network).network.vertex_count == 1


def test_reduced_costs_keep_a_tree_that_just_meets_the_cutoff():
    """The tightest case: the cutoff is the optimum itself."""
    removed = 0
    for network in random_networks(250, rooted=True):
        ascent = ascend(network.arcs, RunControl())
        room = network.value(best_subtree(network)) - ascent.bound + slack(network) / 100
        reductions = by_closed_columns(network, too_dear(network.arcs, ascent.reduced, room))
        assert_exact(network, *reductions)
        removed += network.edge_count - reductions[-1].network.edge_count
    assert removed > 1000


@pytest.mark.parametrize("bundle_edges", [1, 4])
def test_splitting_keeps_the_optimum(bundle_edges):
    fired = 0
    for network in random_networks(200, rooted=True, density=(1.0, 1.5), connected=True):
        parts = split(network, bundle_edges) if network.edge_count else None
        if parts is not None:
            fired += 1
            assert (parts.anchor != NONE).sum() == sum(len(part.vertices) for part in parts.bundles)
            trees = [best_subtree(bundle.network) for bundle in parts.bundles]
            assert_exact(network, detach(parts, trees))
    assert fired > 50
