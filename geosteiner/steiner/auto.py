"""The method `auto`: shrink, split and bound for as long as that pays, then cut and branch."""

import math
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
from geosteiner.steiner.parts import Parts
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.recombination import recombine
from geosteiner.steiner.reductions.reduced_costs import by_closed_columns, too_dear
from geosteiner.steiner.reductions.shrink import shrink
from geosteiner.steiner.reductions.splitting import split
from geosteiner.steiner.search import Search
from geosteiner.steiner.solution import Solution
from geosteiner.steiner.unlimited import solve_by

_BUNDLE_EDGES = 500
_BRIEF_ROUNDS = 12
_WORTH_ANOTHER_ASCENT = 0.85  # the share of the edges that the last one left


def solve_auto(problem: Problem, control: RunControl) -> Solution:
    return solve_by(search_exactly, problem, control)


def search_exactly(search: Search) -> None:
    unfinished = _close(search)
    while unfinished and not search.control.stopped and not search.within_gap:
        parts = unfinished[0]
        again = parts.resumed(search)
        unfinished = ([parts] if parts.cut_short else []) + _close(again)
        search.adopt(again)
        search.lower = max(search.lower, again.lower)


def _close(search: Search) -> list[Parts]:
    """Returns the parts that ran out of their share of the time, in the order that they left."""
    unfinished: list[Parts] = []
    ascent = search_quickly(search)
    while ascent is not None and not search.over:
        network = search.network
        closed = too_dear(network.arcs, ascent.reduced, search.cutoff - ascent.bound)
        _eliminate(search, closed, unfinished)
        has_shrunk = search.network.edge_count < _WORTH_ANOTHER_ASCENT * network.edge_count
        if not has_shrunk and not search.over:
            relaxation, needs_branching = relax(search, math.inf, partial(_recombine, search))
            if needs_branching:
                _branch(search, relaxation)
                break
            _eliminate(search, ~relaxation.open_columns, unfinished)
        revive_best(search)
        if not search.over:
            ascent = ascend(search.network.arcs, search.control, rng=search.rng)
            follow_ascent(search, ascent)
    return unfinished


def _recombine(search: Search, values: Floats) -> bool:
    return recombine(search, values, _search_briefly)


def _search_briefly(search: Search) -> None:
    if search_quickly(search) is not None and not search.over:
        relax(search, _BRIEF_ROUNDS)


def _eliminate(search: Search, closed: Bools, unfinished: list[Parts]) -> None:
    if search.over:
        return
    for reduction in by_closed_columns(search.network, closed):
        search.apply(reduction)
    shrink(search)
    if search.over or search.network.edge_count <= 2 * _BUNDLE_EDGES:
        return
    if (pieces := split(search.network, _BUNDLE_EDGES)) is not None:
        parts = Parts(search, pieces, search_exactly)
        if parts.cut_short:
            unfinished.append(parts)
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
