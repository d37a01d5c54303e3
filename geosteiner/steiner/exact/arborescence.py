"""The directed problem, on which all lower bounds are computed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geosteiner.graph.adjacency import Adjacency, directed
from geosteiner.graph.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Arborescence:
    """Choose arcs that lead away from the root, for the least cost plus prizes left out.

    An infinite prize marks a required vertex, as the root is. As a linear program the problem
    has a column for each arc, and then one for each vertex, which is 1 if that is left out.
    """

    tail: Ints
    head: Ints
    cost: Floats
    prize: Floats
    root: int
    reverse: Ints | None = None  # for each arc, the one that runs the other way, or NONE

    @property
    def vertex_count(self) -> int:
        return len(self.prize)

    @property
    def arc_count(self) -> int:
        return len(self.cost)

    @cached_property
    def outgoing(self) -> Adjacency:
        return directed(self.vertex_count, self.tail, self.head)

    @cached_property
    def incoming(self) -> Adjacency:
        return directed(self.vertex_count, self.head, self.tail)

    @cached_property
    def may_be_leaf(self) -> Bools:
        """Some best tree ends only at vertices that earn more than an arc into them costs."""
        cheapest = np.full(self.vertex_count, np.inf)
        np.minimum.at(cheapest, self.head, self.cost)
        return self.prize > cheapest

    def column_costs(self) -> Floats:
        return np.concatenate([self.cost, np.where(self.prize < np.inf, self.prize, 0)])

    @cached_property
    def column_vertex(self) -> Ints:
        """The vertex that each column enters or leaves out. A tree takes one column for each."""
        return np.concatenate([self.head, np.arange(self.vertex_count, dtype=np.int32)])

    def open_columns(self) -> Bools:
        """All but the arcs into the root, loops, and leaving out a required vertex."""
        usable = (self.head != self.root) & (self.head != self.tail)
        return np.concatenate([usable, self.prize < np.inf])
