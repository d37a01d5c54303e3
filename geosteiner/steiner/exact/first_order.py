"""The cut relaxation, solved by a first-order method whose steps take linear time.

This is the primal-dual hybrid gradient with Pock and Chambolle's diagonal steps, in the reflected
and restarted Halpern form of Lu and Yang. It starts from a dual ascent and gains cuts as it goes.
It never needs to converge: `certify` turns any of its iterates into a true bound.
"""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones, where
from geosteiner.graph.compiled import lean_kernel
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.exact.dual_ascent import Ascent
from geosteiner.steiner.exact.model import (
    Certificate,
    certify,
    in_degree_rows,
    slacks,
    standby_rows,
)
from geosteiner.steiner.exact.rows import Rows, column_totals, narrowed, selected, stacked
from geosteiner.steiner.exact.running_rows import RunningRows, running_rows, sum_columns, sum_rows

_IDLE_SLACK = 0.1
_FIRST_WEIGHT = 0.1  # of the mean dual value for a vertex
_WEIGHT_SMOOTHING = 0.3


class _Side(NamedTuple):
    """The primal or the dual half of the iteration."""

    point: Floats  # the outcome of the last step, which lies within its bounds
    moving: Floats
    anchor: Floats
    step: Floats
    scratch: Floats


class _Epoch(NamedTuple):
    """The iteration between two restarts."""

    matrix: RunningRows
    sense: Ints
    costs: Floats
    primal: _Side
    dual: _Side
    steps_done: Ints  # one entry


class FirstOrderRelaxation:
    """Each change of rows or columns restarts the iteration from where it stands."""

    def __init__(self, problem: Arborescence, ascent: Ascent, values: Floats) -> None:
        """`values` is a first guess at the columns, such as a good tree's."""
        self.problem = problem
        self.open_columns = problem.open_columns()
        self.values = values * self.open_columns
        self.rows = narrowed(stacked(in_degree_rows(problem), ascent.cuts), self.open_columns)
        self.duals = np.concatenate([np.delete(ascent.paid_alone, problem.root), ascent.paid])
        self._costs = problem.column_costs()
        self._standby = standby_rows(problem)
        self._standby_row = nones(len(self.duals))  # by row: which of the standby rows it is
        self._weight = _FIRST_WEIGHT * (float(self.duals.sum()) or 1.0) / problem.vertex_count
        self._epoch: _Epoch | None = None

    def certificate(self) -> Certificate:
        return certify(self.problem, self._costs, self.open_columns, self.rows, self.duals)

    def iterate(self, steps: int, halt: Bools) -> None:
        epoch = self._epoch = self._epoch or self._begin_epoch()
        _iterate(epoch, steps, halt)
        self.values, self.duals = epoch.primal.point.copy(), epoch.dual.point.copy()

    def close(self, columns: Bools) -> None:
        """Fix some columns at 0."""
        self._end_epoch()
        self.open_columns = self.open_columns & ~columns
        self.values = self.values * self.open_columns
        self.rows = narrowed(self.rows, self.open_columns)

    def renew_rows(self, cuts: Rows, violation: float) -> None:
        """Drop the rows that are idle, and add `cuts` and the standby rows that are broken."""
        self._end_epoch()
        busy = (self.duals != 0) | (slacks(self.rows, self.values) < _IDLE_SLACK)
        present = self._standby_row[busy]
        broken = slacks(self._standby, self.values) < -violation
        broken[present[present != NONE]] = False
        fresh = narrowed(stacked(selected(self._standby, broken), cuts), self.open_columns)
        self.rows = stacked(selected(self.rows, busy), fresh)
        self.duals = np.concatenate([self.duals[busy], np.zeros(len(fresh.sense))])
        self._standby_row = np.concatenate([present, where(broken), nones(len(cuts.sense))])

    def _begin_epoch(self) -> _Epoch:
        rows, count = self.rows, len(self._costs)
        heights = np.maximum(column_totals(rows, np.ones(len(self.duals)), count), 1)
        primal = _side(self.values, self.open_columns / (self._weight * heights))
        dual = _side(self.duals, self._weight / np.maximum(np.diff(rows.start), 1))
        matrix = running_rows(rows, count)
        return _Epoch(matrix, rows.sense, self._costs, primal, dual, np.zeros(1, np.int32))

    def _end_epoch(self) -> None:
        """Shift the weight between the two sides' steps, so that both move equally far."""
        if self._epoch is not None:
            primal, dual = _travel(self._epoch.primal), _travel(self._epoch.dual)
            if primal > 1e-6 * math.sqrt(self._weight) and dual > 0:
                self._weight *= (dual / primal) ** _WEIGHT_SMOOTHING
        self._epoch = None


def _side(point: Floats, step: Floats) -> _Side:
    return _Side(point.copy(), point.copy(), point, step, np.empty(len(point)))


def _travel(side: _Side) -> float:
    free = side.step > 0
    return math.sqrt(((side.point - side.anchor)[free] ** 2 / side.step[free]).sum())


@lean_kernel
def _iterate(epoch: _Epoch, steps: int, halt: Bools) -> None:
    matrix, sense, costs, primal, dual, steps_done = epoch
    for _ in range(steps):
        if halt[0]:
            return
        pull = 1 / (steps_done[0] + 2)
        steps_done[0] += 1
        sum_columns(matrix, dual.moving, primal.scratch)
        for column in range(len(costs)):
            moving = primal.moving[column]
            value = moving - primal.step[column] * (costs[column] - primal.scratch[column])
            primal.point[column] = value = min(max(value, 0.0), 1.0)
            primal.scratch[column] = reflected = 2 * value - moving
            primal.moving[column] = (1 - pull) * reflected + pull * primal.anchor[column]
        sum_rows(matrix, primal.scratch, dual.scratch)
        for row in range(len(sense)):
            moving = dual.moving[row]
            value = moving + dual.step[row] * (1 - dual.scratch[row])
            dual.point[row] = value = 0.0 if value * sense[row] < 0 else value
            dual.moving[row] = (1 - pull) * (2 * value - moving) + pull * dual.anchor[row]
