"""Key-path exchange and key-vertex elimination, after Uchoa and Werneck, with prizes.

A move takes a key path, or a key vertex with all its key paths, out of the tree and joins the
pieces again through the Voronoi regions around them. One pass from the leaves up tries every
move. Each branch keeps a heap of the links that leave its regions, and only the regions of the
removed vertices are searched again.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.heap import Heap, new_heap, pop, push
from geosteiner.graph.meldable import HeapPool, insert, meld, new_pool, without_top
from geosteiner.steiner.heuristics.key_tree import KeyTree, in_branch, key_tree
from geosteiner.steiner.heuristics.pruning import PrunedTree
from geosteiner.steiner.network import Graph, Network
from geosteiner.steiner.regions import Regions

_MOST_PIECES = 8
_WIDTH = _MOST_PIECES + 1  # piece 0 is the one that holds the root


class _Pass(NamedTuple):
    links: Ints  # by tree vertex: a heap of 2 × edge, plus 1 if its head is the near end
    next_in_region: Ints  # a list that starts at each base
    moved: Bools  # in a branch that has moved: its place in the tree is no longer known
    pinned: Bools  # a new link ends here, so it must stay
    held: Bools  # the outcome


class _Move(NamedTuple):
    pieces: Ints  # the top vertex of each piece from 1 on
    link_cost: Floats  # by pair of pieces
    link: Ints
    joined: Bools  # by piece
    chosen: Ints
    freed: Ints  # the vertices of the regions that lose their base
    piece: Ints  # by freed vertex: its new piece, or NONE
    edge: Ints  # by freed vertex: the edge towards that piece
    need: Floats  # by freed vertex
    is_freed: Bools


def exchange_key_parts(network: Network, tree: PrunedTree, regions: Regions) -> Bools:
    """The tree's vertices after all the moves that pay and do not get in each other's way."""
    count, pairs = network.vertex_count, _WIDTH * _WIDTH
    flags = np.zeros((3, count), np.bool_)
    state = _Pass(nones(count), nones(count), flags[0], flags[1], tree.subtree.held.copy())
    move = _Move(
        nones(_WIDTH),
        np.empty(pairs),
        nones(pairs),
        np.empty(_WIDTH, np.bool_),
        nones(_WIDTH),
        nones(count),
        nones(count),
        nones(count),
        np.empty(count),
        flags[2],
    )
    pool, keys = new_pool(2 * network.edge_count), key_tree(network, tree.hanging)
    _sweep(network.graph, keys, regions, pool, state, move, new_heap(count))
    return state.held


@step
def _piece_of(keys: KeyTree, state: _Pass, move: _Move, count: int, top: int, base: int) -> int:
    if base == NONE or state.moved[base]:
        return NONE
    if not in_branch(keys, top, base):
        return 0
    for piece in range(1, count):
        if in_branch(keys, move.pieces[piece], base):
            return piece
    return NONE


@step
def _offer(move: _Move, one: int, other: int, edge: int, cost: float) -> None:
    pair = min(one, other) * _WIDTH + max(one, other)
    if other != NONE and one != other and cost < move.link_cost[pair]:
        move.link_cost[pair], move.link[pair] = cost, edge


@step
def _free(
    graph: Graph, keys: KeyTree, state: _Pass, move: _Move, count: int, top: int
) -> tuple[int, float]:
    """List the regions of the vertices between `top` and the pieces. Their removal's saving."""
    freed, saving = 0, 0.0
    position = keys.position[top]
    while position < keys.position[top] + keys.size[top]:
        vertex = keys.order[position]
        saving += graph.cost[keys.edge[vertex]]
        is_piece = False
        for piece in range(1, count):
            is_piece |= move.pieces[piece] == vertex
        if is_piece:
            position += keys.size[vertex]
            continue
        saving -= np.inf if state.pinned[vertex] else graph.prize[vertex]
        position += 1
        while vertex != NONE:
            move.freed[freed], move.is_freed[vertex] = vertex, True
            move.piece[vertex], move.need[vertex] = NONE, np.inf
            freed += 1
            vertex = state.next_in_region[vertex]
    return freed, saving


@step
def _cheapest_joining(move: _Move, count: int) -> float:
    """Prim's method over the pieces."""
    total = 0.0
    for piece in range(count):
        move.joined[piece] = piece == 0
    for added in range(1, count):
        least, newest = np.inf, 0
        for one in range(count):
            for other in range(one + 1, count):
                pair = one * _WIDTH + other
                if move.joined[one] != move.joined[other] and move.link_cost[pair] < least:
                    least, newest = move.link_cost[pair], other if move.joined[one] else one
                    move.chosen[added] = move.link[pair]
        move.joined[newest] = True
        total += least
    return total


@step
def _lay_path(graph: Graph, regions: Regions, state: _Pass, move: _Move, vertex: int) -> None:
    while move.is_freed[vertex] or regions.base[vertex] != vertex:
        state.held[vertex] = True
        edge = move.edge[vertex] if move.is_freed[vertex] else regions.edge[vertex]
        vertex = graph.tail[edge] + graph.head[edge] - vertex
    state.pinned[vertex] = True


