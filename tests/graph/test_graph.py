"""The building blocks, against networkx."""

import networkx as nx
import numpy as np
import pytest

from geosteiner.graph.adjacency import undirected
from geosteiner.graph.arrays import ints
from geosteiner.graph.blocks import blocks_from
from geosteiner.graph.paths import shortest_paths
from geosteiner.graph.spanning import spanning_forest
from geosteiner.graph.trees import downstream_total, hang, upstream_total


@pytest.fixture(params=range(5))
def sample(request):
    rng = np.random.default_rng(request.param)
    graph = nx.gnm_random_graph(60, 75, seed=request.param)
    tail, head = map(ints, np.array(graph.edges).T)
    weight = rng.integers(0, 9, len(tail)).astype(float)
    graph.add_weighted_edges_from(zip(tail.tolist(), head.tolist(), weight, strict=True))
    return graph, tail, head, weight


def test_shortest_paths_from_several_sources(sample):
    graph, tail, head, weight = sample
    expected = nx.multi_source_dijkstra_path_length(graph, {0, 1})
    distance = shortest_paths(undirected(60, tail, head), weight, ints([0, 1])).distance
    assert distance.tolist() == [expected.get(vertex, np.inf) for vertex in range(60)]


def test_the_spanning_forest_is_least(sample):
    graph, tail, head, weight = sample
    used = spanning_forest(60, tail, head, ints(weight.argsort())).used
    least = nx.minimum_spanning_tree(graph)
    assert (used.sum(), weight[used].sum()) == (least.size(), least.size("weight"))


def test_blocks_are_the_biconnected_components(sample):
    graph, tail, head, _ = sample
    root = int(tail[0])
    tree, block = blocks_from(undirected(60, tail, head), root)
    found = {
        frozenset([tree.parent[first], *np.flatnonzero(block == first)])
        for first in set(block[tree.order[1:]])
    }
    reached = graph.subgraph(nx.node_connected_component(graph, root))
    assert found == set(map(frozenset, nx.biconnected_components(reached)))


def test_totals_up_and_down_a_tree():
    """The path 0-1-2 with 3 on 1, hung from 0. The edge 2-3 is not part of it."""
    tree = hang(4, ints([0, 2, 1, 2]), ints([1, 1, 3, 3]), ints([0, 1, 2]), 0)
    amounts = np.array([1.0, 2, 4, 8])
    assert downstream_total(tree, amounts).tolist() == [15, 14, 4, 8]
    assert upstream_total(tree, amounts).tolist() == [1, 3, 7, 11]
