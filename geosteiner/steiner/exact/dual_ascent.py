"""Wong's dual ascent, with prizes as in Leitner, Ljubić, Luipersbeck and Sinnl.

A terminal's set is all that reaches it by arcs that are paid up. The terminal pays for the arcs
into that set, all at once, until the root is inside or its prize is spent. What all terminals
pay is a lower bound.

Three things keep this near-linear. A set grows by Dijkstra's method for as long as it is among
the smallest, and its arcs are charged once, afterwards. A terminal that another one reaches waits
for it. And when a prize runs out, a terminal that waits pays on for the same set.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.adjacency import Adjacency
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.heap import Heap, clear, new_heap, pop, push
from geosteiner.graph.union_find import find, singletons
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.exact.rows import RowBuffer, Rows, add_cut, cuts_in, new_buffer

_TURN = 1.25  # a set grows until it is this much larger than the next in line
_LARGE_SET = 1000  # searching a larger one anew for each terminal that waits takes too long
_ROUNDING = 1e-13


class Ascent(NamedTuple):
    """Every tree costs at least `bound`, plus `reduced` for its arcs and what it leaves out."""

    bound: float  # infinite if a required vertex cannot be reached
    reduced: Floats  # by column: the arcs, then the prizes that are not spent
    enclosure: Floats  # by vertex: what was paid for sets that hold it
    cuts: Rows  # the sets of more than one vertex, as far as there was room
    paid: Floats  # by cut
    paid_alone: Floats  # by vertex, for the set of itself


class _Dual(NamedTuple):
    reduced: Floats
    unspent: Floats
    enclosure: Floats
    paid: Floats
    paid_alone: Floats


class _Terminals(NamedTuple):
    waits_for: Ints  # disjoint sets, each led by a terminal that grows, or by the root
    payer: Ints  # by leader; NONE once it has ended
    first_waiting: Ints  # by leader: a list
    last_waiting: Ints
    next_waiting: Ints


class _Set(NamedTuple):
    members: Ints
    joined_at: Floats  # by vertex; infinite outside
    entering: Ints  # the arcs into it, and some that no longer are


def ascend(
    problem: Arborescence,
    control: RunControl,
    *,
    rng: np.random.Generator | None = None,
    cut_entries: int = 0,
) -> Ascent:
    """`rng` varies the order of the terminals. Cuts are kept up to `cut_entries` entries in all.

    The root may be NONE. All prizes are then spent, and a tree that holds a vertex costs at least
    the bound less that vertex's enclosure. A run that is cut short gives a true but weak bound.
    """
    count, arc_count = problem.vertex_count, problem.arc_count
    reduced = np.concatenate([problem.cost, problem.prize])
    buffer = new_buffer(cut_entries // 2, cut_entries)
    paid = np.empty(cut_entries // 2)
    dual = _Dual(reduced[:arc_count], reduced[arc_count:], np.zeros(count), paid, np.zeros(count))
    payer = np.where(problem.prize > 0, singletons(count), np.int32(NONE))
    terminals = _Terminals(singletons(count), payer, nones(count), nones(count), nones(count))
    grown = _Set(nones(count), np.full(count, np.inf), np.empty(arc_count, np.int32))
    priority = np.diff(problem.incoming.start) + (0.0 if rng is None else rng.random(count))
    heaps = new_heap(count), new_heap(count)
    bound = _ascend(
        problem.incoming, problem.tail, problem.root, priority, dual, terminals, grown, buffer,
        *heaps, control.halt,
    )  # fmt: skip
    cuts = cuts_in(buffer)
    return Ascent(bound, reduced, dual.enclosure, cuts, paid[: len(cuts.sense)], dual.paid_alone)


@step
def _wait(terminals: _Terminals, leader: int, other: int) -> None:
    waits_for, _, first, last, following = terminals
    waits_for[leader], following[leader] = other, first[leader]
    if first[other] == NONE:
        first[other] = leader
    else:
        following[last[other]] = leader
    last[other] = leader if first[leader] == NONE else last[leader]


@step
def _end(terminals: _Terminals, unspent: Floats, queue: Heap, leader: int) -> None:
    """The leader's set has nobody left to pay for it, so those who wait go on by themselves."""
    terminals.payer[leader] = NONE
    waiting = terminals.first_waiting[leader]
    while waiting != NONE:
        if unspent[waiting] > 0:
            terminals.waits_for[waiting] = terminals.payer[waiting] = waiting
            terminals.first_waiting[waiting] = NONE
            push(queue, waiting, 0.0)
        waiting = terminals.next_waiting[waiting]


