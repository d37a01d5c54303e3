"""Ruin and recreate for a gathering tree in a graph, whose vertex 0 is the sink."""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.gathering.dice import Dice, below, uniform
from geosteiner.gathering.problem import SINK
from geosteiner.gathering.tariff import Tariff, price_of
from geosteiner.gathering.topology import Journal, Nodes, commit, note, undo
from geosteiner.graph.adjacency import Adjacency
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.heap import Heap, clear, pop, push

VERTEX = np.dtype(
    [
        ("flow", "f8"),
        ("cost", "f8"),  # of the edge to the parent
        ("reach", "f8"),  # at least the longest path to a producer below
        ("parent", "i4"),
        ("edge", "i4"),
        ("leaves", "i4"),  # producers at and below it; 0 outside the tree
        ("children", "i4"),
        ("noted", "i4"),
        ("queued", "i4"),
    ],
    align=True,
)
LABEL = np.dtype(
    [
        ("spent", "f8"),
        ("reach", "f8"),
        ("onward", "f8"),  # what the moving flow would add from here to the sink
        ("distance", "f8"),  # from here to the sink
        ("search", "i8"),  # the number of the search that set `spent`
        ("climb", "i8"),  # and `onward`
        ("previous", "i4"),
        ("edge", "i4"),
    ],
    align=True,
)


class Country(NamedTuple):
    graph: Adjacency
    cost: Floats  # by edge
    length: Floats
    least_cost: Floats  # by vertex, to the sink
    least_length: Floats
    points: int  # vertices below this number are the sink and the producers
    limit: float
    tariff: Tariff


class Scratch(NamedTuple):
    labels: Nodes
    heap: Heap
    stack: Ints
    cut: Ints
    tally: np.ndarray  # the searches so far, and the work
    dice: Dice
    halt: Bools


@lean_kernel
def rebuild(
    tree: Nodes, journal: Journal, country: Country, scratch: Scratch, order: Ints, taut: float
) -> bool:
    """Join the loose producers in this order. Returns whether all fitted within the limit."""
    fitted = True
    for top in order:
        fitted = (
            fitted and not scratch.halt[0] and _rejoin(tree, journal, country, scratch, top, taut)
        )
    commit(tree, journal)
    return fitted


@lean_kernel
def shake(
    tree: Nodes,
    journal: Journal,
    country: Country,
    scratch: Scratch,
    heat: float,
    mean_cut: float,
    pull: float,
) -> None:
    """Once for each producer, cut some subtrees loose and join them again in a random order."""
    dice, cut = scratch.dice, scratch.cut
    for _ in range(country.points):
        if scratch.halt[0]:
            return
        centre = 1 + below(dice, country.points - 1)
        for _ in range(int(-4 * math.log(uniform(dice)))):
            centre = tree[centre].parent if tree[centre].parent != SINK else centre
        count = _ruin(
            tree, journal, country, scratch, centre, 1 + int(-mean_cut * math.log(uniform(dice)))
        )
        taut = pull * uniform(dice) ** 4
        fitted = True
        while count and fitted:
            chosen, count = below(dice, count), count - 1
            top, cut[chosen] = cut[chosen], cut[count]
            fitted = _rejoin(tree, journal, country, scratch, top, taut)
        change = 0.0
        for entry in range(journal.size[0]):
            now, was = tree[journal.node[entry]], journal.was[entry]
            change += now.cost * price_of(country.tariff, now.flow)
            change -= was.cost * price_of(country.tariff, was.flow)
        if fitted and change < -heat * math.log(uniform(dice)):
            commit(tree, journal)
        else:
            undo(tree, journal)


@step
def _ruin(
    tree: Nodes, journal: Journal, country: Country, scratch: Scratch, centre: int, wanted: int
) -> int:
    """Cut the lines above the producers and branch points that are fewest edges from `centre`."""
    graph, labels, queue, cut = country.graph, scratch.labels, scratch.stack, scratch.cut
    scratch.tally[0] += 1
    queue[0], labels[centre].search = centre, scratch.tally[0]
    done, size, found = 0, 1, 0
    while done < size and found < wanted:
        at = queue[done]
        done += 1
        if _is_key(tree, country, at):
            place, found = found, found + 1
            while place and tree[cut[place - 1]].leaves > tree[at].leaves:  # lower ones first
                cut[place], place = cut[place - 1], place - 1
            cut[place] = at
        for slot in range(graph.start[at], graph.start[at + 1]):
            other = graph.neighbour[slot]
            if labels[other].search != scratch.tally[0]:
                queue[size], labels[other].search = other, scratch.tally[0]
                size += 1
    scratch.tally[1] += done
    count = 0
    for place in range(found):
        if _is_key(tree, country, cut[place]):
            _detach(tree, journal, cut[place])
            cut[count] = cut[place]
            count += 1
    return count


@step
def _is_key(tree: Nodes, country: Country, at: int) -> bool:
    return bool(at != SINK and (at < country.points or tree[at].children > 1))


