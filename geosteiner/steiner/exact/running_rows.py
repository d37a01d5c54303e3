"""Rows stored as changes to the row before, for products that are fast and free of branches.

Cuts around a growing set differ in a few arcs each, so this is often several times smaller. A
row's sum is then the difference between two points of one running sum over all entries.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import Floats, Ints, nones
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.steiner.exact.rows import Rows


class RunningRows(NamedTuple):
    """Row i is the sum of the entries from `first[i]` up to `last[i]`."""

    first: Ints
    last: Ints
    column: Ints
    sign: Floats
    running: Floats  # scratch, one longer than `column`


def running_rows(rows: Rows, column_count: int) -> RunningRows:
    """No row may name a column twice."""
    count, room = len(rows.sense), len(rows.column)
    matrix = RunningRows(
        nones(count), nones(count), np.empty(room, np.int32), np.empty(room), np.empty(room + 1)
    )
    size = _encode(rows, matrix, np.full(column_count, -2, np.int32))
    return matrix._replace(
        column=matrix.column[:size], sign=matrix.sign[:size], running=matrix.running[: size + 1]
    )


@lean_kernel
def _encode(rows: Rows, matrix: RunningRows, seen_in: Ints) -> int:
    size, first, previous = 0, 0, 0
    for row in range(len(rows.sense)):
        begin, end = rows.start[row], rows.start[row + 1]
        shared = 0
        for entry in range(begin, end):
            shared += seen_in[rows.column[entry]] == row - 1
        continues = 2 * shared > begin - previous
        first = first if continues else size
        for entry in range(begin, end):
            column = rows.column[entry]
            if not continues or seen_in[column] != row - 1:
                matrix.column[size], matrix.sign[size] = column, 1
                size += 1
            seen_in[column] = row
        for entry in range(previous, begin if continues else previous):
            if seen_in[rows.column[entry]] != row:
                matrix.column[size], matrix.sign[size] = rows.column[entry], -1
                size += 1
        matrix.first[row], matrix.last[row], previous = first, size, begin
    return size


# In both products, unsigned indices spare numba's check for negative ones.


@step
def sum_rows(matrix: RunningRows, values: Floats, sums: Floats) -> None:
    total = matrix.running[0] = 0.0
    for entry in range(len(matrix.column)):
        total += matrix.sign[entry] * values[np.uint32(matrix.column[entry])]
        matrix.running[entry + 1] = total
    for row in range(len(sums)):
        first, last = np.uint32(matrix.first[row]), np.uint32(matrix.last[row])
        sums[row] = matrix.running[last] - matrix.running[first]


@step
def sum_columns(matrix: RunningRows, weights: Floats, totals: Floats) -> None:
    for entry in range(len(matrix.running)):
        matrix.running[entry] = 0
    for column in range(len(totals)):
        totals[column] = 0
    for row in range(len(weights)):
        matrix.running[np.uint32(matrix.first[row])] += weights[row]
        matrix.running[np.uint32(matrix.last[row])] -= weights[row]
    weight = 0.0
    for entry in range(len(matrix.column)):
        weight += matrix.running[entry]
        totals[np.uint32(matrix.column[entry])] += matrix.sign[entry] * weight
