"""Find violated cuts by maximum flows: nested cuts and back cuts, as in Ljubić et al."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import Adjacency
from geosteiner.graph.arrays import Bools, Floats, Ints, ints, where
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.max_flow import Flow, augment, find_source_side, new_flow, reset
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.exact.rows import RowBuffer, Rows, add_cut, cuts_in, new_buffer


class Separation(NamedTuple):
    violation: float  # the least that is worth a cut
    most_cuts: int
    nesting: int  # the most cuts behind one another, for one sink
    both_sides: bool  # also take the cut that is nearest to the root, at the price of a full search


def violated_cuts(
    problem: Arborescence,
    values: Floats,
    sinks: Bools,
    settings: Separation,
    rng: np.random.Generator,
    halt: Bools,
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
    crossing, nowhere = np.empty(2 * arc_count, np.int32), np.zeros(problem.vertex_count, np.bool_)
    _separate(flow, values, order, settings, buffer, crossing, nowhere, halt)
    return cuts_in(buffer)


@step
def _list_crossing(flow: Flow, arcs: Adjacency, crossing: Ints) -> int:
    count = 0
    for index in range(flow.counts[0]):
        vertex = flow.found[index]
        for slot in range(arcs.start[vertex], arcs.start[vertex + 1]):
            if not flow.is_found[arcs.neighbour[slot]]:
                crossing[count] = arcs.edge[slot]
                count += 1
    return count


@step
def _take(
    flow: Flow, crossing: Ints, first: int, count: int, column: int, most: float, buffer: RowBuffer
) -> bool:
    """Record a cut if less than `most` crosses it. False if the buffer is full."""
    total = 0.0
    for index in range(first, first + count):
        total += flow.capacity[crossing[index]]
    return total >= most or add_cut(buffer, crossing[first:], count, column)


@lean_kernel
def _separate(
    flow: Flow,
    values: Floats,
    sinks: Ints,
    settings: Separation,
    buffer: RowBuffer,
    crossing: Ints,
    nowhere: Bools,
    halt: Bools,
) -> None:
    least = settings.violation / 20
    for sink in sinks:
        column = len(flow.capacity) + sink
        needed = 1 - values[column] - settings.violation
        wanted = needed
        for _ in range(settings.nesting):
            wanted = augment(flow, sink, wanted, least)
            if wanted <= 0:
                break
            count = _list_crossing(flow, flow.incoming, crossing)
            if halt[0] or not _take(flow, crossing, 0, count, column, needed, buffer):
                return
            if settings.both_sides:
                sink_side = flow.counts[0]
                find_source_side(flow, least, nowhere)
                if sink_side + flow.counts[0] < len(nowhere):
                    count = _add_other_side(flow, crossing, count, column, needed, buffer)
            for index in range(count):
                flow.capacity[crossing[index]] = 1
        reset(flow)
        flow.is_source[sink] = True


@step
def _add_other_side(
    flow: Flow, crossing: Ints, listed: int, column: int, most: float, buffer: RowBuffer
) -> int:
    count = _list_crossing(flow, flow.outgoing, crossing[listed:])
    _take(flow, crossing, listed, count, column, most, buffer)
    return listed + count
