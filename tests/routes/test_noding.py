"""How lines become a network."""

import numpy as np
import pytest
import shapely

from geosteiner.routes.linework import cut, segments_of
from geosteiner.routes.noding import node


def noded(*paths, level=None, price=None, snap=0.5, join_crossings=True):
    return node(
        shapely.from_wkt([shapely.LineString(path).wkt for path in paths]),
        level=np.array(level or [0] * len(paths)),
        price=np.array(price or [1.0] * len(paths)),
        snap=snap,
        join_crossings=join_crossings,
    )


def pieces(lines):
    return len(set(lines.piece[lines.tail]))


def junctions(lines):
    return int((lines.degree > 2).sum())


def test_an_inner_vertex_is_a_junction_even_between_levels():
    """A shared vertex is the mapper's word that two lines meet."""
    found = noded([(0, 0), (5, 0), (9, 0)], [(5, -4), (5, 0), (5, 4)], level=[0, 1])
    assert (pieces(found.lines), junctions(found.lines)) == (1, 1)
    assert len(found.unjoined_crossings.spot) == 0


@pytest.mark.parametrize(
    ("level", "join_crossings", "expected"),
    [([0, 0], True, 1), ([0, 2], True, 2), ([0, 0], False, 2)],
)
def test_a_bridge_makes_no_false_junction(level, join_crossings, expected):
    found = noded([(0, 0), (9, 0)], [(5, -4), (5, 4)], level=level, join_crossings=join_crossings)
    assert pieces(found.lines) == expected
    recorded = found.joined_crossings if expected == 1 else found.unjoined_crossings
    assert recorded.spot.tolist() == [[5, 0]]


@pytest.mark.parametrize(("gap", "expected"), [(0.3, 1), (0.6, 2)])
def test_a_loose_end_joins_only_within_the_snap(gap, expected):
    found = noded([(0, 0), (90, 0)], [(50, gap), (50, 40)])
    assert pieces(found.lines) == expected
    assert found.snaps.gap.tolist() == pytest.approx([gap] * (expected == 1))


def test_an_overshoot_is_not_joined_twice():
    """Its loose end is near the street that it has just crossed."""
    found = noded([(0, 0), (90, 0)], [(50, -0.3), (50, 40)])
    assert (junctions(found.lines), len(found.snaps.gap)) == (1, 0)


def test_a_densely_drawn_line_does_not_snap_to_itself():
    found = noded([(x / 100, 0) for x in range(500)])
    assert (junctions(found.lines), len(found.snaps.gap)) == (0, 0)


def test_four_ends_that_miss_each_other_make_one_junction():
    """A ring of little joins would count as several junctions, and so as extra hops."""
    arms = [[(x * 0.15, y * 0.15), (x * 50, y * 50)] for x, y in [(1, 0), (0, 1), (-1, 0), (0, -1)]]
    lines = noded(*arms).lines
    assert (pieces(lines), junctions(lines)) == (1, 1)


def test_a_street_drawn_twice_counts_once_at_its_lower_price():
    """The copy would make a junction of every shape point."""
    path = [(0, 0), (5, 1), (9, 0)]
    lines = noded(path, path[::-1], price=[7.0, 3.0]).lines
    assert (junctions(lines), lines.feature.tolist()) == (0, [1, 1])


def test_cuts_go_by_position_so_rounding_cannot_miss_the_line():
    """Cuts at one place share a vertex, and a cut at an end makes none."""
    lines = segments_of(np.array([shapely.LineString([(0.1, 0.1), (70.7, 30.3)])]))
    fractions = np.array([1 / 3, 1e-17, 0.75, 1 / 3 + 1e-16, 1.0])
    parts, vertex = cut(lines, np.zeros(5, np.int32), fractions)
    assert vertex.tolist() == [2, 0, 3, 2, 1]
    assert parts.length.sum() == pytest.approx(lines.length[0])


@pytest.mark.parametrize("seed", range(10))
def test_crossings_agree_with_geos(seed):
    """Its union of random lines is an independent account of where they meet."""
    paths = np.random.default_rng(seed).uniform(0, 5000, (12, 3, 2)).round(3)
    lines = noded(*paths, snap=0).lines
    union = segments_of(np.array([shapely.union_all(shapely.linestrings(paths))]))
    assert (junctions(lines), pieces(lines)) == (junctions(union), pieces(union))
    assert lines.length.sum() == pytest.approx(union.length.sum())