@step
def _first_with_money(terminals: _Terminals, unspent: Floats, leader: int) -> int:
    first = terminals.first_waiting
    while first[leader] != NONE and unspent[first[leader]] <= 0:
        first[leader] = terminals.next_waiting[first[leader]]
    return int(first[leader])


@step
def _admit(grown: _Set, size: int, vertex: int, now: float) -> int:
    if grown.joined_at[vertex] < np.inf:
        return size
    grown.members[size], grown.joined_at[vertex] = vertex, now
    return size + 1


@step
def _still_entering(grown: _Set, tail: Ints, listed: int) -> int:
    kept = 0
    for index in range(listed):
        arc = grown.entering[index]
        grown.entering[kept] = arc
        kept += grown.joined_at[tail[arc]] == np.inf
    return kept


@step
def _charge(incoming: Adjacency, dual: _Dual, grown: _Set, size: int, now: float) -> None:
    """Take from each arc what was paid while it entered the set, and empty the set."""
    for index in range(size if now > 0 else 0):
        vertex = grown.members[index]
        since = grown.joined_at[vertex]
        dual.enclosure[vertex] += now - since
        for slot in range(incoming.start[vertex], incoming.start[vertex + 1]):
            until = min(now, grown.joined_at[incoming.neighbour[slot]])
            if until > since:
                left = dual.reduced[incoming.edge[slot]] - (until - since)
                dual.reduced[incoming.edge[slot]] = left if left > _ROUNDING * until else 0.0
    for index in range(size):
        grown.joined_at[grown.members[index]] = np.inf


@lean_kernel
def _ascend(
    incoming: Adjacency,
    tail: Ints,
    root: int,
    priority: Floats,
    dual: _Dual,
    terminals: _Terminals,
    grown: _Set,
    buffer: RowBuffer,
    queue: Heap,
    frontier: Heap,
    halt: Bools,
) -> float:
    reduced, unspent = dual.reduced, dual.unspent
    for vertex in range(len(unspent)):
        if unspent[vertex] > 0 and vertex != root:
            push(queue, vertex, priority[vertex])
    bound, recording = 0.0, len(buffer.column) > 0
    while queue.size[0] and not halt[0]:
        leader = pop(queue)
        allowance = _TURN * queue.key[0] if queue.size[0] else np.inf
        payer = terminals.payer[leader]
        size = _admit(grown, _admit(grown, 0, leader, 0.0), payer, 0.0)
        now, weight, scanned, asked, listed, met = 0.0, 1.0, 0, 0, 0, NONE
        while True:
            while scanned < size:
                vertex = grown.members[scanned]
                other = find(terminals.waits_for, vertex)
                if other != leader and terminals.payer[other] != NONE:
                    met = other
                    break
                scanned += 1
                weight += max(priority[vertex] - 1, 0.5)
                for slot in range(incoming.start[vertex], incoming.start[vertex + 1]):
                    outer, arc = incoming.neighbour[slot], incoming.edge[slot]
                    if reduced[arc] == 0:
                        size = _admit(grown, size, outer, now)
                    elif grown.joined_at[outer] == np.inf:
                        grown.entering[listed] = arc
                        listed += 1
                        place = frontier.slot[outer]
                        if place == NONE or now + reduced[arc] < frontier.key[place]:
                            push(frontier, outer, now + reduced[arc])
            if met != NONE:
                _wait(terminals, leader, met)
                break
            if weight > allowance:
                terminals.payer[leader] = payer
                push(queue, leader, weight)
                break

            while frontier.size[0] and grown.joined_at[frontier.item[0]] < np.inf:
                pop(frontier)
            gap = max(0.0, frontier.key[0] - now) if frontier.size[0] else np.inf
            amount = min(gap, unspent[payer])
            if amount == np.inf:
                return np.inf
            if size == 1:
                dual.paid_alone[payer] += amount
            elif recording and amount > 0:
                listed = _still_entering(grown, tail, listed)
                recording = add_cut(buffer, grown.entering, listed, len(tail) + payer)
                if recording:
                    dual.paid[buffer.filled[0] - 1] = amount
            now += amount
            unspent[payer] -= amount
            if amount == gap:
                size = _admit(grown, size, pop(frontier), now)

            while unspent[payer] <= 0 and asked < scanned:
                if find(terminals.waits_for, grown.members[asked]) == leader:
                    payer = grown.members[asked]
                asked += 1
            if unspent[payer] <= 0:
                payer = _first_with_money(terminals, unspent, leader)
                if payer == NONE or size < _LARGE_SET:
                    _end(terminals, unspent, queue, leader)
                    break
                size = _admit(grown, size, payer, now)
        _charge(incoming, dual, grown, size, now)
        clear(frontier)
        bound += now
    return bound
