"""Close the gap by branch-and-cut on a directed model, with the budget as one more row."""

import math
from collections.abc import Callable

import numpy as np

from geosteiner.graph.arrays import Floats
from geosteiner.steiner.exact.branching import Cutting, branch_and_cut
from geosteiner.steiner.exact.dual_ascent import ascend
from geosteiner.steiner.exact.model import standby_rows
from geosteiner.steiner.exact.rows import Rows, stacked
from geosteiner.steiner.exact.separation import Separation
from geosteiner.steiner.exact.simplex import SideRow, SimplexRelaxation
from geosteiner.steiner.limits.ascent import follow_values, narrowed
from geosteiner.steiner.limits.contest import Contest
from geosteiner.steiner.limits.layers import (
    Model,
    arborescence,
    by_arc,
    flat_model,
    layered_model,
    layered_size,
    projected,
)
from geosteiner.steiner.limits.limit_rows import LimitCuts, single_copy_rows
from geosteiner.steiner.limits.network import Network
from geosteiner.steiner.limits.reach import Nearest, direct_paths, nearest, usable_arcs
from geosteiner.steiner.limits.tighten import tightened
from geosteiner.steiner.problem import variant

_MOST_LAYERED_ARCS = 1_000_000
_MOST_COPIES = 3
_SEPARATION = Separation(violation=1e-3, most_cuts=300, nesting=3, both_sides=False)
_SEED_ENTRIES = 300_000
_BUDGET_UNITS = 1000.0  # the row is scaled to this, since the solver's tolerances are absolute
# Up to this many arcs the simplex method starts alone. Layers need few cuts, so it takes more.
_QUICK_ARCS, _LAYERED_ADVANTAGE = 2000, 10
_ARCS_PER_ANNEALING = 100_000  # summed over solves of the linear program
_TIE_ARCS, _TIE_NODES = 200, 100


def close_gap(contest: Contest, anneal: Callable[[], None], most_nodes: float = math.inf) -> None:
    if contest.is_over:
        return
    network = contest.network
    least = nearest(direct_paths(network, contest.control.halt))
    model, price = narrowed(contest, _first_model(network, least))
    if contest.is_over:
        return
    loss = contest.loss
    anneal()
    if contest.loss < loss:
        model, price = narrowed(contest, model)
    flat = flat_model(network, projected(network, model, np.ones(len(model.tail))) > 0)
    model = model if _layers_pay(network, model, flat) else flat
    if contest.is_over:
        return
    if len(model.tail) > _QUICK_ARCS * (1 if model is flat else _LAYERED_ADVANTAGE):
        model, rows = tightened(contest, model, price, _limit_cuts(contest, model, least), anneal)
    else:
        priced = arborescence(network, model, price)
        rows = ascend(priced, contest.control, cut_entries=_SEED_ENTRIES).cuts
    _branch(contest, model, rows, _limit_cuts(contest, model, least), anneal, most_nodes)


def _limit_cuts(contest: Contest, model: Model, least: Nearest) -> LimitCuts | None:
    network = contest.network
    is_flat = model.node_count == len(network.prize)
    if network.length.any() or (network.hops.any() and is_flat):
        return LimitCuts(network, model, least, contest.control)
    return None


def prefer_cheaper(contest: Contest) -> None:
    """On a small graph, search the trees of the best revenue for the cheapest."""
    problem = contest.problem
    if contest.feed is None or contest.control.stopped or len(contest.network.head) > _TIE_ARCS:
        return
    by_profit = variant(problem, prize=problem.prize / contest.least_price, objective="profit")
    tie = Contest(by_profit, contest.control.share(gap=0.0))
    tie.offer(contest.feed)
    close_gap(tie, lambda: None, _TIE_NODES)
    if tie.feed is not None:
        contest.offer(tie.feed)


def _first_model(network: Network, least: Nearest) -> Model:
    usable = usable_arcs(network, least)
    if network.hops.any() and layered_size(network, least, usable) <= _MOST_LAYERED_ARCS:
        return layered_model(network, least, usable)
    return flat_model(network, usable)


def _layers_pay(network: Network, layered: Model, flat: Model) -> bool:
    """With many layers, or with chains inside them, path cuts close the gap much sooner."""
    return bool(network.hops.all()) and len(layered.tail) <= _MOST_COPIES * len(flat.tail)


def _branch(
    contest: Contest,
    model: Model,
    first_rows: Rows,
    cuts: LimitCuts | None,
    anneal: Callable[[], None],
    most_nodes: float,
) -> None:
    if contest.is_over:
        return
    network, control = contest.network, contest.control
    arcs = arborescence(network, model, contest.cost_weight)
    side_rows = []
    if 0 < network.budget < math.inf:
        spent = np.append(by_arc(model, network.cost), np.zeros(model.node_count))
        side_rows.append(SideRow(spent * (_BUDGET_UNITS / network.budget), _BUDGET_UNITS))
    relaxation = SimplexRelaxation(arcs, control, side_rows)
    relaxation.add(first_rows)
    standby = stacked(standby_rows(arcs), single_copy_rows(network, model))
    cutting = Cutting(arcs.prize > 0, _SEPARATION, standby, cuts)
    incumbent = _Incumbent(contest, model, anneal)
    branch_and_cut(relaxation, cutting, incumbent, control, most_nodes=most_nodes)


class _Incumbent:
    """The contest, as branch-and-cut sees it."""

    def __init__(self, contest: Contest, model: Model, anneal: Callable[[], None]) -> None:
        self._contest, self._model, self._anneal = contest, model, anneal
        self._effort = 0

    @property
    def cutoff(self) -> float:
        return self._contest.cutoff

    @property
    def sufficient_bound(self) -> float:
        return self._contest.sufficient_bound

    def prove(self, bound: float) -> None:
        self._contest.exclude_above_cutoff()
        self._contest.prove(bound)
        self._contest.report("closing the gap")
        self._effort += len(self._model.tail)
        if self._effort >= _ARCS_PER_ANNEALING and not self._contest.is_over:
            self._effort = 0
            self._anneal()

    def improve(self, values: Floats) -> None:
        follow_values(self._contest, self._model, values)
