"""A four-way min-heap over the items 0..n-1, whose keys can change."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Floats, Ints, nones
from geosteiner.graph.compiled import step


class Heap(NamedTuple):
    key: Floats  # by slot
    item: Ints  # by slot
    slot: Ints  # by item; NONE while it is not queued
    size: Ints  # one entry


def new_heap(capacity: int) -> Heap:
    return Heap(
        np.empty(capacity), np.empty(capacity, np.int32), nones(capacity), np.zeros(1, np.int32)
    )


@step
def _sink(heap: Heap, slot: int, item: int, key: float) -> None:
    size = heap.size[0]
    while 4 * slot + 1 < size:
        least = 4 * slot + 1
        least_key = heap.key[least]
        for child in range(least + 1, min(least + 4, size)):
            if heap.key[child] < least_key:
                least, least_key = child, heap.key[child]
        if least_key >= key:
            break
        heap.key[slot], heap.item[slot] = least_key, heap.item[least]
        heap.slot[heap.item[slot]] = slot
        slot = least
    heap.key[slot], heap.item[slot], heap.slot[item] = key, item, slot


@step
def push(heap: Heap, item: int, key: float) -> None:
    """Queue `item`, or move it to its new key if it is queued already."""
    slot = heap.slot[item]
    if slot == NONE:
        slot = heap.size[0]
        heap.size[0] += 1
    elif key > heap.key[slot]:
        _sink(heap, slot, item, key)
        return
    while slot > 0:
        above = (slot - 1) >> 2
        if heap.key[above] <= key:
            break
        heap.key[slot], heap.item[slot] = heap.key[above], heap.item[above]
        heap.slot[heap.item[slot]] = slot
        slot = above
    heap.key[slot], heap.item[slot], heap.slot[item] = key, item, slot


@step
def pop(heap: Heap) -> int:
    """Take the item with the least key, which stands in `heap.key[0]` until then."""
    first: int = heap.item[0]
    heap.slot[first] = NONE
    heap.size[0] -= 1
    last = heap.size[0]
    if last > 0:
        _sink(heap, 0, heap.item[last], heap.key[last])
    return first


@step
def clear(heap: Heap) -> None:
    for slot in range(heap.size[0]):
        heap.slot[heap.item[slot]] = NONE
    heap.size[0] = 0
