import math

import numpy as np
import pytest
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from geosteiner.graph.terrain.grid import line_costs, new_grid
from geosteiner.graph.terrain.surface import MOVES, spread
from geosteiner.graph.terrain.waypoints import waypoints


def rough(seed, closed=0.0):
    random = np.random.default_rng(seed)
    cells = random.uniform(1, 5, (24, 24))
    cells[random.random(cells.shape) < closed] = np.inf
    cells[12, 12] = 1
    return cells


def test_a_line_pays_for_its_length_in_each_cell():
    grid = new_grid(rough(0))
    start, end = np.random.default_rng(1).uniform(3, 21, (2, 20, 2))
    row, column = np.mgrid[2:22, 2:22].reshape(2, -1)
    lines = shapely.linestrings(np.stack([start, end], axis=1))[:, None]
    inside = shapely.length(
        shapely.intersection(lines, shapely.box(column, row, column + 1, row + 1))
    )
    assert line_costs(grid, start, end) == pytest.approx(inside @ grid.cost[row, column])


def test_no_line_passes_between_cells_that_touch_at_a_corner():
    """Neither in one go, nor by resting on the corner."""
    cells = np.ones((12, 12))
    cells[5, 5] = cells[6, 6] = np.inf
    start, end = np.array([[(6.5, 5.5), (6.5, 5.5), (6, 6)], [(5.5, 6.5), (6, 6), (5.5, 6.5)]])
    assert np.isinf(line_costs(new_grid(cells), start, end)).all()


def test_fences_block_exactly_the_lines_that_cross_them():
    random = np.random.default_rng(2)
    fences, (start, end) = random.uniform(0, 24, (4, 4)), random.uniform(3, 21, (2, 500, 2))
    lines = shapely.linestrings(np.stack([start, end], axis=1))
    crosses = shapely.intersects(lines, shapely.multilinestrings(fences.reshape(-1, 2, 2)))
    blocked = np.isinf(line_costs(new_grid(np.ones((24, 24)), fences), start, end))
    assert (blocked == crosses).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_surface_is_that_of_the_explicit_graph(seed):
    """The moves' closed forms must agree with the integral, closed cells and fences included."""
    grid = new_grid(rough(seed, 0.2), np.array([(4.2, 7.1, 19.3, 9.9)]))
    cells = np.mgrid[2:22, 2:22].reshape(2, -1).T
    start = cells.repeat(16, axis=0)
    end = start + np.tile(MOVES, (len(cells), 1))
    cost = line_costs(grid, start + 0.5, end + 0.5)
    tail, head = (at[np.isfinite(cost)] @ (1, 24) for at in (start, end))
    graph = coo_array((cost[np.isfinite(cost)], (tail, head)), (576, 576))
    expected = dijkstra(graph, indices=12 * 24 + 12)
    assert spread(grid, np.array([(12.5, 12.5)])).distance == pytest.approx(expected)


def test_waypoints_find_the_one_gap_in_a_maze():
    """They are far sparser than the cells, and must still join all that the cells do."""
    cells = np.ones((400, 400))
    cells[100, :390] = cells[102, 4:] = cells[104, :390] = np.inf
    ways = waypoints(new_grid(cells), np.array([(20.0, 20.0), (20.0, 380.0)]), np.zeros(1))
    shortest = math.hypot(370, 80) + 2 * 386 + math.hypot(370, 275)
    assert ways.shortest(ways.links.length).distance[1] == pytest.approx(shortest, rel=0.04)
