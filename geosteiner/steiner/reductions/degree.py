"""Degree tests: fold away every vertex with at most two neighbours, whatever its prize.

While folding, an edge carries a *bonus* beside its cost: a prize that is won if either end is in
the tree. Edges of that kind are closed under series and parallel composition, so a street with
any number of houses, side alleys and crescents becomes one edge. A bonus that is left at the end
becomes a vertex in the middle of its edge.

Holds with or without a root, and under no limit.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones, where
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.union_find import singletons
from geosteiner.steiner.network import Graph, Network, Subtree
from geosteiner.steiner.reductions.reduction import Reduction, renumbering

# The columns of the log, which has a row for each folded vertex. The last three name the edge
# that joins the vertex when only its first, only its second, or both neighbours are in the tree.
_VERTEX, _FIRST, _SECOND, _FIRST_EDGE, _SECOND_EDGE, _IF_FIRST, _IF_SECOND, _IF_BOTH = range(8)


class _Shrinking(NamedTuple):
    """Edge e has the sides 2e and 2e + 1. A vertex lists its sides from `start[vertex]` on."""

    end: Ints  # by side; NONE once the edge is gone
    slot: Ints  # by side
    side: Ints  # by slot
    start: Ints
    degree: Ints  # NONE once the vertex is gone
    cost: Floats
    bonus: Floats
    prize: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Folding(Reduction):
    """Without a root, the best tree may instead lie wholly in what was folded: `best_folded`."""

    log: Ints
    halved: Ints  # the new edges that lead to a middle vertex; their other halves come last
    richest: int = field(default=NONE)

    def lift(self, tree: Subtree) -> Subtree:
        whole = tree.used.copy()
        second_halves = len(whole) - len(self.halved)
        whole[self.halved] &= whole[second_halves:]
        whole[second_halves:] = False
        lifted = super().lift(Subtree(tree.held, whole))
        _unfold(self.log, lifted)
        return lifted

    def lower(self, held: Bools) -> Bools:
        lowered, network = super().lower(held), self.network
        first_ends = network.tail[self.halved]
        second_ends = network.head[network.edge_count - len(self.halved) :]
        lowered[network.head[self.halved]] = lowered[first_ends] | lowered[second_ends]
        return lowered

    def best_folded(self) -> Subtree | None:
        if self.richest == NONE:
            return None
        tree = self.source.lone(self.richest)
        _unfold(self.log, tree)
        return tree


def fold(network: Network) -> Folding:
    count, sides = network.vertex_count, 2 * network.edge_count
    shrinking = _Shrinking(
        nones(sides),
        nones(sides),
        nones(sides),
        network.graph.start,
        np.zeros(count, np.int32),
        network.cost.copy(),
        np.zeros(network.edge_count),
        network.prize.copy(),
    )
    _load(network.graph, shrinking, nones(count))
    log = np.empty((count, 8), np.int32)
    queued = np.ones(count, np.bool_)
    richest = int(network.prize.argmax()) if network.root == NONE and count else NONE
    offset, rows, richest = _fold(shrinking, network.root, richest, singletons(count), queued, log)

    kept = shrinking.degree != NONE
    new_vertex, old_edge = renumbering(kept), where(shrinking.end[::2] != NONE)
    tail, head = (
        new_vertex[shrinking.end[2 * old_edge]],
        new_vertex[shrinking.end[2 * old_edge + 1]],
    )
    cost, bonus, prize = shrinking.cost[old_edge], shrinking.bonus[old_edge], shrinking.prize[kept]
    halved = where(bonus > 0)
    far_end = head[halved]
    head[halved] = middle = len(prize) + singletons(len(halved))
    smaller = Network(
        np.concatenate([tail, middle]),
        np.concatenate([head, far_end]),
        np.concatenate([cost, cost[halved]]),
        np.concatenate([prize, cost[halved] + bonus[halved]]),
        NONE if network.root == NONE else int(new_vertex[network.root]),
    )
    return Folding(
        network,
        smaller,
        offset - float(cost[halved].sum()),
        new_vertex,
        np.concatenate([old_edge, old_edge[halved]]),
        log=log[:rows],
        halved=halved,
        richest=richest,
    )


@step
def _attach(graph: _Shrinking, side: int, vertex: int) -> None:
    slot = graph.start[vertex] + graph.degree[vertex]
    graph.end[side], graph.slot[side], graph.side[slot] = vertex, slot, side
    graph.degree[vertex] += 1


@step
def _remove(graph: _Shrinking, edge: int) -> None:
    for side in range(2 * edge, 2 * edge + 2):
        vertex = graph.end[side]
        graph.degree[vertex] -= 1
        last = graph.side[graph.start[vertex] + graph.degree[vertex]]
        graph.side[graph.slot[side]], graph.slot[last] = last, graph.slot[side]
        graph.end[side] = NONE


@step
def _add(graph: _Shrinking, edge: int, one: int, other: int, parallel: int) -> int:
    """Add an edge, or merge it with the `parallel` one. Returns the edge that stays."""
    if parallel != NONE:
        graph.bonus[edge] = graph.bonus[parallel] = graph.bonus[edge] + graph.bonus[parallel]
        if graph.cost[parallel] <= graph.cost[edge]:
            return parallel
        _remove(graph, parallel)
    _attach(graph, 2 * edge, one)
    _attach(graph, 2 * edge + 1, other)
    return edge


@step
def _edge_between(graph: _Shrinking, one: int, other: int) -> int:
    if graph.degree[other] < graph.degree[one]:
        one, other = other, one
    for slot in range(graph.start[one], graph.start[one] + graph.degree[one]):
        if graph.end[graph.side[slot] ^ 1] == other:
            return int(graph.side[slot] >> 1)
    return NONE


@lean_kernel
def _load(given: Graph, graph: _Shrinking, edge_to: Ints) -> None:
    """Copy the edges, but for loops and the dearer of parallel ones."""
    for vertex in range(len(given.prize)):
        for slot in range(given.start[vertex], given.start[vertex + 1]):
            edge_to[given.neighbour[slot]] = NONE
        for slot in range(given.start[vertex], given.start[vertex + 1]):
            other = given.neighbour[slot]
            if other > vertex:
                edge_to[other] = _add(graph, given.edge[slot], vertex, other, edge_to[other])


@step
def _claim_bonuses(graph: _Shrinking, vertex: int) -> bool:
    """Where the vertex pays for an edge, it is in the tree whenever the other end is.

    So that edge's bonus is the vertex's own, and it is required if the other end is.
    Returns whether it has now become required.
    """
    was_required = graph.prize[vertex] == np.inf
    for slot in range(graph.start[vertex], graph.start[vertex] + graph.degree[vertex]):
        side = graph.side[slot]
        if graph.cost[side >> 1] <= graph.prize[vertex]:
            follows_required = graph.prize[graph.end[side ^ 1]] == np.inf
            graph.prize[vertex] += np.inf if follows_required else graph.bonus[side >> 1]
            graph.bonus[side >> 1] = 0
    return bool(graph.prize[vertex] == np.inf and not was_required)


@step
def _fold_leaf(graph: _Shrinking, vertex: int, row: Ints) -> float:
    side = graph.side[graph.start[vertex]]
    edge, neighbour, prize = side >> 1, graph.end[side ^ 1], graph.prize[vertex]
    loss: float = min(graph.cost[edge], prize)
    graph.prize[neighbour] += prize - loss + graph.bonus[edge]
    row[_FIRST] = row[_SECOND] = neighbour
    row[_FIRST_EDGE] = row[_SECOND_EDGE] = edge
    row[_IF_BOTH] = edge if graph.cost[edge] < prize else NONE
    _remove(graph, edge)
    return loss


@step
def _fold_series(graph: _Shrinking, vertex: int, row: Ints, ceiling: float) -> float:
    """Replace two edges by one that loses the same, whichever of its ends are in the tree.

    Returns what is lost in any case, or -1 if the middle vertex's prize would pass `ceiling`.
    """
    one_side, other_side = graph.side[graph.start[vertex]], graph.side[graph.start[vertex] + 1]
    one, other = one_side >> 1, other_side >> 1
    first, second = graph.end[one_side ^ 1], graph.end[other_side ^ 1]
    cost, bonus, prize = graph.cost, graph.bonus, graph.prize[vertex]
    with_neither = prize + bonus[one] + bonus[other]
    with_first = min(cost[one], prize + bonus[other])
    with_second = min(cost[other], prize + bonus[one])
    with_both: float = min(cost[one], cost[other], prize)
    through = cost[one] + cost[other] - with_both
    shared = with_neither - with_first - with_second + with_both
    shared = shared if shared > 1e-14 * (with_first + with_second) else 0.0
    parallel = _edge_between(graph, first, second)
    if shared > 0 and through + shared + (0 if parallel == NONE else bonus[parallel]) > ceiling:
        return -1

    row[_FIRST], row[_SECOND], row[_FIRST_EDGE], row[_SECOND_EDGE] = first, second, one, other
    row[_IF_FIRST] = one if with_first < prize + bonus[other] else NONE
    row[_IF_SECOND] = other if with_second < prize + bonus[one] else NONE
    row[_IF_BOTH] = NONE if with_both == prize else one if with_both == cost[one] else other
    graph.prize[first] += with_second - with_both
    graph.prize[second] += with_first - with_both
    cost[one], bonus[one] = through, shared
    _remove(graph, one)
    _remove(graph, other)
    _add(graph, one, first, second, parallel)
    return with_both


@step
def _enqueue(queue: Ints, queued: Bools, last: int, vertex: int) -> int:
    if queued[vertex]:
        return last
    queue[last % len(queue)], queued[vertex] = vertex, True
    return last + 1


@lean_kernel
def _fold(
    graph: _Shrinking, root: int, richest: int, queue: Ints, queued: Bools, log: Ints
) -> tuple[float, int, int]:
    """Without a root, a middle vertex alone would pass for a tree, so it must never be the best.

    `richest` tracks the vertex that earns most alone, and no middle vertex is made to earn more.
    """
    offset, rows, most = 0.0, 0, np.inf if richest == NONE else graph.prize[richest]
    done, last = 0, len(queue)
    while done < last:
        vertex = queue[done % len(queue)]
        done += 1
        queued[vertex] = False
        degree, first_slot = graph.degree[vertex], graph.start[vertex]
        if _claim_bonuses(graph, vertex):
            for slot in range(first_slot, first_slot + degree):
                last = _enqueue(queue, queued, last, graph.end[graph.side[slot] ^ 1])
        if degree > 2 or vertex == root:
            continue
        loss = alone = graph.prize[vertex]
        for slot in range(first_slot, first_slot + degree):
            alone += graph.bonus[graph.side[slot] >> 1]
        if degree:
            row = log[rows]
            if degree == 1:
                loss = _fold_leaf(graph, vertex, row)
            else:
                loss = _fold_series(graph, vertex, row, 0.99 * most)
            if loss < 0:
                continue
            row[_VERTEX] = vertex
            rows += 1
            last = _enqueue(queue, queued, _enqueue(queue, queued, last, row[_FIRST]), row[_SECOND])
        if alone > most:
            richest, most = vertex, alone
        offset += loss
        graph.degree[vertex] = NONE
    return offset, rows, richest


@lean_kernel
def _unfold(log: Ints, tree: Subtree) -> None:
    held, used = tree
    for index in range(len(log) - 1, -1, -1):
        row = log[index]
        first, second = held[row[_FIRST]], held[row[_SECOND]]
        if used[row[_FIRST_EDGE]]:
            edge = row[_SECOND_EDGE]
        elif first and second:
            edge = row[_IF_BOTH]
        elif first or second:
            edge = row[_IF_FIRST] if first else row[_IF_SECOND]
        else:
            continue
        if edge != NONE:
            held[row[_VERTEX]] = used[edge] = True
