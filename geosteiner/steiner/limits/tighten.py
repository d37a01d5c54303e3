"""The cut relaxation by the first-order method, for models on which the simplex method crawls."""

from collections.abc import Callable

import numpy as np

from geosteiner.graph.arrays import floats, ints
from geosteiner.steiner.exact.dual_ascent import ascend
from geosteiner.steiner.exact.first_order import FirstOrderRelaxation
from geosteiner.steiner.exact.rows import EXACTLY, Rows, selected, stacked
from geosteiner.steiner.exact.separation import Separation, violated_cuts
from geosteiner.steiner.limits.ascent import follow_values
from geosteiner.steiner.limits.contest import Contest
from geosteiner.steiner.limits.lagrange import refund
from geosteiner.steiner.limits.layers import Model, arborescence, with_arcs
from geosteiner.steiner.limits.limit_rows import LimitCuts
from geosteiner.steiner.reductions.reduced_costs import surcharges

_CUT_ENTRIES_PER_ARC = 30
_STEPS = 100
_ROUNDS_PER_TREE = 8
_VIOLATION = 0.02
_CUSTOMERS_TRIED = 300
_STALL_ROUNDS, _STALL_GAIN = 16, 0.03  # of the gap, in those rounds


def tightened(
    contest: Contest, model: Model, price: float, cuts: LimitCuts | None, anneal: Callable[[], None]
) -> tuple[Model, Rows]:
    """Raise the bound until it stalls. Returns the model that is left, and the rows that bind."""
    control, rng = contest.control, np.random.default_rng(contest.control.seed)
    arcs = arborescence(contest.network, model, price)
    ascent = ascend(arcs, control, cut_entries=_CUT_ENTRIES_PER_ARC * arcs.arc_count)
    relaxation = FirstOrderRelaxation(arcs, ascent, floats(ascent.reduced == 0) / 2)
    settings = Separation(_VIOLATION, most_cuts=arcs.vertex_count, nesting=1, both_sides=False)
    sinks = np.ones(arcs.vertex_count, np.bool_)
    bounds: list[float] = []
    while not (contest.is_over or _has_stalled(bounds, contest.cutoff)):
        relaxation.iterate(_STEPS, control.halt)
        bound, reduced = relaxation.certificate()
        bound -= refund(contest.problem, price)
        bounds.append(max([bound, *bounds[-1:]]))
        contest.prove(bound)
        contest.report("bounding within the limits")
        values = relaxation.values
        if len(bounds) % _ROUNDS_PER_TREE == 0:
            follow_values(contest, model, values)
            anneal()
            is_dear = surcharges(arcs, reduced).using > contest.cutoff - bound
            contest.exclude_above_cutoff()
            relaxation.close(np.append(is_dear, np.zeros(arcs.vertex_count, np.bool_)))
        rows = violated_cuts(
            arcs, values, sinks, settings, rng, control.halt, relaxation.open_columns
        )
        if cuts is not None:
            rows = stacked(rows, cuts(values, _VIOLATION, _CUSTOMERS_TRIED, _CUSTOMERS_TRIED))
        relaxation.renew_rows(rows, _VIOLATION / 2)
    return _what_is_left(model, relaxation)


def _what_is_left(model: Model, relaxation: FirstOrderRelaxation) -> tuple[Model, Rows]:
    is_open = relaxation.open_columns[: len(model.tail)]
    number = ints(np.cumsum(np.append(is_open, np.ones(model.node_count, np.bool_))) - 1)
    rows = selected(relaxation.rows, (relaxation.duals != 0) & (relaxation.rows.sense != EXACTLY))
    return with_arcs(model, is_open), rows._replace(column=number[rows.column])


def _has_stalled(bounds: list[float], cutoff: float) -> bool:
    if len(bounds) <= _STALL_ROUNDS:
        return False
    return bounds[-1] - bounds[-_STALL_ROUNDS] <= _STALL_GAIN * (cutoff - bounds[-1])
