"""The reductions that hold under any limits."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import depth_first_order

from geosteiner.graph.adjacency import undirected
from geosteiner.graph.arrays import NONE, Bools, Ints, ints, mask_of, nones, where
from geosteiner.graph.paths import shortest_paths
from geosteiner.steiner.limits.contest import cost_weight
from geosteiner.steiner.limits.network import network_of, with_tolerance
from geosteiner.steiner.limits.reach import check_required, direct_paths, nearest, usable_arcs
from geosteiner.steiner.problem import Problem, variant

_LEAF_ROUNDS = 12


class Part(NamedTuple):
    """Some of a problem, renumbered."""

    problem: Problem
    vertices: Ints  # the whole problem's number for each
    edges: Ints
    forgone: float  # the prizes outside it


def trimmed(problem: Problem, halt: Bools | None = None) -> Part:
    """A rooted problem without what no best tree needs. Raises if a required vertex is too far.

    Neighbours get numbers that are close, which on a city's graph saves most cache misses.
    """
    network = network_of(problem)
    least = nearest(direct_paths(network, halt))
    kept = np.isfinite(least.hops)
    check_required(problem, kept)
    is_usable = mask_of(network.edge[usable_arcs(network, least)], len(problem.tail))
    affordable = _affordable(problem, where(is_usable))
    if affordable[problem.required].all():  # or else the caller finds what they would cost
        kept &= affordable
    edges = _without_idle_leaves(
        problem, where(is_usable & kept[problem.tail] & kept[problem.head])
    )
    ends = problem.tail[edges], problem.head[edges]
    links = coo_array((np.ones(len(edges)), ends), shape=(len(kept), len(kept))).tocsr()
    order = depth_first_order(links, problem.root, directed=False, return_predecessors=False)
    return part_of(problem, ints(order), edges)


def _affordable(problem: Problem, edges: Ints) -> Bools:
    if problem.budget is None:
        return np.ones(problem.vertex_count, np.bool_)
    graph = undirected(problem.vertex_count, problem.tail[edges], problem.head[edges])
    paths = shortest_paths(graph, problem.cost[edges], np.array([problem.root], np.int32))
    return paths.distance <= with_tolerance(problem.budget)


def _without_idle_leaves(problem: Problem, edges: Ints) -> Ints:
    """Drop each edge that only leads to a leaf whose prize does not pay for it."""
    prize = np.where(problem.required, np.inf, problem.prize)
    prize[problem.root] = np.inf
    for _ in range(_LEAF_ROUNDS):
        ends = np.stack([problem.tail[edges], problem.head[edges]])
        is_leaf = np.bincount(ends.ravel(), minlength=len(prize)) == 1
        is_idle = is_leaf[ends] & (prize[ends] <= cost_weight(problem) * problem.cost[edges])
        if not is_idle.any():
            break
        edges = edges[~is_idle.any(axis=0)]
    return edges


def part_of(problem: Problem, vertices: Ints, edges: Ints) -> Part:
    """The problem on `vertices`, in their order, and on those of `edges` that join them."""
    number = nones(problem.vertex_count)
    number[vertices] = np.arange(len(vertices))
    edges = ints(edges[(number[problem.tail[edges]] >= 0) & (number[problem.head[edges]] >= 0)])
    part = variant(
        problem,
        vertex_count=len(vertices),
        tail=number[problem.tail[edges]],
        head=number[problem.head[edges]],
        cost=problem.cost[edges],
        length=problem.length[edges],
        hops=problem.hops[edges],
        prize=problem.prize[vertices],
        required=problem.required[vertices],
        root=None if problem.root is None else int(number[problem.root]),
    )
    return Part(part, vertices, edges, float(problem.prize[number == NONE].sum()))
