"""Skew heaps that share one pool of nodes. A heap is its top node, or NONE while it is empty."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Floats, Ints
from geosteiner.graph.compiled import step


class HeapPool(NamedTuple):
    key: Floats
    owed: Floats  # still to be added to the keys below the node
    left: Ints
    right: Ints


def new_pool(capacity: int) -> HeapPool:
    return HeapPool(
        np.empty(capacity),
        np.empty(capacity),
        np.empty(capacity, np.int32),
        np.empty(capacity, np.int32),
    )


@step
def shift(pool: HeapPool, top: int, amount: float) -> None:
    """Add `amount` to every key of a heap."""
    if top != NONE:
        pool.key[top] += amount
        pool.owed[top] += amount


@step
def _settle(pool: HeapPool, node: int) -> None:
    if pool.owed[node] != 0:
        shift(pool, pool.left[node], pool.owed[node])
        shift(pool, pool.right[node], pool.owed[node])
        pool.owed[node] = 0


@step
def meld(pool: HeapPool, one: int, other: int) -> int:
    if one == NONE or other == NONE:
        return max(one, other)
    if pool.key[other] < pool.key[one]:
        one, other = other, one
    top = one
    while other != NONE:
        _settle(pool, one)
        below = pool.right[one]
        pool.right[one] = pool.left[one]
        if below == NONE or pool.key[other] < pool.key[below]:
            below, other = other, below
        pool.left[one] = below
        one = below
    return top


@step
def insert(pool: HeapPool, top: int, node: int, key: float) -> int:
    pool.key[node], pool.owed[node], pool.left[node], pool.right[node] = key, 0, NONE, NONE
    return meld(pool, top, node)


@step
def without_top(pool: HeapPool, top: int) -> int:
    _settle(pool, top)
    return meld(pool, pool.left[top], pool.right[top])
