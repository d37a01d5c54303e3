"""Remove what only trees that are too dear can use, going by a lower bound's reduced costs.

A tree that uses an arc also holds a path to it from the root, and one from it to a leaf. Their
reduced costs add to the bound. Holds with a root, and under any limit for which the bound holds
and the tree to beat is allowed.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import Bools, Floats, ints, mask_of, where
from geosteiner.graph.paths import shortest_paths
from geosteiner.graph.spanning import spanning_forest
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.network import Network
from geosteiner.steiner.reductions.reduction import Reduction, contract, renumbering, restrict


class Surcharges(NamedTuple):
    """The least that a tree costs above the bound, if it makes a certain choice."""

    using: Floats  # by arc
    holding: Floats  # by vertex
    leaving_out: Floats  # by vertex


def surcharges(problem: Arborescence, reduced: Floats) -> Surcharges:
    """`reduced` is by column, and never negative."""
    weight = np.where(problem.head == problem.root, np.inf, reduced[: problem.arc_count])
    from_root = shortest_paths(problem.outgoing, weight, ints([problem.root])).distance
    to_leaf = shortest_paths(problem.incoming, weight, where(problem.may_be_leaf)).distance
    holding = from_root + to_leaf
    holding[problem.root] = 0
    leaving_out = np.where(problem.prize < np.inf, reduced[problem.arc_count :], np.inf)
    using = from_root[problem.tail] + weight + to_leaf[problem.head]
    return Surcharges(using, holding, leaving_out)


def too_dear(problem: Arborescence, reduced: Floats, room: float) -> Bools:
    """The columns that no best tree takes, if it costs at most `room` more than the bound."""
    extra = surcharges(problem, reduced)
    return np.concatenate([extra.using, extra.leaving_out]) > room


def by_closed_columns(network: Network, closed: Bools) -> tuple[Reduction, Reduction]:
    """Two reductions, one after the other, for trees that take none of the `closed` columns.

    The first deletes the edges that are closed both ways, and requires what may not be left out.
    The second contracts the only way into a required vertex.
    """
    closed_arcs, required = np.split(closed, [2 * network.edge_count])
    open_arcs = where(~closed_arcs)
    tail, head = network.arcs.tail[open_arcs], network.arcs.head[open_arcs]
    is_only = required[head] & (np.bincount(head, minlength=len(required))[head] == 1)
    required = required | mask_of(tail[is_only], len(required))
    usable = mask_of(open_arcs % network.edge_count, network.edge_count)
    rest = restrict(network.requiring(required), edges=usable)
    certain = renumbering(usable)[open_arcs[is_only] % network.edge_count]
    smaller = rest.network
    # Only where no such tree exists can they close a cycle, which must not be contracted.
    forest = spanning_forest(smaller.vertex_count, smaller.tail, smaller.head, certain)
    return rest, contract(smaller, where(forest.used))
