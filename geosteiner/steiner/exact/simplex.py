"""The cut relaxation in HiGHS, warm-started from one solve to the next."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import Bools, Floats, Ints, ints, where
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.exact.model import Certificate, certify, in_degree_rows, slacks
from geosteiner.steiner.exact.rows import AT_LEAST, AT_MOST, Rows, selected, stacked

_LARGEST_COST = 1e5  # HiGHS's tolerances are absolute, so costs are scaled to this
_MOST_IDLE_SOLVES = 3
_STATUS = highspy.HighsModelStatus


class SideRow(NamedTuple):
    """`weights` × the columns is at most `limit`: a budget, for one."""

    weights: Floats
    limit: float


class Relaxed(NamedTuple):
    certificate: Certificate
    values: Floats | None  # None unless the relaxation was solved to the end


class SimplexRelaxation:
    def __init__(
        self, problem: Arborescence, control: RunControl, side_rows: Sequence[SideRow] = ()
    ) -> None:
        self.problem = problem
        self._control = control
        self._costs = problem.column_costs()
        self._scale = float(self._costs.max(initial=0)) / _LARGEST_COST or 1.0
        self._open = problem.open_columns()
        self._side_rows = side_rows
        self._highs = highs = highspy.Highs()
        for option, value in ("output_flag", False), ("presolve", "off"), ("threads", 1):
            highs.setOptionValue(option, value)
        highs.cbSimplexInterrupt.subscribe(_Interrupter(control))
        count = len(self._costs)
        highs.addVars(count, np.zeros(count), self._open.astype(float))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), self._costs / self._scale)
        for weights, limit in side_rows:
            columns = where(weights != 0)
            highs.addRow(-highspy.kHighsInf, limit, len(columns), columns, weights[columns])
        self.rows = in_degree_rows(problem)
        self._pass(self.rows)
        self._idle = np.full(len(self.rows.sense), -np.inf)

    def add(self, rows: Rows, *, lasting: bool = False) -> None:
        """Unless they are `lasting`, rows are dropped again once they have been slack a while."""
        self._pass(rows)
        self.rows = stacked(self.rows, rows)
        self._idle = np.append(self._idle, np.full(len(rows.sense), -np.inf if lasting else 0))

    def age(self, values: Floats) -> None:
        slack = slacks(self.rows, values) > 1e-6
        self._idle = np.where(slack, self._idle + 1, np.minimum(self._idle, 0))
        stale = self._idle > _MOST_IDLE_SOLVES
        if stale.any():
            self._highs.deleteRows(int(stale.sum()), ints(where(stale) + len(self._side_rows)))
            self.rows, self._idle = selected(self.rows, ~stale), self._idle[~stale]

    def open_only(self, columns: Bools) -> None:
        changed: Ints = where(columns != self._open)
        upper = columns[changed].astype(float)
        self._highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), upper)
        self._open = columns.copy()

    def solve(self) -> Relaxed:
        """The bound rests on our own sums over HiGHS's duals, and not on its tolerances."""
        self._highs.run()
        if self._highs.getModelStatus() == _STATUS.kInfeasible:
            if self._is_infeasible():
                return Relaxed(Certificate(np.inf, np.full(len(self._costs), np.inf)), None)
        elif self._highs.getModelStatus() != _STATUS.kOptimal and not self._control.stopped:
            self._highs.clearSolver()  # numerical trouble, which a cold start mostly cures
            self._highs.run()
        solution = self._highs.getSolution()
        duals = np.zeros(self._highs.getNumRow())
        if solution.dual_valid:
            duals = np.nan_to_num(np.asarray(solution.row_dual)) * self._scale
        solved = self._highs.getModelStatus() == _STATUS.kOptimal
        values = np.asarray(solution.col_value) if solved else None
        return Relaxed(self._certify(self._costs, duals), values)

    def _is_infeasible(self) -> bool:
        free = np.zeros(len(self._costs))
        _, has_ray, ray = self._highs.getDualRay()
        ray = np.asarray(ray) if has_ray else np.zeros(self._highs.getNumRow())
        ray = ray / (np.abs(ray).max(initial=0) or 1)
        return any(self._certify(free, sign * ray).bound > 1e-9 for sign in (1, -1))

    def _certify(self, costs: Floats, duals: Floats) -> Certificate:
        constant = 0.0
        for (weights, limit), dual in zip(self._side_rows, duals, strict=False):
            price = max(-dual, 0.0)
            costs, constant = costs + price * weights, constant - price * limit
        own_duals = duals[len(self._side_rows) :]
        bound, reduced = certify(self.problem, costs, self._open, self.rows, own_duals)
        return Certificate(bound + constant, reduced)

    def _pass(self, rows: Rows) -> None:
        lower = np.where(rows.sense == AT_MOST, -highspy.kHighsInf, 1.0)
        upper = np.where(rows.sense == AT_LEAST, highspy.kHighsInf, 1.0)
        entries = len(rows.column)
        self._highs.addRows(
            len(lower), lower, upper, entries, rows.start[:-1], rows.column, np.ones(entries)
        )


class _Interrupter:
    """HiGHS calls this between pivots. Its own time limit can be overrun, and misses Ctrl-C."""

    def __init__(self, control: RunControl) -> None:
        self._halt = control.halt

    def __call__(self, event: Any) -> None:
        if self._halt[0]:
            event.interrupt()
