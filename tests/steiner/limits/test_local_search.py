import numpy as np
import pytest

from geosteiner.graph.arrays import ints, nones
from geosteiner.steiner.limits.chance import new_dice
from geosteiner.steiner.limits.live_tree import live_tree
from geosteiner.steiner.limits.moves import new_walk
from geosteiner.steiner.limits.network import network_of
from geosteiner.steiner.limits.sweeps import Climate, Record, sweep
from tests.steiner.limits.every_tree import limited_problem


def test_the_counts_that_moves_keep_match_a_fresh_count():
    """A stale depth or height would let a later move break a limit."""
    hot = Climate(
        5.0,
        50.0,
        1.0,
        1.0,
        stiffness=0.0,
        drop_rate=0.3,
        largest_drop=np.inf,
        pull=0.1,
        is_strict=False,
    )
    shapes = set()
    for seed in range(150):
        network = network_of(limited_problem(seed, ["max_hops", "max_length"][seed % 2 :]))
        bare = nones(len(network.prize))
        tree, walk = live_tree(network, bare), new_walk(network, new_dice(seed))
        for _ in range(8):
            sweep(network, tree, walk, Record(bare, np.zeros(3)), hot, 1.0, 3, np.zeros(1, bool))
            kept, fresh = tree.nodes, live_tree(network, ints(tree.nodes["feed"])).nodes
            assert np.array_equal(kept["level"], fresh["level"]), seed
            below = fresh["level"] > 0
            for field in kept.dtype.names:
                assert kept[field][below] == pytest.approx(fresh[field][below], abs=1e-6), seed
            assert (fresh["hops"] <= network.max_hops).all(), seed
            assert (fresh["length"] <= network.max_length).all(), seed
            shapes.add((seed, *kept["feed"]))
    assert len(shapes) > 2 * 150, "the trees must really move"
