"""The growth phase of Goemans and Williamson's primal-dual method.

Clusters grow moats until their prizes are spent, and merge when two moats meet on an edge. As in
Hegde, Indyk and Schmidt, what is left of an edge is split between its two sides, and each side
waits only for its own part. No event then concerns more than two clusters.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.heap import Heap, new_heap, pop, push
from geosteiner.graph.meldable import HeapPool, insert, meld, new_pool, shift, without_top
from geosteiner.graph.union_find import singletons
from geosteiner.steiner.network import Graph, Network

_TIGHT = 1e-9


class _Clusters(NamedTuple):
    """A cluster is named by its leader. Its clock runs only while it grows."""

    leader: Ints
    lead: Floats  # the moats around a vertex, less those around `leader[vertex]`
    clock: Floats  # the moats around the leader
    read_at: Floats  # when the clock was last brought up to date
    spent_at: Floats  # the clock's reading at which growth ends
    parts: Ints  # a heap of edge parts, by the clock's reading at which each is covered
    size: Ints


class _Parts(NamedTuple):
    pool: HeapPool
    side: Ints  # by node: 2 × edge at its tail, 2 × edge + 1 at its head
    node: Ints  # by side: its newest node; older ones are void


def grow_forest(network: Network) -> Bools:
    """The edges on which moats met. The root's cluster never grows."""
    count, sides = network.vertex_count, 2 * network.edge_count
    capacity = 3 * sides + 2
    while True:
        spent_at = network.prize.copy()
        spent_at[network.root] = 0
        clusters = _Clusters(
            singletons(count),
            np.zeros(count),
            np.zeros(count),
            np.zeros(count),
            spent_at,
            nones(count),
            np.ones(count, np.int32),
        )
        parts = _Parts(new_pool(capacity), np.empty(capacity, np.int32), nones(sides))
        used = np.zeros(network.edge_count, np.bool_)
        if _grow(network.graph, network.root, clusters, parts, new_heap(count), used):
            return used
        capacity *= 2


@step
def _locate(clusters: _Clusters, vertex: int, now: float) -> tuple[int, float]:
    """The vertex's cluster, with its clock up to date, and the moats around the vertex."""
    moats = 0.0
    while clusters.leader[vertex] != vertex:
        moats += clusters.lead[vertex]
        vertex = clusters.leader[vertex]
    grown = clusters.clock[vertex] + now - clusters.read_at[vertex]
    clusters.clock[vertex], clusters.read_at[vertex] = min(grown, clusters.spent_at[vertex]), now
    return vertex, moats + clusters.clock[vertex]


@step
def _assign(
    clusters: _Clusters, parts: _Parts, owner: int, side: int, node: int, part: float
) -> None:
    parts.side[node], parts.node[side] = side, node
    due = clusters.clock[owner] + part
    clusters.parts[owner] = insert(parts.pool, clusters.parts[owner], node, due)


@step
def _schedule(clusters: _Clusters, parts: _Parts, events: Heap, cluster: int) -> None:
    top = clusters.parts[cluster]
    if top != NONE and parts.pool.key[top] <= clusters.spent_at[cluster]:
        wait = max(0.0, parts.pool.key[top] - clusters.clock[cluster])
        push(events, cluster, clusters.read_at[cluster] + wait)


@step
def _merge(clusters: _Clusters, pool: HeapPool, one: int, other: int) -> int:
    large, small = (one, other) if clusters.size[one] >= clusters.size[other] else (other, one)
    clusters.leader[small] = large
    clusters.size[large] += clusters.size[small]
    clusters.lead[small] = clusters.clock[small] - clusters.clock[large]
    clusters.spent_at[large] += clusters.spent_at[small] - clusters.clock[small]
    shift(pool, clusters.parts[small], -clusters.lead[small])
    clusters.parts[large] = meld(pool, clusters.parts[large], clusters.parts[small])
    clusters.parts[small] = NONE
    return large


@lean_kernel
def _grow(
    graph: Graph, root: int, clusters: _Clusters, parts: _Parts, events: Heap, used: Bools
) -> bool:
    """False if the pool of parts ran out."""
    fresh = 2 * len(graph.cost)
    for side in range(fresh):
        vertex = graph.head[side >> 1] if side & 1 else graph.tail[side >> 1]
        _assign(clusters, parts, vertex, side, side, graph.cost[side >> 1] / 2)
    for vertex in range(len(graph.prize)):
        _schedule(clusters, parts, events, vertex)
    while events.size[0]:
        now = events.key[0]
        cluster = pop(events)
        node = clusters.parts[cluster]
        if node == NONE or cluster == root or clusters.clock[cluster] >= clusters.spent_at[cluster]:
            continue
        clusters.parts[cluster] = without_top(parts.pool, node)
        side = parts.side[node]
        edge = side >> 1
        near, far = graph.tail[edge], graph.head[edge]
        if side & 1:
            near, far = far, near
        _, near_moats = _locate(clusters, near, now)
        other, far_moats = _locate(clusters, far, now)
        rest = graph.cost[edge] - near_moats - far_moats
        if parts.node[side] != node or other == cluster:
            pass
        elif rest <= _TIGHT * (graph.cost[edge] + now):
            used[edge] = True
            cluster = _merge(clusters, parts.pool, cluster, other)
            if other == root:
                root = cluster
                clusters.spent_at[root] = clusters.clock[root]
        elif fresh == len(parts.side):
            return False
        else:
            theirs = rest / 2 if clusters.clock[other] < clusters.spent_at[other] else 0.0
            _assign(clusters, parts, cluster, side, node, rest - theirs)
            _assign(clusters, parts, other, side ^ 1, fresh, theirs)
            fresh += 1
            _schedule(clusters, parts, events, other)
        _schedule(clusters, parts, events, cluster)
    return True
