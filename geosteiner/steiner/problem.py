"""The one graph problem that every method solves."""

from __future__ import annotations

import copy
import math
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from geosteiner.errors import InputError
from geosteiner.graph.arrays import Floats, Ints, bools, floats, ints

Objective = Literal["profit", "revenue"]

# Sums in floating point may pass a budget or a length limit by this share of it.
LIMIT_TOLERANCE = 1e-10


class Problem:
    """Find a tree in an undirected graph whose vertices are numbered from 0.

    With the objective "profit", the tree minimises its cost plus the prizes that it leaves out.
    With "revenue", it collects the most prizes, and among equals the cheaper is preferred.

    Args:
        vertex_count: How many vertices there are.
        tail, head: The two ends of each edge. Parallel edges and loops are allowed.
        cost: Of each edge.
        prize: Of each vertex. Default: none.
        required: True for each vertex that the tree must hold.
        root: A vertex that the tree must hold, and from which hops and lengths count.
        objective: "profit" or "revenue".
        budget: The most that the tree may cost.
        max_hops: The most hops between the root and any vertex of the tree.
        max_length: The longest path between the root and any vertex of the tree.
        length: Of each edge. Default: its cost.
        hops: For each edge, a pair: the hops that it adds from tail to head, and from head to
            tail. Each is 0 or 1. Default: 1.
    """

    def __init__(
        self,
        vertex_count: int,
        tail: ArrayLike,
        head: ArrayLike,
        cost: ArrayLike,
        *,
        prize: ArrayLike | None = None,
        required: ArrayLike | None = None,
        root: int | None = None,
        objective: Objective = "profit",
        budget: float | None = None,
        max_hops: int | None = None,
        max_length: float | None = None,
        length: ArrayLike | None = None,
        hops: ArrayLike | None = None,
    ) -> None:
        if vertex_count < 1:
            raise InputError("the graph has no vertices. Give it at least one.")
        edge_count = np.size(tail)
        self.vertex_count = int(vertex_count)
        self.tail = _whole("tail", tail, (edge_count,), vertex_count)
        self.head = _whole("head", head, (edge_count,), vertex_count)
        self.cost = _amounts("cost", cost, (edge_count,))
        self.prize = _amounts("prize", prize, (vertex_count,))
        self.required = bools(_whole("required", required, (vertex_count,), 2))
        self.root = None if root is None else int(_whole("root", root, (), vertex_count))
        self.objective = objective
        self.budget = None if budget is None else float(_amounts("budget", budget, ()))
        self.max_hops = None if max_hops is None else int(_whole("max_hops", max_hops, (), 2**31))
        self.max_length = (
            None if max_length is None else float(_amounts("max_length", max_length, ()))
        )
        self.length = self.cost if length is None else _amounts("length", length, (edge_count,))
        self.hops = (
            np.ones((edge_count, 2), np.int32)
            if hops is None
            else _whole("hops", hops, (edge_count, 2), 2)
        )
        if objective not in ("profit", "revenue"):
            raise InputError(f'the objective is "{objective}". Use "profit" or "revenue".')
        if root is None and (max_hops is not None or max_length is not None):
            raise InputError("a hop or length limit counts from a root. Name one.")

    @property
    def is_limited(self) -> bool:
        """Whether a budget, a hop limit or a length limit applies."""
        return (self.budget, self.max_hops, self.max_length) != (None, None, None)


def variant(problem: Problem, **changes: Any) -> Problem:
    """A copy with some attributes replaced, unchecked: for solvers that derive subproblems."""
    changed = copy.copy(problem)
    vars(changed).update(changes)
    return changed


def _amounts(name: str, values: ArrayLike | None, shape: tuple[int, ...]) -> Floats:
    if values is None:
        return np.zeros(shape)
    try:
        amounts = floats(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}.") from None
    if amounts.shape != shape:
        raise InputError(f"{name} has the shape {amounts.shape}, and must have {shape}.")
    wrong = amounts[~((amounts >= 0) & (amounts < math.inf))]
    if wrong.size:
        raise InputError(f"{name} holds {wrong[0]:g}. Use finite numbers of 0 or more.")
    return amounts


def _whole(name: str, values: ArrayLike | None, shape: tuple[int, ...], end: int) -> Ints:
    amounts = _amounts(name, values, shape)
    wrong = amounts[(amounts >= end) | (amounts != np.floor(amounts))]
    if wrong.size:
        raise InputError(f"{name} holds {wrong[0]:g}. Use whole numbers from 0 to {end - 1}.")
    return ints(amounts)
