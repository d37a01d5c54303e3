"""A bound above the optimum is the worst fault there is, so each source of bounds is tried."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from geosteiner.control import RunControl
from geosteiner.steiner.exact import dual_ascent
from geosteiner.steiner.exact.dual_ascent import ascend
from geosteiner.steiner.exact.first_order import FirstOrderRelaxation
from geosteiner.steiner.exact.model import certify, slacks, standby_rows
from geosteiner.steiner.exact.rows import column_totals
from geosteiner.steiner.exact.separation import Separation, violated_cuts
from geosteiner.steiner.exact.simplex import SimplexRelaxation
from geosteiner.steiner.heuristics.pruning import as_columns, prune
from geosteiner.steiner.unlimited import network_of
from tests.steiner.brute_force import best_subtree, grid_problem, random_networks, slack


def best_columns(network):
    tree = prune(network, best_subtree(network).used)
    return as_columns(network, tree), tree.value


def assert_certifies(network, bound, reduced):
    """The best tree pays the bound and its own reduced costs."""
    columns, value = best_columns(network)
    assert (reduced >= 0).all()
    assert bound + reduced[columns > 0].sum() <= value + slack(network)


def test_dual_ascent_is_a_certificate_and_its_cuts_add_up_to_it():
    for network in random_networks(250, rooted=True):
        ascent = ascend(network.arcs, RunControl(), cut_entries=10_000)
        assert_certifies(network, ascent.bound, ascent.reduced)
        total = ascent.paid.sum() + ascent.paid_alone.sum()
        assert total == pytest.approx(ascent.bound, abs=slack(network))


def test_dual_ascent_without_a_root_bounds_the_trees_through_each_vertex():
    for network in random_networks(60, rooted=False):
        if network.required.any():
            continue
        ascent = ascend(network.arcs, RunControl())
        for vertex in range(network.vertex_count):
            best = network.value(best_subtree(network.requiring(vertex)))
            assert ascent.bound - ascent.enclosure[vertex] <= best + slack(network)


def test_no_arc_is_overpaid_where_terminals_pool_their_prizes():
    """A root that is too dear to reach makes one set grow past the size at which they do."""
    network = network_of(grid_problem(40, 0, share=0.5))
    network = replace(network, cost=np.where(network.tail == 0, 1e6, network.cost))
    arcs = network.arcs
    ascent = ascend(arcs, RunControl(), cut_entries=5_000_000)
    assert (ascent.enclosure > ascent.enclosure.max() / 2).sum() > dual_ascent._LARGE_SET
    charged = column_totals(ascent.cuts, ascent.paid, len(ascent.reduced))
    charged += ascent.paid_alone[arcs.column_vertex]
    assert charged + ascent.reduced == pytest.approx(np.concatenate([arcs.cost, arcs.prize]))
    assert ascent.bound == pytest.approx(network.prize[1:].sum())


def test_any_duals_at_all_give_a_true_bound():
    rng = np.random.default_rng(0)
    for network in random_networks(150, rooted=True):
        arcs = network.arcs
        rows = standby_rows(arcs)
        duals = rng.normal(size=len(rows.sense)) * network.cost.mean() / 10 if len(arcs.cost) else 0
        duals = np.zeros(len(rows.sense)) + duals
        assert_certifies(
            network, *certify(arcs, arcs.column_costs(), arcs.open_columns(), rows, duals)
        )


@pytest.mark.parametrize("both_sides", [False, True])
def test_separation_finds_a_cut_exactly_when_there_is_one(both_sides):
    rng, found = np.random.default_rng(0), 0
    for network in random_networks(150, rooted=True, vertices=(3, 7), density=(1.5, 3)):
        arcs, count = network.arcs, network.vertex_count
        flow = rng.choice([0, 0, 0.25, 0.5, 1], arcs.arc_count)
        presence = np.where(network.required, 1, rng.choice([0, 0.5, 1], count))
        values = np.concatenate([flow, 1 - presence])
        settings = Separation(0.01, 100, 3, both_sides)
        cuts = violated_cuts(arcs, values, np.ones(count, bool), settings, rng, np.zeros(1, bool))
        sides = map(np.array, itertools.product([False, True], repeat=count))
        exists = any(
            flow[side[arcs.head] & ~side[arcs.tail]].sum() < presence[side].max(initial=0)
            for side in sides
            if not side[arcs.root]
        )
        assert bool(len(cuts.sense)) == exists
        assert (slacks(cuts, values) < 0).all()
        assert (slacks(cuts, best_columns(network)[0]) >= 0).all()
        found += exists
    assert found > 30


def test_the_first_order_method_reaches_the_simplex_method_s_value():
    control = RunControl()
    arcs = network_of(grid_problem(12, 3)).arcs
    ascent = ascend(arcs, control, cut_entries=100_000)
    first_order = FirstOrderRelaxation(arcs, ascent, np.zeros(len(ascent.reduced)))
    simplex = SimplexRelaxation(arcs, control)
    simplex.add(ascent.cuts)
    best = simplex.solve().certificate.bound
    first_order.iterate(20_000, control.halt)
    assert ascent.bound < first_order.certificate().bound <= best * (1 + 1e-9)
    assert first_order.certificate().bound == pytest.approx(best, rel=1e-4)
