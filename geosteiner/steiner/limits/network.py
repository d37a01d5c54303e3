"""A rooted problem as arcs, and its trees as one array.

A tree is its `feed`: for each vertex the arc that enters it, and NONE for the root and for
vertices outside the tree.
"""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import directed
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, bools, floats, ints, nones, where
from geosteiner.graph.trees import Tree, breadth_first, hang, upstream_total
from geosteiner.steiner.problem import LIMIT_TOLERANCE, Problem


class Network(NamedTuple):
    """The arcs `start[v]` to `start[v + 1]` leave v, cheapest first.

    Hops and lengths that no limit counts are zero, so they never tell two paths apart.
    """

    start: Ints
    tail: Ints
    head: Ints
    twin: Ints  # the same edge, the other way
    edge: Ints
    cost: Floats
    hops: Ints
    length: Floats
    prize: Floats
    required: Bools
    root: int
    max_hops: int
    max_length: float
    budget: float


def network_of(problem: Problem) -> Network:
    assert problem.root is not None
    edges = where(problem.tail != problem.head)
    edges = edges[np.argsort(problem.cost[edges], kind="stable")]
    ends = np.column_stack([problem.tail[edges], problem.head[edges]])
    tail = ints(ends.ravel())
    start, head, sides = directed(problem.vertex_count, tail, ints(ends[:, ::-1].ravel()))
    arc_of_side = np.empty_like(sides)
    arc_of_side[sides] = np.arange(len(sides))
    edge = edges[sides >> 1]
    return Network(
        start=start,
        tail=tail[sides],
        head=head,
        twin=arc_of_side[sides ^ 1],
        edge=edge,
        cost=problem.cost[edge],
        hops=ints(problem.hops[edge, sides & 1] * (problem.max_hops is not None)),
        length=problem.length[edge] * (problem.max_length is not None),
        prize=floats(problem.prize),
        required=bools(problem.required),
        root=int(problem.root),
        max_hops=problem.max_hops or 0,
        max_length=with_tolerance(problem.max_length),
        budget=with_tolerance(problem.budget),
    )


def with_tolerance(limit: float | None) -> float:
    """Half of what the verifier allows, since it sums in another order."""
    return math.inf if limit is None else limit * (1 + LIMIT_TOLERANCE / 2)


def tree_of(network: Network, feed: Ints) -> Tree:
    """The tree with its order. Its `edge` array is the feed, less what hangs from nothing."""
    arcs = arcs_of(feed)
    graph = directed(len(feed), network.tail[arcs], network.head[arcs])
    return breadth_first(graph._replace(edge=arcs[graph.edge]), network.root)


def arcs_of(feed: Ints) -> Ints:
    return ints(feed[feed != NONE])


def feed_of(network: Network, edges: Ints) -> Ints:
    """The tree that some of the problem's edges form below the root."""
    chosen = where(np.isin(network.edge, edges, kind="table"))
    chosen = chosen[chosen < network.twin[chosen]]
    feed = nones(len(network.prize))
    tree = hang(len(feed), network.tail, network.head, chosen, network.root)
    below = tree.order[1:]
    arcs = tree.edge[below]
    feed[below] = np.where(network.head[arcs] == below, arcs, network.twin[arcs])
    return feed


def held_by(network: Network, feed: Ints) -> Bools:
    held: Bools = feed != NONE
    held[network.root] = True
    return held


def depths(tree: Tree, amount: Floats | Ints) -> Floats:
    """For each vertex, the sum of an amount over the arcs between it and the root."""
    above = np.zeros(len(tree.edge))
    above[tree.order[1:]] = amount[tree.edge[tree.order[1:]]]
    return upstream_total(tree, above)
