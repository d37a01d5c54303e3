"""Close the gap by branch-and-cut on a directed model, with the budget as one more row."""

import math
from collections.abc import Callable

import numpy as np

from geosteiner.graph.arrays import Floats, floats
from geosteiner.steiner.exact.branching import Cutting, branch_and_cut
from geosteiner.steiner.exact.dual_ascent import ascend
from geosteiner.steiner.exact.model import flow_balance_rows, two_cycle_rows
from geosteiner.steiner.exact.rows import stacked
from geosteiner.steiner.exact.separation import Separation
from geosteiner.steiner.exact.simplex import SideRow, SimplexRelaxation
from geosteiner.steiner.limits.ascent import follow_hints, narrowed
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
from geosteiner.steiner.problem import variant

_MOST_LAYERED_ARCS = 1_000_000
_MOST_COPIES = 3
_SEPARATION = Separation(violation=1e-3, most_cuts=300, nesting=3, both_sides=False)
_SEED_ENTRIES = 300_000
_BUDGET_UNITS = 1000.0  # the row is scaled to this, since the solver's tolerances are absolute
# Annealing takes turns with the linear program, whose solves slow with the square of its size.
_ARCS_PER_ANNEALING, _QUICK_ARCS, _MOST_ROUNDS_AT_ONCE = 40_000, 2000, 5
_WHOLE = 1e-6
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
    is_layered = model.node_count > len(network.prize)
    needs_cuts = network.length.any() or (network.hops.any() and not is_layered)
    cuts = LimitCuts(network, model, least) if needs_cuts else None
    _branch(contest, model, price, cuts, anneal, most_nodes)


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
    price: float,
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
    balance = flow_balance_rows(arcs, arcs.prize == 0)
    priced = arborescence(network, model, price)
    relaxation.add(ascend(priced, control, cut_entries=_SEED_ENTRIES).cuts)
    standby = stacked(balance, two_cycle_rows(arcs), single_copy_rows(network, model))
    cutting = Cutting(arcs.prize > 0, _SEPARATION, standby, cuts)
    incumbent = _Incumbent(contest, model, anneal)
    branch_and_cut(relaxation, cutting, incumbent, control, most_nodes=most_nodes)


class _Incumbent:
    """The contest, as branch-and-cut sees it."""

    def __init__(self, contest: Contest, model: Model, anneal: Callable[[], None]) -> None:
        self._contest, self._model, self._anneal = contest, model, anneal
        self._effort = 0.0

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
        arc_count = len(self._model.tail)
        self._effort += arc_count * max(1.0, arc_count / _QUICK_ARCS) / _ARCS_PER_ANNEALING
        rounds, self._effort = divmod(self._effort, 1)
        for _ in range(min(int(rounds), _MOST_ROUNDS_AT_ONCE)):
            if not self._contest.is_over:
                self._anneal()

    def improve(self, values: Floats) -> None:
        contest, network = self._contest, self._contest.network
        arcs, left_out = np.split(values, [len(self._model.tail)])
        used = np.clip(projected(network, self._model, arcs), 0, 1)
        wanted = (left_out[: len(network.prize)] < 0.5) & (network.required | (network.prize > 0))
        if np.minimum(values, 1 - values).max() <= _WHOLE:
            follow_hints(contest, np.where(used > 0.5, 0.0, np.inf), wanted, is_tree=True)
        else:
            follow_hints(contest, floats(network.cost * (1.01 - used)), wanted)
