"""The directed cut model's rows other than cuts, and the bound that any dual values prove.

The model is that of Ljubić et al., written with z = 1 − y, "the vertex is left out", so that no
large sum of prizes is ever subtracted from another.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import directed
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, ints, nones, where
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.exact.rows import (
    AT_LEAST,
    AT_MOST,
    EXACTLY,
    Rows,
    activities,
    column_totals,
    selected,
    stacked,
    starts,
)


class Certificate(NamedTuple):
    """Every tree costs at least `bound` plus the `reduced` costs of its columns."""

    bound: float
    reduced: Floats  # never negative, and infinite for a column that is closed


def in_degree_rows(problem: Arborescence) -> Rows:
    """One arc enters each vertex, unless it is left out. The root has no row."""
    others = np.arange(problem.vertex_count) != problem.root
    return selected(_by_vertex(problem, problem.head, EXACTLY), others)


def flow_balance_rows(problem: Arborescence, inner: Bools) -> Rows:
    """An arc leaves each of the `inner` vertices, unless it is left out."""
    others = np.arange(problem.vertex_count) != problem.root
    return selected(_by_vertex(problem, problem.tail, AT_LEAST), inner & others)


def two_cycle_rows(problem: Arborescence) -> Rows:
    """An edge is used in one direction at most, and only if its end is in the tree."""
    arcs = where((problem.tail != problem.root) & (problem.tail != problem.head))
    reverse = nones(len(arcs)) if problem.reverse is None else problem.reverse[arcs]
    columns = np.column_stack([arcs, reverse, problem.arc_count + problem.tail[arcs]])
    present = columns != NONE
    sense = np.full(len(arcs), AT_MOST, np.int32)
    return Rows(starts(present.sum(axis=1)), ints(columns[present]), sense)


def standby_rows(problem: Arborescence) -> Rows:
    """The rows that are few enough to check one by one, and too many to carry from the start."""
    return stacked(two_cycle_rows(problem), flow_balance_rows(problem, ~problem.may_be_leaf))


def _by_vertex(problem: Arborescence, end: Ints, sense: int) -> Rows:
    owner = np.concatenate([end, np.arange(problem.vertex_count, dtype=np.int32)])
    grouped = directed(problem.vertex_count, owner, owner)
    return Rows(grouped.start, grouped.edge, np.full(problem.vertex_count, sense, np.int32))


def slacks(rows: Rows, values: Floats) -> Floats:
    """By how much each inequality holds; negative where it is broken."""
    return (activities(rows, values) - 1) * rows.sense


def certify(
    problem: Arborescence, costs: Floats, open_columns: Bools, rows: Rows, duals: Floats
) -> Certificate:
    """The Lagrangian bound of `duals`. It is true however far they are from optimal.

    With the inequalities priced in, each vertex simply takes its cheapest column.
    """
    duals = np.where(duals * rows.sense > 0, duals, 0.0)
    priced = np.where(open_columns, costs - column_totals(rows, duals, len(costs)), np.inf)
    cheapest = np.full(problem.vertex_count, np.inf)
    np.minimum.at(cheapest, problem.column_vertex, priced)
    cheapest[problem.root] = 0
    if np.isinf(cheapest).any():
        return Certificate(np.inf, np.full(len(costs), np.inf))
    bound = float(duals.sum() + cheapest.sum())
    return Certificate(bound, priced - cheapest[problem.column_vertex])
