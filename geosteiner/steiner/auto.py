"""The method `auto`: shrink, split and bound for as long as that pays, then cut and branch."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import Bools, Floats
from geosteiner.steiner.exact.dual_ascent import ascend
from geosteiner.steiner.exact.first_order import FirstOrderRelaxation
from geosteiner.steiner.exact.incumbent import SearchIncumbent
from geosteiner.steiner.exact.model import standby_rows
from geosteiner.steiner.exact.relaxing import relax
from geosteiner.steiner.exact.rows import selected
from geosteiner.steiner.exact.separation import Separation
from geosteiner.steiner.heuristic import follow_ascent, revive_best, search_quickly
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.recombination import recombine
from geosteiner.steiner.reductions.reduced_costs import by_closed_columns, too_dear
from geosteiner.steiner.reductions.shrink import shrink
from geosteiner.steiner.reductions.splitting import Bundle, detach, split
from geosteiner.steiner.search import Search
from geosteiner.steiner.solution import Solution
from geosteiner.steiner.unlimited import solve_by

_BUNDLE_EDGES = 500
_BRIEF_ROUNDS = 12
_WORTH_ANOTHER_ASCENT = 0.85  # the share of the edges that the last one left


def solve_auto(problem: Problem, control: RunControl) -> Solution:
    return solve_by(search_exactly, problem, control)


def search_exactly(search: Search) -> None:
    ascent = search_quickly(search)
    while ascent is not None and not search.over:
        network = search.network
        _eliminate(search, too_dear(network.arcs, ascent.reduced, search.cutoff - ascent.bound))
        has_shrunk = search.network.edge_count < _WORTH_ANOTHER_ASCENT * network.edge_count
        if not has_shrunk and not search.over:
            relaxation, needs_branching = relax(search, math.inf, partial(_recombine, search))
            if needs_branching:
                _branch(search, relaxation)
                return
            _eliminate(search, ~relaxation.open_columns)
        revive_best(search)
        if not search.over:
            ascent = ascend(search.network.arcs, search.control, rng=search.rng)
            follow_ascent(search, ascent)


def _recombine(search: Search, values: Floats) -> bool:
    return recombine(search, values, _search_briefly)


def _search_briefly(search: Search) -> None:
    if search_quickly(search) is not None and not search.over:
        relax(search, _BRIEF_ROUNDS)


def _eliminate(search: Search, closed: Bools) -> None:
    if search.over:
        return
    for reduction in by_closed_columns(search.network, closed):
        search.apply(reduction)
    shrink(search)
    if not search.over and search.network.edge_count > 2 * _BUNDLE_EDGES:
        _detach_parts(search)


def _detach_parts(search: Search) -> None:
    parts = split(search.network, _BUNDLE_EDGES)
    if parts is None:
        return
    total, threads = search.network.edge_count, search.control.threads
    hanging = sum(len(bundle.edges) for bundle in parts.bundles)
    # What a part leaves unproved is lost for good, so the parts get more than their due.
    control = search.control.share(min(0.7, 0.2 + hanging / total), gap=0)
    control.threads = max(1, threads // len(parts.bundles))

    def search_part(bundle: Bundle) -> Search:
        part = Search(
            bundle.network, control, tolerance=search.spare / 2 * len(bundle.edges) / total
        )
        search_exactly(part)
        return part

    with ThreadPoolExecutor(threads) as pool:
        searched = list(pool.map(search_part, parts.bundles[::-1]))[::-1]
    slack = sum(max(part.upper - part.lower, 0) for part in searched)
    search.apply(detach(parts, [part.best_tree() for part in searched]), slack)
    shrink(search)


def _branch(search: Search, first_order: FirstOrderRelaxation) -> None:
    # HiGHS takes a while to import, and most searches end without it.
    from geosteiner.steiner.exact.branching import Cutting, branch_and_cut
    from geosteiner.steiner.exact.simplex import SimplexRelaxation

    arcs, control = search.network.arcs, search.control
    relaxation = SimplexRelaxation(arcs, control)
    relaxation.add(selected(first_order.rows, first_order.duals * first_order.rows.sense > 0))
    separation = Separation(1e-3, most_cuts=arcs.vertex_count, nesting=1, both_sides=False)
    cutting = Cutting(np.ones(arcs.vertex_count, np.bool_), separation, standby_rows(arcs))
    closed = ~first_order.open_columns
    branch_and_cut(relaxation, cutting, SearchIncumbent(search), control, closed=closed)
