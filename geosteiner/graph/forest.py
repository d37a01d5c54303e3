"""Trees of straight lines in the plane, as every search across country hands them on."""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import Adjacency, directed
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, bools, floats, ints, mask_of, nones
from geosteiner.graph.compiled import lean_kernel
from geosteiner.graph.trees import Tree, downstream_total, upstream_total


class Forest(NamedTuple):
    xy: Floats  # by vertex
    parent: Ints  # by vertex, and always a lower number; NONE for a root
    stop: Ints  # the vertex of each point that is served; NONE for the others
    head_start: Floats  # by vertex: the length that paths have at a root; 0 elsewhere

    @property
    def above(self) -> Ints:
        """The parents, with each root standing in for its own."""
        return ints(np.where(self.parent == NONE, np.arange(len(self.parent)), self.parent))

    @property
    def lengths(self) -> Floats:
        return floats(np.hypot(*(self.xy - self.xy[self.above]).T))

    @property
    def distances(self) -> Floats:
        """The length of each vertex's path."""
        return self.summed(self.lengths + self.head_start)

    @property
    def reach(self) -> Floats:
        """The longest path from each vertex to one below it."""
        return longest_below(self.parent, self.lengths)

    @property
    def children(self) -> Ints:
        """How many each vertex has."""
        return ints(np.bincount(self.parent + 1, minlength=len(self.parent) + 1)[1:])

    @property
    def is_fixed(self) -> Bools:
        """Roots and stops, which nothing may move."""
        is_stop = mask_of(self.stop[self.stop != NONE], len(self.parent))
        return bools(is_stop | (self.parent == NONE))

    def summed(self, amount: Floats) -> Floats:
        """For each vertex, the sum of `amount` over it and its ancestors."""
        return upstream_total(self._as_tree(), np.r_[0.0, amount])[1:]

    def carried(self, load: Floats) -> Floats:
        """For each vertex, the sum of `load` over the stops at and below it."""
        served = self.stop != NONE
        own = np.bincount(self.stop[served] + 1, load[served], len(self.parent) + 1)
        return downstream_total(self._as_tree(), floats(own))[1:]

    def _as_tree(self) -> Tree:
        parent = ints(np.r_[NONE, self.parent + 1])
        return Tree(parent, parent, np.arange(len(parent), dtype=np.int32))


def longest_below(parent: Ints, length: Floats) -> Floats:
    reach = np.zeros(len(parent))
    _reach(parent, length, reach)
    return reach


@lean_kernel
def _reach(parent: Ints, length: Floats, reach: Floats) -> None:
    for at in range(len(parent) - 1, -1, -1):
        if parent[at] != NONE:
            reach[parent[at]] = max(reach[parent[at]], reach[at] + length[at])


def ordered(xy: Floats, parent: Ints, stop: Ints, head_start: Floats | None = None) -> Forest:
    """The forest of a parent array in any order, without the branches that serve no stop."""
    count = len(parent)
    order, stack = np.empty((2, count + 1), np.int32)
    children = directed(count + 1, ints(parent + 1), np.arange(1, count + 1, dtype=np.int32))
    order = order[1 : _depth_first(children, order, stack)] - 1
    head_start = np.zeros(count) if head_start is None else head_start
    forest = _only(Forest(xy, parent, stop, head_start), order)
    return _only(forest, np.flatnonzero(forest.carried(np.ones(len(stop)))))


@lean_kernel
def _depth_first(children: Adjacency, order: Ints, stack: Ints) -> int:
    stack[0], size, found = 0, 1, 0
    while size:
        at = order[found] = stack[size - 1]
        size, found = size - 1, found + 1
        for slot in range(children.start[at + 1] - 1, children.start[at] - 1, -1):
            stack[size] = children.neighbour[slot]
            size += 1
    return found


def without(forest: Forest, dropped: Bools) -> Forest:
    """Join the children and stops of each dropped vertex to its nearest ancestor that stays."""
    heir = np.where(dropped, forest.parent, np.arange(len(dropped)))
    while dropped[heir].any():
        heir = heir[heir]
    heir = ints(np.r_[heir, NONE])
    joined = forest._replace(parent=heir[forest.parent], stop=heir[forest.stop])
    return _only(joined, np.flatnonzero(~dropped))


def contracted(forest: Forest) -> Forest:
    """The same forest with no line of zero length."""
    return without(forest, (forest.lengths == 0) & (forest.parent != NONE))


def _only(forest: Forest, kept: np.ndarray) -> Forest:
    number = nones(len(forest.parent) + 1)  # the last entry answers for NONE
    number[kept] = np.arange(len(kept))
    return Forest(
        floats(forest.xy[kept]),
        number[forest.parent[kept]],
        number[forest.stop],
        floats(forest.head_start[kept]),
    )
