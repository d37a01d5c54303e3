import numpy as np
import pytest

from geosteiner.graph.arrays import where
from geosteiner.steiner.limits.network import network_of
from geosteiner.steiner.limits.path_cuts import PathCuts
from geosteiner.steiner.limits.reach import direct_paths, nearest, usable_arcs
from tests.steiner.limits.every_tree import limited_problem


def paths(network, path=()):
    """Every path from the root within the limits, as its arcs."""
    seen = [network.root, *network.head[list(path)]]
    for arc in range(network.start[seen[-1]], network.start[seen[-1] + 1]):
        longer = [*path, arc]
        fits = network.hops[longer].sum() <= network.max_hops
        fits &= network.length[longer].sum() <= network.max_length
        if fits and network.head[arc] not in seen:
            yield longer
            yield from paths(network, longer)


@pytest.mark.parametrize("limits", [(), ("max_hops",), ("max_length",), ("max_hops", "max_length")])
def test_each_cut_is_violated_and_meets_every_path(limits):
    """A cut that some path within the limits avoids would give a false bound."""
    found = 0
    for seed in range(80):
        network, rng = network_of(limited_problem(seed, limits)), np.random.default_rng(seed)
        least = nearest(direct_paths(network))
        cuts, known = PathCuts(network, least, usable_arcs(network, least)), list(paths(network))
        flow = rng.choice([0, 0.2, 0.5, 1], len(network.head))
        count = len(network.prize)
        targets = where(np.arange(count) != network.root)
        rows = cuts.violated(flow, targets, np.full(count, 0.99), count, np.zeros(1, bool))
        for *cut, column in np.split(rows.column, rows.start[1:])[:-1]:
            found += len(cut) > 1
            assert flow[cut].sum() < 1, seed
            ending = [path for path in known if network.head[path[-1]] == column - len(flow)]
            assert all(set(path) & set(cut) for path in ending), seed
    assert found > 10
