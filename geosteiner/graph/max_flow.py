"""Maximum flow into one sink from a set of sources, by shortest augmenting paths.

Each search runs backwards from the sink and ends at the first source, so the work stays near it.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import Adjacency
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones
from geosteiner.graph.compiled import step


class Flow(NamedTuple):
    incoming: Adjacency
    outgoing: Adjacency
    capacity: Floats
    flow: Floats
    is_source: Bools
    found: Ints  # what the last search found, in order
    is_found: Bools
    towards: Ints  # by found vertex: the next vertex on the way to the sink
    by_arc: Ints  # and the arc to it, or its complement ~arc where flow is taken back
    carrying: Ints  # the arcs that have carried flow since the last reset
    is_carrying: Bools
    counts: Ints  # the lengths of `found` and `carrying`


def new_flow(incoming: Adjacency, outgoing: Adjacency, capacity: Floats) -> Flow:
    count, arcs = len(incoming.start) - 1, len(capacity)
    is_source, is_found = np.zeros((2, count), np.bool_)
    return Flow(
        incoming,
        outgoing,
        capacity,
        np.zeros(arcs),
        is_source,
        nones(count),
        is_found,
        nones(count),
        nones(count),
        nones(arcs),
        np.zeros(arcs, np.bool_),
        np.zeros(2, np.int32),
    )


@step
def reset(flow: Flow) -> None:
    for index in range(flow.counts[1]):
        flow.flow[flow.carrying[index]], flow.is_carrying[flow.carrying[index]] = 0, False
    flow.counts[1] = 0


@step
def _find(flow: Flow, vertex: int, towards: int, arc: int) -> None:
    flow.found[flow.counts[0]], flow.is_found[vertex] = vertex, True
    flow.towards[vertex], flow.by_arc[vertex] = towards, arc
    flow.counts[0] += 1


@step
def _forget(flow: Flow) -> None:
    for index in range(flow.counts[0]):
        flow.is_found[flow.found[index]] = False
    flow.counts[0] = 0


@step
def _spread(flow: Flow, along: Adjacency, against: Adjacency, least: float, stop: Bools) -> int:
    """Search on from what is found, through spare capacity. Returns the first `stop` vertex."""
    done = 0
    while done < flow.counts[0]:
        vertex = flow.found[done]
        done += 1
        if stop[vertex]:
            return int(vertex)
        for slot in range(along.start[vertex], along.start[vertex + 1]):
            other, arc = along.neighbour[slot], along.edge[slot]
            if flow.capacity[arc] - flow.flow[arc] > least and not flow.is_found[other]:
                _find(flow, other, vertex, arc)
        for slot in range(against.start[vertex], against.start[vertex + 1]):
            other, arc = against.neighbour[slot], against.edge[slot]
            if flow.flow[arc] > least and not flow.is_found[other]:
                _find(flow, other, vertex, ~arc)
    return NONE


@step
def augment(flow: Flow, sink: int, wanted: float, least: float) -> float:
    """Send up to `wanted` more to the sink, ignoring capacities up to `least`.

    Returns what is still wanted. If that is not 0, `found` is the sink's side of a least cut.
    """
    while wanted > 0:
        _forget(flow)
        _find(flow, sink, NONE, NONE)
        source = _spread(flow, flow.incoming, flow.outgoing, least, flow.is_source)
        if source == NONE:
            break
        amount, vertex = wanted, source
        while vertex != sink:
            arc = flow.by_arc[vertex]
            spare = flow.flow[~arc] if arc < 0 else flow.capacity[arc] - flow.flow[arc]
            amount, vertex = min(amount, spare), flow.towards[vertex]
        wanted, vertex = wanted - amount, source
        while vertex != sink:
            arc = flow.by_arc[vertex]
            flow.flow[max(arc, ~arc)] += -amount if arc < 0 else amount
            if arc >= 0 and not flow.is_carrying[arc]:
                flow.carrying[flow.counts[1]], flow.is_carrying[arc] = arc, True
                flow.counts[1] += 1
            vertex = flow.towards[vertex]
    return wanted


@step
def find_source_side(flow: Flow, least: float, nowhere: Bools) -> None:
    """After a maximum flow, let `found` be the sources' side of a least cut."""
    _forget(flow)
    for vertex in range(len(flow.is_source)):
        if flow.is_source[vertex]:
            _find(flow, vertex, NONE, NONE)
    _spread(flow, flow.outgoing, flow.incoming, least, nowhere)
