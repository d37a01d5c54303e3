"""What the plan job knows of routes, whether they follow streets or cross country."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints
from geosteiner.routes.prices import Ground
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solution import Solution

KINDS = ("street", "drop", "link", "cross_country")
STREET, DROP, LINK, CROSS_COUNTRY, ROOT = range(5)


@dataclass(frozen=True)
class Ways:
    """Straight pieces between numbered points.

    The root has no position. A piece of the kind ROOT leads from it to each tie-in: it is free, and
    its length is the tie-in's distance along the existing network.
    """

    points: Floats
    tail: Ints
    head: Ints
    kind: Ints
    cost: Floats
    length: Floats
    hops: Ints  # for each piece a pair: from tail to head, and back
    street: Ints  # the row of the street layer, or NONE
    root: int | None
    customer: Ints  # by row of the customer layer: its vertex, or NONE

    def only(self, pieces: Bools, customers: Bools) -> Ways:
        return replace(
            self,
            tail=self.tail[pieces],
            head=self.head[pieces],
            kind=self.kind[pieces],
            cost=self.cost[pieces],
            length=self.length[pieces],
            hops=self.hops[pieces],
            street=self.street[pieces],
            customer=np.where(customers, self.customer, NONE),
        )


class Stops(NamedTuple):
    """By row of the customer layer: where routes can serve it, or why none can."""

    vertex: Ints  # in the graph, or NONE
    reason: NDArray[np.object_]  # "island", "too_far" or "no_geometry"; "" if it has a vertex
    point: Floats  # where its drop ends
    drop_m: Floats  # NaN if it has no drop


class Routes(Protocol):
    """A graph of all that may be built, and the way back from a tree in it to the map."""

    @property
    def graph(self) -> Problem:
        """Costs, lengths, hops and the root, without prizes or limits."""

    @property
    def stops(self) -> Stops: ...

    @property
    def terrain(self) -> Ground | None: ...

    @property
    def new_length(self) -> Floats:
        """By edge: the metres that it builds, which leave out the existing network."""

    @property
    def proves(self) -> bool:
        """Whether the lines are the graph's own, so that its bounds and hops hold for them."""

    def chosen(self, solution: Solution) -> Ways:
        """The pieces of a tree. Only the customers that it serves keep their vertex."""
