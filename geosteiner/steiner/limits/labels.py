"""Cheapest paths within a hop and a length limit: the one search that every method here uses.

A label is a path, known by its last arc and the label before it. A vertex keeps each label that
no other beats on cost, hops and length at once.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.heap import Heap, pop, push
from geosteiner.steiner.limits.network import Network

# What a vertex is to a search.
OPEN, CLOSED, GOAL = 0, 1, 2

_BEATEN = -2  # in place of a label's sibling
_LABELS_PER_ARC = 8


class Labels(NamedTuple):
    cost: Floats
    hops: Ints
    length: Floats
    vertex: Ints
    arc: Ints  # NONE where the path starts
    previous: Ints
    sibling: Ints  # the next label of the same vertex
    first: Ints  # by vertex: where its list of labels starts
    cheapest: Ints  # by vertex; NONE until the search reaches it
    role: Ints  # by vertex
    used: Ints  # one entry. Once all room is used, further labels are dropped


def new_labels(network: Network, room: int = _LABELS_PER_ARC) -> tuple[Labels, Heap]:
    """Room for a search. Memory that is never written costs nothing."""
    count = len(network.prize)
    size = room * (len(network.head) + count)

    def whole() -> Ints:
        return np.empty(size, np.int32)

    by_label = np.empty(size), whole(), np.empty(size), whole(), whole(), whole(), whole()
    by_vertex = nones(count), nones(count), np.full(count, OPEN, np.int32)
    heap = Heap(np.empty(size), whole(), whole(), np.zeros(1, np.int32))
    return Labels(*by_label, *by_vertex, np.zeros(1, np.int32)), heap


def paths_from_root(
    network: Network, weight: Floats, halt: Bools | None = None, *, grain: float = 0.0
) -> Labels:
    """All the lightest paths within the limits. A heavier one must be shorter by over `grain`."""
    halt = np.zeros(1, np.bool_) if halt is None else halt
    room = _LABELS_PER_ARC
    while True:
        labels, heap = new_labels(network, room)
        _search_from_root(network, weight, labels, heap, grain, halt)
        if labels.used[0] < len(labels.cost) or halt[0]:
            return labels
        room *= 2


@lean_kernel
def _search_from_root(
    network: Network, weight: Floats, labels: Labels, heap: Heap, grain: float, halt: Bools
) -> None:
    start_at(labels, heap, network.root, 0)
    search(network, weight, labels, heap, network.max_hops, grain, halt)


@step
def forget(labels: Labels, heap: Heap) -> None:
    for label in range(labels.used[0]):
        labels.first[labels.vertex[label]] = NONE
        labels.cheapest[labels.vertex[label]] = NONE
    labels.used[0] = 0
    heap.size[0] = 0


@step
def start_at(labels: Labels, heap: Heap, vertex: int, hops: int) -> None:
    _add(labels, heap, vertex, 0.0, hops, 0.0, NONE, NONE)


@step
def search(
    network: Network,
    weight: Floats,
    labels: Labels,
    heap: Heap,
    max_hops: int,
    grain: float,
    halt: Bools,
) -> int:
    """Extend labels, lightest first, until one stands on a goal. Returns it, or NONE."""
    while heap.size[0] and not halt[0]:
        label = pop(heap)
        if labels.sibling[label] == _BEATEN:
            continue
        vertex = labels.vertex[label]
        known = labels.cheapest[vertex]
        if known == NONE or labels.sibling[known] == _BEATEN:
            labels.cheapest[vertex] = label
        if labels.role[vertex] == GOAL:
            return label
        for arc in range(network.start[vertex], network.start[vertex + 1]):
            head = network.head[arc]
            cost = labels.cost[label] + weight[arc]
            hops = labels.hops[label] + network.hops[arc]
            length = labels.length[label] + network.length[arc]
            if hops > max_hops or length > network.max_length or labels.role[head] == CLOSED:
                continue
            rival = labels.first[head]
            while rival != NONE and not (
                labels.cost[rival] <= cost
                and labels.hops[rival] <= hops
                and labels.length[rival] <= length + grain
            ):
                rival = labels.sibling[rival]
            if rival == NONE and cost < np.inf:
                _add(labels, heap, head, cost, hops, length, arc, label)
    return NONE


@step
def _add(
    labels: Labels,
    heap: Heap,
    vertex: int,
    cost: float,
    hops: int,
    length: float,
    arc: int,
    previous: int,
) -> None:
    """Queue a new label, and strike out those that it beats."""
    label = labels.used[0]
    if label == len(labels.cost):
        return
    labels.used[0] += 1
    labels.cost[label], labels.hops[label], labels.length[label] = cost, hops, length
    labels.vertex[label], labels.arc[label], labels.previous[label] = vertex, arc, previous
    last, rival = label, labels.first[vertex]
    while rival != NONE:
        following = labels.sibling[rival]
        is_dearer = labels.cost[rival] >= cost
        if is_dearer and labels.hops[rival] >= hops and labels.length[rival] >= length:
            labels.sibling[rival] = _BEATEN
        else:
            labels.sibling[last] = rival
            last = rival
        rival = following
    labels.sibling[last] = NONE
    labels.first[vertex] = label
    heap.slot[label] = NONE
    push(heap, label, cost)
