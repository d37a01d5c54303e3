"""Raise the bound with the first-order relaxation, until it pays to shrink the network again.

Cuts and trees are sought beside the iteration, and collected at fixed points of it. So the
outcome is the same on any number of threads.
"""

import itertools
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import Bools, Floats
from geosteiner.steiner.exact.dual_ascent import ascend
from geosteiner.steiner.exact.first_order import FirstOrderRelaxation
from geosteiner.steiner.exact.incumbent import present_best, tree_along
from geosteiner.steiner.exact.separation import Separation, violated_cuts
from geosteiner.steiner.heuristics.pruning import as_columns
from geosteiner.steiner.network import Network, Subtree
from geosteiner.steiner.reductions.reduced_costs import too_dear
from geosteiner.steiner.search import Search

_CUT_ENTRIES_PER_ARC, _MOST_CUT_ENTRIES = 100, 20_000_000
_STEPS = 50  # before the search for cuts begins, and again while it runs
_ROUNDS_PER_TREE = 4
_BRISK = 0.2  # the share of the gap that the bound closes from one tree to the next
_SMALL_GAP = 5e-5  # below it, the relaxation is a good enough guide to trees
_FIRST_VIOLATION, _LAST_VIOLATION = 0.05, 0.002
_WORTH_SHRINKING, _WORTH_IT_ONCE_STALLED = 0.4, 0.7  # shares of the network's cycles


class Relaxed(NamedTuple):
    relaxation: FirstOrderRelaxation
    needs_branching: bool


def relax(
    search: Search, most_rounds: float, recombine: Callable[[Floats], bool] | None = None
) -> Relaxed:
    """`recombine` is a dearer search for trees, which says whether it has found a better one."""
    network, control = search.network, search.control
    relaxation = _from_ascent(search)
    cycles = _cycles(network, relaxation.open_columns)
    violation = _FIRST_VIOLATION
    bounds: list[float] = []
    tree: Future[Subtree] | None = None
    lower, recombination_round, pause = search.lower, 0, _ROUNDS_PER_TREE
    for round_number in itertools.count(1):
        cut_count = _cut_once(search, relaxation, violation)
        bound, reduced = relaxation.certificate()
        search.prove(bound, "cutting")
        bounds.append(max([bound, *bounds[-1:]]))
        stalled = violation == _LAST_VIOLATION and _has_stalled(bounds, search.cutoff, cut_count)
        if cut_count <= network.vertex_count / 1000:
            violation = max(violation * (0.7 if cut_count else 0.3), _LAST_VIOLATION)

        phase = round_number % _ROUNDS_PER_TREE
        if tree is None and (phase == 2 or stalled) and not search.over:
            tree = control.start(partial(tree_along, network, relaxation.values, control))
        if phase and not stalled and not search.over:
            continue
        if tree is not None:
            search.offer(tree.result(), "cutting")
            tree = None
        is_slow, lower = search.lower - lower < _BRISK * (search.upper - lower), search.lower
        is_due = round_number >= recombination_round and not search.over
        if recombine and is_due and is_slow and lower < (1 - _SMALL_GAP) * search.upper:
            pause = _ROUNDS_PER_TREE if recombine(relaxation.values) else 2 * pause
            recombination_round = round_number + pause
        if search.over or round_number >= most_rounds:
            break
        relaxation.close(too_dear(network.arcs, reduced, search.cutoff - bound))
        left = _cycles(network, relaxation.open_columns) / cycles
        if stalled or left < _WORTH_SHRINKING:
            return Relaxed(relaxation, left > _WORTH_IT_ONCE_STALLED)
    return Relaxed(relaxation, False)


def _from_ascent(search: Search) -> FirstOrderRelaxation:
    network = search.network
    entries = min(_CUT_ENTRIES_PER_ARC * network.arcs.arc_count, _MOST_CUT_ENTRIES)
    ascent = ascend(network.arcs, search.control, rng=search.rng, cut_entries=entries)
    search.prove(ascent.bound)
    return FirstOrderRelaxation(network.arcs, ascent, as_columns(network, present_best(search)))


def _cut_once(search: Search, relaxation: FirstOrderRelaxation, violation: float) -> int:
    """Iterate, and add the cuts that are violated halfway. Returns how many there were."""
    arcs, control = relaxation.problem, search.control
    relaxation.iterate(_STEPS, control.halt)
    settings = Separation(violation, most_cuts=arcs.vertex_count, nesting=1, both_sides=False)
    sinks = np.ones(arcs.vertex_count, np.bool_)
    separating = control.start(
        partial(
            violated_cuts,
            arcs,
            relaxation.values,
            sinks,
            settings,
            search.rng,
            control.halt,
            relaxation.open_columns,
        )
    )
    relaxation.iterate(_STEPS, control.halt)
    cuts = separating.result()
    relaxation.renew_rows(cuts, violation / 2)
    return len(cuts.sense)


def _has_stalled(bounds: list[float], cutoff: float, cut_count: int) -> bool:
    span = 25 if cut_count else 3
    return len(bounds) > span and bounds[-1] - bounds[-span] <= 0.01 * (cutoff - bounds[-1])


def _cycles(network: Network, open_columns: Bools) -> int:
    """About how many independent cycles are left. The degree tests fold away all else."""
    usable = open_columns[: 2 * network.edge_count].reshape(2, -1).any(axis=0)
    touched = np.zeros(network.vertex_count, np.bool_)
    touched[network.tail[usable]] = touched[network.head[usable]] = True
    return max(int(usable.sum() - touched.sum()), 0) + 1