@step
def _detach(tree: Nodes, journal: Journal, top: int) -> None:
    flow, leaves, at = tree[top].flow, tree[top].leaves, top
    while at != SINK:
        vertex, above = tree[at], tree[at].parent
        note(tree, journal, at)
        note(tree, journal, above)
        if at != top:
            vertex.flow, vertex.leaves = vertex.flow - flow, vertex.leaves - leaves
        if vertex.leaves == 0:
            vertex.flow = vertex.reach = 0.0
        if at == top or vertex.leaves == 0:
            vertex.parent, vertex.edge, vertex.cost = NONE, NONE, 0.0
            tree[above].children -= 1
        at = above


@step
def _rejoin(
    tree: Nodes, journal: Journal, country: Country, scratch: Scratch, top: int, taut: float
) -> bool:
    """Join a loose subtree where that adds least. Its path takes along loose tops that it meets."""
    if tree[top].parent != NONE:
        return True
    host = _best_host(tree, country, scratch, top, taut)
    if host == NONE:
        return False
    at = host
    while at != top:
        label = scratch.labels[at]
        note(tree, journal, at)
        note(tree, journal, label.previous)
        lower = tree[label.previous]
        lower.parent, lower.edge, lower.cost = at, label.edge, country.cost[label.edge]
        tree[at].children += 1
        at = label.previous
    flow, leaves, is_new = tree[top].flow, tree[top].leaves, True
    while tree[at].parent != SINK:
        reach, at = tree[at].reach + country.length[tree[at].edge], tree[at].parent
        is_new = is_new and at != host
        note(tree, journal, at)
        vertex = tree[at]
        vertex.flow, vertex.leaves = vertex.flow + flow, vertex.leaves + leaves
        vertex.reach = max(vertex.reach, reach)
        if is_new:
            flow, leaves = vertex.flow, vertex.leaves
    return True


@step
def _best_host(tree: Nodes, country: Country, scratch: Scratch, top: int, taut: float) -> int:
    """A search from `top` that adds, at each vertex of the tree, the cost of going on from it."""
    graph, labels, heap, tariff = country.graph, scratch.labels, scratch.heap, country.tariff
    flow, total = tree[top].flow, tree[SINK].flow
    price = price_of(tariff, flow)
    # Under a concave price, no line takes this flow for less than the one that carries it all.
    rate = 0.0 if len(tariff.capacity) else price_of(tariff, total) - price_of(tariff, total - flow)
    scratch.tally[0] += 1
    search = scratch.tally[0]
    labels[top].spent, labels[top].reach, labels[top].search = 0.0, tree[top].reach, search
    clear(heap)
    push(heap, top, 0.0)
    best, least, settled, enough = NONE, math.inf, 0, len(tree)
    while heap.size[0] and heap.key[0] < least and settled < enough:
        at = pop(heap)
        label = labels[at]
        settled += 1
        if at == SINK or tree[at].parent != NONE:
            _climb(tree, country, scratch, at, flow)
            whole = label.spent + label.onward + price * taut * label.distance
            if label.distance + label.reach <= country.limit and whole < least:
                best, least = at, whole
                enough = min(enough, 3 * settled + 60)
            continue
        for slot in range(graph.start[at], graph.start[at + 1]):
            other, edge = graph.neighbour[slot], graph.edge[slot]
            spent = label.spent + price * (country.cost[edge] + taut * country.length[edge])
            if labels[other].search == search and spent >= labels[other].spent:
                continue
            reach = label.reach + country.length[edge]
            if tree[other].parent == NONE:
                reach = max(reach, tree[other].reach)
            is_settled = labels[other].search == search and heap.slot[other] == NONE
            if reach + country.least_length[other] <= country.limit and not is_settled:
                found = labels[other]
                found.spent, found.reach, found.search = spent, reach, search
                found.previous, found.edge = at, edge
                ahead = (
                    rate * country.least_cost[other] + price * taut * country.least_length[other]
                )
                push(heap, other, spent + ahead)
    scratch.tally[1] += settled
    return best


@step
def _climb(tree: Nodes, country: Country, scratch: Scratch, at: int, flow: float) -> None:
    """Set `onward` and `distance` from `at` up. They are infinite in a loose subtree."""
    labels, search, size = scratch.labels, scratch.tally[0], 0
    while tree[at].parent != NONE and labels[at].climb != search:
        scratch.stack[size], at = at, tree[at].parent
        size += 1
    if tree[at].parent == NONE:
        labels[at].onward = labels[at].distance = 0.0 if at == SINK else math.inf
    for place in range(size - 1, -1, -1):
        vertex, label = tree[scratch.stack[place]], labels[scratch.stack[place]]
        rise = price_of(country.tariff, vertex.flow + flow) - price_of(country.tariff, vertex.flow)
        label.onward = labels[vertex.parent].onward + rise * vertex.cost
        label.distance = labels[vertex.parent].distance + country.length[vertex.edge]
        label.climb = search
