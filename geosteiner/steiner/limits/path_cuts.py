"""Cuts that say: a vertex in the tree has a path from the root that keeps the limits.

A set grows backwards from the vertex along arcs that the LP uses, and knows the fewest hops and
least length from each member to it. Every path within the limits must use one of the arcs that
the set has not followed and that could still be part of such a path. Without limits this is the
usual connectivity cut.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import Bools, Floats, Ints
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.heap import Heap, clear, new_heap, pop, push
from geosteiner.steiner.exact.rows import RowBuffer, Rows, add_cut, cuts_in, new_buffer
from geosteiner.steiner.limits.network import Network
from geosteiner.steiner.limits.reach import Nearest

_UNSEEN, _IN_CUT, _FOLLOWED = 0, 1, 2
_ENTRIES_PER_CUT = 500  # room, on average


class _Scratch(NamedTuple):
    hops: Floats  # by vertex: to the target
    length: Floats
    state: Ints  # by arc
    seen: Ints  # arcs
    counts: Ints  # of seen arcs, and of entries on the stack
    stack: Ints  # vertices whose way to the target has just become shorter
    is_stacked: Bools
    used: Heap  # arcs of the cut that the LP uses, the fullest first


class PathCuts:
    def __init__(self, network: Network, least: Nearest, usable: Bools) -> None:
        self._network, self._least, self._usable = network, least, usable
        vertices, arcs = len(network.prize), len(network.head)
        self._scratch = _Scratch(
            hops=np.full(vertices, np.inf),
            length=np.full(vertices, np.inf),
            state=np.zeros(arcs, np.int32),
            seen=np.empty(arcs, np.int32),
            counts=np.zeros(2, np.int32),
            stack=np.empty(vertices, np.int32),
            is_stacked=np.zeros(vertices, np.bool_),
            used=new_heap(arcs),
        )

    def violated(self, flow: Floats, targets: Ints, demand: Floats, most: int, halt: Bools) -> Rows:
        """Up to `most` cuts whose arcs carry less than their target's `demand`.

        A row lists its arcs, and then the number of arcs plus its target.
        """
        buffer = new_buffer(most, most * _ENTRIES_PER_CUT + len(flow) + 1)
        graph = self._network, self._least, self._usable
        _separate(*graph, self._scratch, flow, targets, demand, buffer, halt)
        return cuts_in(buffer)


@lean_kernel
def _separate(
    network: Network,
    least: Nearest,
    usable: Bools,
    scratch: _Scratch,
    flow: Floats,
    targets: Ints,
    demand: Floats,
    buffer: RowBuffer,
    halt: Bools,
) -> None:
    for target in targets:
        carried = _grow(network, least, usable, scratch, flow, target, 1e-9)
        if carried < demand[target]:
            if carried > 1e-9:  # grow the set again, as far as the cut that carried least
                _reset(network, scratch, target)
                _grow(network, least, usable, scratch, flow, target, carried)
            size = _reset(network, scratch, target)
            if not add_cut(buffer, scratch.seen, size, len(flow) + target):
                return
        else:
            _reset(network, scratch, target)
        if halt[0]:
            return


@step
def _grow(
    network: Network,
    least: Nearest,
    usable: Bools,
    scratch: _Scratch,
    flow: Floats,
    target: int,
    enough: float,
) -> float:
    """Follow the fullest arcs until a cut carries no more than `enough`, or none can carry less.

    Returns the least that any cut on the way carried.
    """
    _shorten(scratch, target, 0.0, 0.0)
    lightest = carried = _spread(network, least, usable, scratch, flow)
    from_root = 0.0
    while carried > enough and from_root < lightest - 1e-3 and scratch.used.size[0]:
        arc = pop(scratch.used)
        tail, head = network.tail[arc], network.head[arc]
        if tail == network.root:  # it stays in every further cut
            from_root += flow[arc]
        elif scratch.state[arc] == _IN_CUT:
            scratch.state[arc] = _FOLLOWED
            hops = scratch.hops[head] + network.hops[arc]
            _shorten(scratch, tail, hops, scratch.length[head] + network.length[arc])
            carried += _spread(network, least, usable, scratch, flow) - flow[arc]
            lightest = min(lightest, carried)
    return lightest


@step
def _reset(network: Network, scratch: _Scratch, target: int) -> int:
    """Empty the set. Leaves its cut at the start of `seen`, and returns how many arcs that has."""
    clear(scratch.used)
    size = 0
    scratch.hops[target] = scratch.length[target] = np.inf
    for position in range(scratch.counts[0]):
        arc = scratch.seen[position]
        scratch.seen[size] = arc
        size += scratch.state[arc] == _IN_CUT
        scratch.state[arc] = _UNSEEN
        scratch.hops[network.tail[arc]] = scratch.length[network.tail[arc]] = np.inf
    scratch.counts[0] = 0
    return size


@step
def _shorten(scratch: _Scratch, vertex: int, hops: float, length: float) -> None:
    if hops < scratch.hops[vertex] or length < scratch.length[vertex]:
        scratch.hops[vertex] = min(scratch.hops[vertex], hops)
        scratch.length[vertex] = min(scratch.length[vertex], length)
        if not scratch.is_stacked[vertex]:
            scratch.is_stacked[vertex] = True
            scratch.stack[scratch.counts[1]] = vertex
            scratch.counts[1] += 1


@step
def _spread(
    network: Network, least: Nearest, usable: Bools, scratch: _Scratch, flow: Floats
) -> float:
    """Pass shorter ways on along followed arcs. Returns the change in the cut's flow."""
    added = 0.0
    while scratch.counts[1]:
        scratch.counts[1] -= 1
        head = scratch.stack[scratch.counts[1]]
        scratch.is_stacked[head] = False
        for outward in range(network.start[head], network.start[head + 1]):
            arc, tail = network.twin[outward], network.head[outward]
            if scratch.state[outward] == _IN_CUT and not _is_shortcut(network, scratch, outward):
                scratch.state[outward] = _FOLLOWED
                added -= flow[outward]
            hops = scratch.hops[head] + network.hops[arc]
            length = scratch.length[head] + network.length[arc]
            if (
                not usable[arc]
                or least.hops[tail] + hops > network.max_hops
                or least.length[tail] + length > network.max_length
            ):
                continue
            if scratch.state[arc] == _FOLLOWED:
                _shorten(scratch, tail, hops, length)
            elif scratch.state[arc] == _UNSEEN and _is_shortcut(network, scratch, arc):
                scratch.state[arc] = _IN_CUT
                scratch.seen[scratch.counts[0]] = arc
                scratch.counts[0] += 1
                if flow[arc] > 0:
                    added += flow[arc]
                    push(scratch.used, arc, -flow[arc])
    return added


@step
def _is_shortcut(network: Network, scratch: _Scratch, arc: int) -> bool:
    """Whether an arc gives its tail fewer hops or less length to the target than it has."""
    tail, head = network.tail[arc], network.head[arc]
    return bool(
        scratch.hops[head] + network.hops[arc] < scratch.hops[tail]
        or scratch.length[head] + network.length[arc] < scratch.length[tail]
    )
