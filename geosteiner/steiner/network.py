"""The form in which the solvers see a problem without limits."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import undirected
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, ints, mask_of
from geosteiner.steiner.exact.arborescence import Arborescence


class Graph(NamedTuple):
    """A network as kernels take it: its arrays and its adjacency."""

    tail: Ints
    head: Ints
    cost: Floats
    prize: Floats
    start: Ints
    neighbour: Ints
    edge: Ints


class Subtree(NamedTuple):
    held: Bools  # by vertex
    used: Bools  # by edge


@dataclass(frozen=True, eq=False)
class Network:
    """Minimise the cost of a tree plus the prizes that it leaves out.

    An infinite prize marks a required vertex. The root is one of them, and is NONE only where
    there are none.
    """

    tail: Ints
    head: Ints
    cost: Floats
    prize: Floats
    root: int

    @property
    def vertex_count(self) -> int:
        return len(self.prize)

    @property
    def edge_count(self) -> int:
        return len(self.cost)

    @cached_property
    def graph(self) -> Graph:
        adjacency = undirected(self.vertex_count, self.tail, self.head)
        return Graph(self.tail, self.head, self.cost, self.prize, *adjacency)

    @cached_property
    def required(self) -> Bools:
        return np.isinf(self.prize)

    @cached_property
    def by_cost(self) -> Ints:
        return ints(np.argsort(self.cost, kind="stable"))

    @cached_property
    def arcs(self) -> Arborescence:
        """Edge e as the arcs e, from tail to head, and e + `edge_count`, back."""
        forward = np.arange(self.edge_count, dtype=np.int32)
        return Arborescence(
            np.concatenate([self.tail, self.head]),
            np.concatenate([self.head, self.tail]),
            np.concatenate([self.cost, self.cost]),
            self.prize,
            self.root,
            reverse=np.concatenate([forward + self.edge_count, forward]),
        )

    def drop_caches(self) -> None:
        for name in ("graph", "required", "by_cost", "arcs"):
            vars(self).pop(name, None)

    def value(self, tree: Subtree) -> float:
        return float(self.cost[tree.used].sum() + self.prize[~tree.held].sum())

    def lone(self, vertex: int) -> Subtree:
        """The tree of one vertex."""
        return Subtree(mask_of([vertex], self.vertex_count), np.zeros(self.edge_count, np.bool_))

    def requiring(self, vertices: Bools | int) -> Network:
        prize = self.prize.copy()
        prize[vertices] = np.inf
        root = self.root if self.root != NONE else int(prize.argmax())
        return Network(self.tail, self.head, self.cost, prize, root)