@step
def _try_move(
    graph: Graph,
    keys: KeyTree,
    regions: Regions,
    pool: HeapPool,
    state: _Pass,
    move: _Move,
    heap: Heap,
    count: int,
    top: int,
) -> bool:
    """Remove all from `top` down to the pieces, if they can then be joined for less."""
    for pair in range(count * _WIDTH):
        move.link_cost[pair] = np.inf
    for piece in range(1, count):
        vertex = move.pieces[piece]
        while state.links[vertex] != NONE:
            link = state.links[vertex]
            far = graph.tail[link >> 1] if link & 1 else graph.head[link >> 1]
            other = _piece_of(keys, state, move, count, top, regions.base[far])
            _offer(move, piece, other, link >> 1, pool.key[link])
            if other == 0:
                break
            state.links[vertex] = without_top(pool, link)

    freed, saving = _free(graph, keys, state, move, count, top)
    for index in range(freed if saving > 0 else 0):
        vertex = move.freed[index]
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            outer = graph.neighbour[slot]
            arrival = regions.need[outer] + graph.cost[graph.edge[slot]]
            if move.is_freed[outer] or arrival >= move.need[vertex]:
                continue
            if _piece_of(keys, state, move, count, top, regions.base[outer]) != NONE:
                move.need[vertex], move.edge[vertex] = arrival, graph.edge[slot]
        if move.need[vertex] - graph.prize[vertex] < saving:
            push(heap, vertex, move.need[vertex])
    while heap.size[0]:
        vertex = pop(heap)
        before = graph.tail[move.edge[vertex]] + graph.head[move.edge[vertex]] - vertex
        piece = move.piece[before]
        if not move.is_freed[before]:
            piece = _piece_of(keys, state, move, count, top, regions.base[before])
        move.piece[vertex] = piece
        move.need[vertex] = max(0.0, move.need[vertex] - graph.prize[vertex])
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            other, edge = graph.neighbour[slot], graph.edge[slot]
            arrival = move.need[vertex] + graph.cost[edge]
            if arrival - graph.prize[other] >= saving:
                continue
            if not move.is_freed[other]:
                far_piece = _piece_of(keys, state, move, count, top, regions.base[other])
                _offer(move, piece, far_piece, edge, arrival + regions.need[other])
            elif move.piece[other] != NONE:
                _offer(move, piece, move.piece[other], edge, arrival + move.need[other])
            elif arrival < move.need[other]:
                move.need[other], move.edge[other] = arrival, edge
                push(heap, other, arrival)

    pays = _cheapest_joining(move, count) < saving * (1 - 1e-12)
    if pays:
        for index in range(freed):
            vertex = move.freed[index]
            state.held[vertex] &= regions.base[vertex] != vertex
        for piece in range(1, count):
            _lay_path(graph, regions, state, move, graph.tail[move.chosen[piece]])
            _lay_path(graph, regions, state, move, graph.head[move.chosen[piece]])
        position = keys.position[top]
        while position < keys.position[top] + keys.size[top]:
            vertex = keys.order[position]
            position += keys.size[vertex] if state.moved[vertex] else 1
            state.moved[vertex] = True
        state.pinned[keys.parent[top]] = True
    for index in range(freed):
        move.is_freed[move.freed[index]] = False
    return pays


@lean_kernel
def _sweep(
    graph: Graph,
    keys: KeyTree,
    regions: Regions,
    pool: HeapPool,
    state: _Pass,
    move: _Move,
    heap: Heap,
) -> None:
    for vertex in range(len(regions.base)):
        base = regions.base[vertex]
        if base != NONE and base != vertex:
            state.next_in_region[vertex] = state.next_in_region[base]
            state.next_in_region[base] = vertex
    for edge in range(len(graph.cost)):
        tail, head = graph.tail[edge], graph.head[edge]
        one, other = regions.base[tail], regions.base[head]
        if one != other and keys.edge[tail] != edge and keys.edge[head] != edge:
            cost = regions.need[tail] + graph.cost[edge] + regions.need[head]
            state.links[one] = insert(pool, state.links[one], 2 * edge, cost)
            state.links[other] = insert(pool, state.links[other], 2 * edge + 1, cost)

    for position in range(len(keys.order) - 1, 0, -1):
        vertex = keys.order[position]
        top = keys.top[vertex]
        if top == NONE:
            continue
        count, child = 1, keys.first_child[vertex]
        while child != NONE and count < _WIDTH:
            move.pieces[count] = child
            count, child = count + 1, keys.next_child[child]
        may_go = child == NONE and graph.prize[vertex] < np.inf and not state.pinned[vertex]
        if may_go and _try_move(graph, keys, regions, pool, state, move, heap, count, top):
            continue
        child = keys.first_child[vertex]
        while child != NONE:
            below = child
            while below != vertex and not state.moved[below]:
                state.links[vertex] = meld(pool, state.links[vertex], state.links[below])
                below = keys.parent[below]
            child = keys.next_child[child]
        move.pieces[1] = vertex
        _try_move(graph, keys, regions, pool, state, move, heap, 2, top)
