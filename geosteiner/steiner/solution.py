"""What every method returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from geosteiner.control import StopReason, relative_gap
from geosteiner.graph.arrays import Ints, ints, mask_of, where
from geosteiner.steiner.problem import Problem

OPTIMAL_GAP = 1e-6


@dataclass(frozen=True)
class Solution:
    """A tree, what it is worth, and what was proved about it."""

    edges: Ints  # positions in the problem's edge arrays
    vertices: Ints  # ascending; a tree without edges has one
    cost: float
    revenue: float
    objective: float
    bound: float | None = None  # no tree has a better objective
    stop_reason: StopReason = "finished"
    solve_seconds: float = 0.0

    @property
    def gap(self) -> float | None:
        return None if self.bound is None else relative_gap(self.objective, self.bound)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        gap = self.gap
        return "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"


def priced(
    problem: Problem, edges: Ints, bound: float | None = None, *, lone_vertex: int | None = None
) -> Solution:
    """The solution that `edges` form. With no edges it is `lone_vertex`, or else the root."""
    edges = ints(np.sort(edges))
    held = mask_of(problem.tail[edges], problem.vertex_count)
    held[problem.head[edges]] = True
    if not len(edges):
        lone_vertex = problem.root if lone_vertex is None else lone_vertex
        assert lone_vertex is not None
        held[lone_vertex] = True
    cost, revenue = float(problem.cost[edges].sum()), float(problem.prize[held].sum())
    forgone = float(problem.prize[~held].sum())
    objective = revenue if problem.objective == "revenue" else cost + forgone
    return Solution(edges, where(held), cost, revenue, objective, bound)
