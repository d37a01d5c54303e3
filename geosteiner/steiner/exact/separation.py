"""Find violated cuts by maximum flows: nested cuts and back cuts, as in Ljubić et al."""

from typing import NamedTuple

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.adjacency import Adjacency
from geosteiner.graph.arrays import Bools, Floats, Ints, ints, where
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.max_flow import Flow, augment, find_source_side, new_flow, reset
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.exact.rows import RowBuffer, Rows, add_cut, cuts_in, new_buffer
from geosteiner.steiner.exact.widening import add_dependants, fill_hollows

_MEMORY = 0.85
_ENOUGH_CUTS = 5


class Separation(NamedTuple):
    violation: float  # the least that is worth a cut
    most_cuts: int
    nesting: int  # the most cuts behind one another, for one sink
    both_sides: bool  # the second cut is the one nearest to the root, and not a widened one


class _Scratch(NamedTuple):
    crossing: Ints
    stack: Ints
    nowhere: Bools
    is_open: Bools


class Separator:
    """Prefers cuts that the last few points would break as well.

    A cut against the newest point alone is mostly answered by a return to an earlier one.
    """

    def __init__(self, problem: Arborescence, sinks: Bools, control: RunControl) -> None:
        self._problem, self._sinks, self._halt = problem, sinks, control.halt
        self._rng = np.random.default_rng(control.seed)
        self._recent = np.zeros(problem.arc_count)

    def cuts(self, values: Floats, settings: Separation, open_columns: Bools) -> Rows:
        """There are none only if no cut is violated."""
        arcs, left_out = np.split(values, [self._problem.arc_count])
        self._recent = _MEMORY * self._recent + (1 - _MEMORY) * arcs
        padded = np.concatenate([np.maximum(arcs, self._recent), left_out]) * open_columns
        for point in padded, values:
            cuts = violated_cuts(
                self._problem, point, self._sinks, settings, self._rng, self._halt, open_columns
            )
            if len(cuts.sense) >= _ENOUGH_CUTS:
                break
        return cuts


def violated_cuts(
    problem: Arborescence,
    values: Floats,
    sinks: Bools,
    settings: Separation,
    rng: np.random.Generator,
    halt: Bools,
    open_columns: Bools | None = None,
) -> Rows:
    """Cuts between the root and `sinks` that the column `values` break."""
    arc_count = problem.arc_count
    presence = 1 - values[arc_count:]
    order = where(sinks & (presence > settings.violation))
    # A sink that has its flow serves as a source for those that need no more: so, most first.
    jitter = rng.random(len(order)) * settings.violation / 2
    order = ints(order[np.argsort(jitter - presence[order])])
    flow = new_flow(problem.incoming, problem.outgoing, values[:arc_count].copy())
    flow.is_source[problem.root] = True
    buffer = new_buffer(settings.most_cuts, max(20 * arc_count, 100_000))
    scratch = _Scratch(
        np.empty(2 * arc_count, np.int32),
        np.empty(problem.vertex_count, np.int32),
        np.zeros(problem.vertex_count, np.bool_),
        problem.open_columns() if open_columns is None else open_columns,
    )
    _separate(flow, values, order, settings, buffer, scratch, halt)
    return cuts_in(buffer)


@step
def _take(
    flow: Flow, arcs: Adjacency, crossing: Ints, column: int, most: float, buffer: RowBuffer
) -> int:
    """List the `arcs` that cross from what is found, and record them if they carry too little."""
    count, total = 0, 0.0
    for index in range(flow.counts[0]):
        vertex = flow.found[index]
        for slot in range(arcs.start[vertex], arcs.start[vertex + 1]):
            if not flow.is_found[arcs.neighbour[slot]]:
                crossing[count] = arcs.edge[slot]
                total += flow.capacity[arcs.edge[slot]]
                count += 1
    if total < most:
        add_cut(buffer, crossing, count, column)
    return count


@lean_kernel
def _separate(
    flow: Flow,
    values: Floats,
    sinks: Ints,
    settings: Separation,
    buffer: RowBuffer,
    scratch: _Scratch,
    halt: Bools,
) -> None:
    least, crossing = settings.violation / 4, scratch.crossing
    for sink in sinks:
        column = len(flow.capacity) + sink
        wanted = needed = 1 - values[column] - settings.violation
        for _ in range(settings.nesting):
            if halt[0] or buffer.filled[0] == settings.most_cuts:
                return
            wanted = augment(flow, sink, wanted, least)
            if wanted <= 0:
                break
            count = _take(flow, flow.incoming, crossing, column, needed, buffer)
            sink_side = flow.counts[0]
            if settings.both_sides:
                find_source_side(flow, least, scratch.nowhere)
                if sink_side + flow.counts[0] < len(scratch.nowhere):
                    count += _take(flow, flow.outgoing, crossing[count:], column, needed, buffer)
            else:
                add_dependants(flow, least, scratch.stack)
                fill_hollows(flow, least, scratch.is_open)
                if flow.counts[0] > sink_side:
                    _take(flow, flow.incoming, crossing[count:], column, needed, buffer)
            for index in range(count):
                flow.capacity[crossing[index]] = 1
        reset(flow)
        flow.is_source[sink] = True
