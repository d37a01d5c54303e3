"""`auto` and `heuristic` under limits, and for revenue."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geosteiner.control import RunControl
from geosteiner.graph.arrays import where
from geosteiner.steiner.limits.reach import check_required, within_reach
from geosteiner.steiner.limits.rooted import solve_rooted
from geosteiner.steiner.limits.unrooted import solve_unrooted
from geosteiner.steiner.problem import Problem, variant
from geosteiner.steiner.solution import Solution, priced


def solve_auto(problem: Problem, control: RunControl) -> Solution:
    return _solve(problem, control, exactly=True)


def solve_heuristic(problem: Problem, control: RunControl) -> Solution:
    return _solve(problem, control, exactly=False)


def _solve(problem: Problem, control: RunControl, *, exactly: bool) -> Solution:
    if problem.root is None and problem.required.any():
        problem = variant(problem, root=int(problem.required.argmax()))
    has_both_limits = problem.max_hops is not None and problem.max_length is not None
    if problem.objective == "revenue" and problem.budget is None and not has_both_limits:
        return _serve_everyone(problem, control, exactly=exactly)
    if problem.root is None:
        return solve_unrooted(problem, control, exactly=exactly)
    return solve_rooted(problem, control, exactly=exactly)


def _serve_everyone(problem: Problem, control: RunControl, *, exactly: bool) -> Solution:
    """With money no object, one tree can win every prize within reach. Find the cheapest."""
    trees = []
    for root in _richest_roots(problem) if problem.root is None else [problem.root]:
        rooted = variant(problem, root=root)
        reached = within_reach(rooted)
        check_required(rooted, reached)
        everyone = variant(
            rooted,
            objective="profit",
            prize=np.zeros(problem.vertex_count),
            required=problem.required | (reached & (problem.prize > 0)),
        )
        control.report("joining everyone at least cost")
        trees.append(priced(rooted, solve_rooted(everyone, control.share(), exactly=exactly).edges))
        if control.stopped:
            break
    best = min(trees, key=lambda tree: tree.cost)
    return priced(problem, best.edges, best.revenue, lone_vertex=best.vertices[0])


def _richest_roots(problem: Problem) -> list[int]:
    """A customer in each of the connected pieces that tie for the most prizes."""
    ends = problem.tail, problem.head
    links = coo_array((np.ones(len(problem.tail)), ends), shape=(problem.vertex_count,) * 2)
    piece = connected_components(links, directed=False)[1]
    worth = np.bincount(piece, problem.prize)
    customers = where((worth[piece] == worth.max()) & (problem.prize > 0))
    roots: list[int] = customers[np.unique(piece[customers], return_index=True)[1]].tolist()
    return roots or [0]
