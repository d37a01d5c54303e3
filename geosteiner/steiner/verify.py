"""Checks a solution on the original graph, with none of the solvers' code."""

import math

import numpy as np

from geosteiner.graph.arrays import Floats, Ints
from geosteiner.steiner.problem import LIMIT_TOLERANCE, Problem
from geosteiner.steiner.solution import Solution

# How far rounding may carry a bound past the objective, as a share of it.
_ROUNDING = 1e-9


class VerificationError(AssertionError):
    """A solver returned something false. This is a fault of the program."""


def verify(problem: Problem, solution: Solution) -> None:
    """Raise unless the solution is a tree that meets every demand and is worth what it says."""
    # Imported here because the help text needs the methods' names, and scipy is slow to load.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import breadth_first_order

    edges, vertices = solution.edges, solution.vertices
    held = np.zeros(problem.vertex_count, bool)
    held[vertices] = True
    tail, head = problem.tail[edges], problem.head[edges]
    _check(held.sum() == len(vertices) == len(edges) + 1, "it has the wrong number of edges")
    _check(held[tail].all() and held[head].all(), "an edge ends outside it")
    _check(held[problem.required].all(), "a required vertex is left out")
    top = vertices[0] if problem.root is None else problem.root
    _check(held[top], "the root is left out")

    links = coo_array((np.ones(len(edges)), (tail, head)), shape=(len(held), len(held)))
    reached, parent = breadth_first_order(links.tocsr(), top, directed=False)
    _check(len(reached) == len(vertices), "it is not connected")

    cost, revenue = float(problem.cost[edges].sum()), float(problem.prize[held].sum())
    _check(_within(cost, problem.budget), "it is over the budget")
    is_reversed = parent[tail] == head
    child = np.where(is_reversed, tail, head)
    if problem.max_hops is not None:
        hops = problem.hops[edges, is_reversed.astype(int)].astype(float)
        _check(_deepest(parent, child, hops) <= problem.max_hops, "it has too many hops")
    if problem.max_length is not None:
        longest = _deepest(parent, child, problem.length[edges])
        _check(_within(longest, problem.max_length), "a path is too long")

    maximise = problem.objective == "revenue"
    objective = revenue if maximise else cost + float(problem.prize[~held].sum())
    claims = (solution.cost, cost), (solution.revenue, revenue), (solution.objective, objective)
    _check(all(math.isclose(*claim, rel_tol=1e-9) for claim in claims), "it is priced wrongly")
    if solution.bound is not None:
        overshoot = objective - solution.bound if maximise else solution.bound - objective
        _check(overshoot <= _ROUNDING * objective, "it is better than its own bound")


def _deepest(parent: Ints, child: Ints, weight: Floats) -> float:
    """The heaviest path from the top, by pointer doubling. `weight` lies above each `child`."""
    above = np.arange(len(parent))
    above[child] = parent[child]
    depth = np.zeros(len(parent))
    depth[child] = weight
    for _ in range(len(child).bit_length()):
        depth, above = depth + depth[above], above[above]
    return float(depth.max())


def _within(value: float, limit: float | None) -> bool:
    return limit is None or value <= limit * (1 + LIMIT_TOLERANCE)


def _check(holds: object, fault: str) -> None:
    if not holds:
        raise VerificationError(f"a solver returned a wrong tree: {fault}. Please report this.")
