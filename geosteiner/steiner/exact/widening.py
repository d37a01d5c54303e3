"""Widen the sink's side of a violated cut, without letting more flow in.

The side that a maximum flow leaves is often one thin cycle, and the relaxation answers its cut
with the next cycle. A cut around the whole loose cluster rules out all of them at once.
"""

from geosteiner.graph.adjacency import Adjacency
from geosteiner.graph.arrays import Bools, Ints
from geosteiner.graph.compiled import step
from geosteiner.graph.max_flow import Flow

# Most of what lies further downstream is fed from outside too, and would only be given back.
_REACH, _LEAST_REACH = 4, 200


@step
def _take_in(flow: Flow, vertex: int) -> None:
    flow.found[flow.counts[0]], flow.is_found[vertex] = vertex, True
    flow.counts[0] += 1


@step
def _spare_to_or_from(flow: Flow, arcs: Adjacency, slot: int, forward: bool) -> float:
    arc = arcs.edge[slot]
    return float(flow.capacity[arc] - flow.flow[arc] if forward else flow.flow[arc])


@step
def add_dependants(flow: Flow, least: float, stack: Ints) -> None:
    """Take in all that the sink's side feeds, but for what could also be fed from outside."""
    incoming, outgoing, core = flow.incoming, flow.outgoing, flow.counts[0]
    done = 0
    while done < flow.counts[0] < _REACH * core + _LEAST_REACH:
        vertex = flow.found[done]
        done += 1
        for slot in range(outgoing.start[vertex], outgoing.start[vertex + 1]):
            other = outgoing.neighbour[slot]
            is_new = not flow.is_found[other] and not flow.is_source[other]
            if is_new and flow.capacity[outgoing.edge[slot]] > least:
                _take_in(flow, other)

    for index in range(core, flow.counts[0]):
        vertex = flow.found[index]
        waiting = 0
        for arcs, forward in (incoming, True), (outgoing, False):
            for slot in range(arcs.start[vertex], arcs.start[vertex + 1]):
                is_spare = _spare_to_or_from(flow, arcs, slot, forward) > least
                if is_spare and flow.is_found[vertex] and not flow.is_found[arcs.neighbour[slot]]:
                    stack[0], flow.is_found[vertex], waiting = vertex, False, 1
        while waiting:
            waiting -= 1
            vertex = stack[waiting]
            for arcs, forward in (outgoing, True), (incoming, False):
                for slot in range(arcs.start[vertex], arcs.start[vertex + 1]):
                    other = arcs.neighbour[slot]
                    if (
                        flow.is_found[other]
                        and _spare_to_or_from(flow, arcs, slot, forward) > least
                    ):
                        stack[waiting], flow.is_found[other] = other, False
                        waiting += 1

    kept = 0
    for index in range(flow.counts[0]):
        flow.found[kept] = flow.found[index]
        kept += flow.is_found[flow.found[index]]
    flow.counts[0] = kept


@step
def fill_hollows(flow: Flow, least: float, is_open: Bools) -> None:
    """Take in each neighbour that leaves the cut with no more arcs and no more capacity."""
    incoming, outgoing = flow.incoming, flow.outgoing
    done = 0
    while done < flow.counts[0]:
        vertex = flow.found[done]
        done += 1
        for slot in range(incoming.start[vertex], incoming.start[vertex + 1]):
            other = incoming.neighbour[slot]
            if flow.is_found[other] or flow.is_source[other] or not is_open[incoming.edge[slot]]:
                continue
            more_arcs, more_capacity = 0, 0.0
            for arcs, sign in (incoming, 1), (outgoing, -1):
                for inner in range(arcs.start[other], arcs.start[other + 1]):
                    if flow.is_found[arcs.neighbour[inner]] == (sign < 0):
                        more_arcs += sign * is_open[arcs.edge[inner]]
                        more_capacity += sign * flow.capacity[arcs.edge[inner]]
            if more_arcs <= 0 and more_capacity <= least / 8:
                _take_in(flow, other)
