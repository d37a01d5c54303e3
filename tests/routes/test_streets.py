"""The graph that a solver sees, and the way back from it to lines."""

import networkx as nx
import numpy as np
import pytest
import shapely

from geosteiner.graph.adjacency import undirected
from geosteiner.graph.arrays import NONE, ints
from geosteiner.graph.paths import shortest_paths
from geosteiner.routes.drawing import draw
from geosteiner.routes.noding import node
from geosteiner.routes.prices import Prices
from geosteiner.routes.root import build_root
from geosteiner.routes.streets import Reach, street_routes
from geosteiner.steiner.solution import priced


def shapes(make, items):
    return np.array([make(item) for item in items], object)


def routes_for(paths, homes, *, existing=(), sources=(), ground=None):
    level, price = np.zeros(len(paths), np.int32), np.ones(len(paths))
    lines = shapes(shapely.LineString, paths)
    root = build_root(
        shapes(shapely.LineString, existing),
        shapes(shapely.Point, sources),
        snap=0.5,
        tie_distance=10,
    )
    return street_routes(
        node(lines, level=level, price=price, snap=0.5, join_crossings=True).lines,
        shapes(shapely.Point, homes),
        root,
        level=level,
        prices=Prices(price, None, ground),
        reach=Reach(250, 0.5, 10),
    )


def fewest_hops(routes):
    graph, arcs = routes.graph, nx.MultiDiGraph()
    arcs.add_weighted_edges_from(zip(graph.tail, graph.head, graph.hops[:, 0], strict=True))
    arcs.add_weighted_edges_from(zip(graph.head, graph.tail, graph.hops[:, 1], strict=True))
    hops = nx.single_source_dijkstra_path_length(arcs, graph.root)
    return [hops[vertex] for vertex in routes.stops.vertex]


def nearest_way_to_everyone(routes):
    """The tree of shortest paths, with all its dead branches."""
    graph = routes.graph
    adjacency = undirected(graph.vertex_count, graph.tail, graph.head)
    edge = shortest_paths(adjacency, graph.length, ints([graph.root])).edge
    return draw(routes.chosen(priced(graph, edge[edge != NONE])), np.ones(len(routes.stops.vertex)))


def test_shape_points_are_folded_away_and_come_back():
    bends = [(x, x % 20) for x in range(0, 1001, 10)]
    routes = routes_for([bends], [(1010, 0)], sources=[(0, 0)])
    assert routes.graph.vertex_count == 3
    street, drop = nearest_way_to_everyone(routes).geometry
    assert list(street.coords) == bends
    assert list(drop.coords) == [(1000, 0), (1010, 0)]


def test_customers_are_leaves_even_on_the_street():
    """Otherwise a route could pass through a drop, or collect a prize without its drop."""
    routes = routes_for([[(0, 0), (90, 0)]], [(30, 0), (60, 5), (60, 5)], sources=[(0, 0)])
    degree = np.bincount(np.r_[routes.graph.tail, routes.graph.head])
    assert degree[routes.stops.vertex].tolist() == [1, 1, 1]
    assert routes.stops.vertex[1] == routes.stops.vertex[2]


def test_a_link_between_junctions_costs_a_hop_only_to_those_who_use_it():
    """The far piece of existing network offers a tie-in at x = 50, which others only pass."""
    paths, homes = [[(0, 0), (100, 0)]], [(50, -5), (90, -5)]
    routes = routes_for(paths, homes, sources=[(0, 0)], existing=[[(50, 30), (50, 90)]])
    assert fewest_hops(routes) == [0, 1]
    passing = nearest_way_to_everyone(routes_for(paths, homes, sources=[(0, 0), (50, 99)]))
    assert passing.served.hops.tolist() == [1, 1]
    tied = nearest_way_to_everyone(routes)
    assert tied.served.hops.tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(8))
def test_hops_and_distances_agree_with_a_walk_along_the_streets(seed):
    """On a grid with gaps, drawn in short features, where many corners are no junction."""
    random = np.random.default_rng(seed)
    grid = nx.relabel_nodes(nx.grid_2d_graph(6, 6), lambda cell: (cell[0] * 100, cell[1] * 100))
    grid.remove_edges_from([edge for edge in grid.edges if random.random() < 0.25])
    source = max(grid, key=grid.degree)
    homes = sorted(nx.node_connected_component(grid, source))
    routes = routes_for(list(grid.edges), homes, sources=[source])

    arcs = grid.to_directed()
    hops = nx.shortest_path_length(arcs, source, weight=lambda u, *_: int(grid.degree[u] > 2))
    assert fewest_hops(routes) == [hops[home] for home in homes]
    steps, network = nx.shortest_path_length(grid, source), nearest_way_to_everyone(routes)
    assert network.served.distance.tolist() == pytest.approx([100 * steps[home] for home in homes])
    fed = network.parent != NONE
    assert (network.start[fed] == network.end[network.parent[fed]]).all()
    assert network.length.tolist() == pytest.approx(shapely.length(network.geometry))


def test_a_tap_near_the_existing_network_opens_an_island():
    """The link depends on the drop, and the drop on the street being within reach."""
    paths = [[(0, -50), (0, 50)], [(100, 90), (100, 40), (200, 8), (300, 40)]]
    routes = routes_for(paths, [(200, 6), (100, 95)], existing=[[(-9, 0), (400, 0)]])
    assert routes.stops.drop_m.tolist() == pytest.approx([2, 5])


class Lake:
    """Forbidden between x = 40 and x = 60, and twice as dear east of that."""

    def multiplier(self, start, end, *, on_street):
        west, east = np.sort([start[:, 0], end[:, 0]], axis=0)
        return np.where((west < 60) & (east > 40), np.inf, np.where(west >= 60, 2.0, 1.0))

    def borders(self, start, end):
        return ints([0, 0]), np.array([0.4, 0.6])


def test_the_ground_reprices_lines_and_closes_only_part_of_a_street():
    homes, sources = [(20, 5), (50, 5), (90, 5)], [(0, 0), (100, 0)]
    routes = routes_for([[(0, 0), (100, 0)]], homes, sources=sources, ground=Lake())
    assert routes.stops.reason.tolist() == ["", "island", ""]
    assert nearest_way_to_everyone(routes).cost.sum() == pytest.approx(25 + 2 * 15)
