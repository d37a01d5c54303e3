"""Rows of the directed cut model. Each sums some columns, and compares that sum with 1."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import Bools, Floats, Ints, ints
from geosteiner.graph.compiled import lean_kernel, step

AT_MOST, EXACTLY, AT_LEAST = -1, 0, 1


class Rows(NamedTuple):
    start: Ints
    column: Ints
    sense: Ints


class RowBuffer(NamedTuple):
    """Room for cuts, which kernels fill. A cut that does not fit is dropped."""

    start: Ints
    column: Ints
    filled: Ints  # one entry


def new_buffer(rows: int, entries: int) -> RowBuffer:
    return RowBuffer(
        np.zeros(rows + 1, np.int32), np.empty(entries, np.int32), np.zeros(1, np.int32)
    )


@step
def add_cut(buffer: RowBuffer, arcs: Ints, arc_count: int, left_out_column: int) -> bool:
    """Demand one of the first `arc_count` of `arcs`, unless a vertex behind them is left out."""
    row = buffer.filled[0]
    first = buffer.start[row]
    if row + 1 == len(buffer.start) or first + arc_count >= len(buffer.column):
        return False
    for index in range(arc_count):
        buffer.column[first + index] = arcs[index]
    buffer.column[first + arc_count] = left_out_column
    buffer.start[row + 1] = first + arc_count + 1
    buffer.filled[0] += 1
    return True


def cuts_in(buffer: RowBuffer) -> Rows:
    count = buffer.filled[0]
    columns = buffer.column[: buffer.start[count]].copy()
    return Rows(buffer.start[: count + 1].copy(), columns, np.full(count, AT_LEAST, np.int32))


def stacked(*blocks: Rows) -> Rows:
    lengths = np.concatenate([np.diff(block.start) for block in blocks])
    columns = np.concatenate([block.column for block in blocks])
    return Rows(starts(lengths), columns, np.concatenate([block.sense for block in blocks]))


def selected(rows: Rows, keep: Bools) -> Rows:
    lengths = np.diff(rows.start)
    return Rows(starts(lengths[keep]), rows.column[np.repeat(keep, lengths)], rows.sense[keep])


def narrowed(rows: Rows, columns: Bools) -> Rows:
    """The same rows, with only the entries in `columns`."""
    keep = columns[rows.column]
    return Rows(starts(keep)[rows.start], rows.column[keep], rows.sense)


def starts(lengths: Ints | Bools) -> Ints:
    return ints(np.concatenate([[0], np.cumsum(lengths)]))


def activities(rows: Rows, values: Floats) -> Floats:
    """Each row's sum."""
    sums = np.empty(len(rows.sense))
    _sum_rows(rows, values, sums)
    return sums


def column_totals(rows: Rows, weights: Floats, column_count: int) -> Floats:
    """For each column, the sum of the weights of the rows in which it stands."""
    totals = np.zeros(column_count)
    _sum_columns(rows, weights, totals)
    return totals


@lean_kernel
def _sum_rows(rows: Rows, values: Floats, sums: Floats) -> None:
    for row in range(len(sums)):
        total = 0.0
        for entry in range(rows.start[row], rows.start[row + 1]):
            total += values[rows.column[entry]]
        sums[row] = total


@lean_kernel
def _sum_columns(rows: Rows, weights: Floats, totals: Floats) -> None:
    for row in range(len(weights)):
        if weights[row] != 0:
            for entry in range(rows.start[row], rows.start[row + 1]):
                totals[rows.column[entry]] += weights[row]
