"""Disjoint sets in one array: each entry points towards its set's leader."""

import numpy as np

from geosteiner.graph.arrays import Ints
from geosteiner.graph.compiled import step


def singletons(count: int) -> Ints:
    return np.arange(count, dtype=np.int32)


@step
def find(leader: Ints, item: int) -> int:
    while leader[item] != item:
        leader[item] = leader[leader[item]]
        item = leader[item]
    return item
