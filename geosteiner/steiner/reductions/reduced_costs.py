"""Remove what only trees that are too dear can use, going by a lower bound's reduced costs.

A tree that uses an arc also holds a path to it from the root, and one from it to a leaf. Their
reduced costs add to the bound. Holds with a root, and under any limit for which the bound holds
and the tree to beat is allowed.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import Bools, Floats, ints, where
from geosteiner.graph.paths import shortest_paths
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.network import Network
from geosteiner.steiner.reductions.reduction import Reduction, restrict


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
    return Surcharges(
        from_root[problem.tail] + weight + to_leaf[problem.head], holding, leaving_out
    )


def usable_edges(network: Network, extra: Surcharges, room: float) -> Bools:
    usable = extra.using <= room
    return usable[: network.edge_count] | usable[network.edge_count :]


def by_reduced_costs(network: Network, extra: Surcharges, room: float) -> Reduction:
    """Keep the best tree if it costs at most `room` more than the bound."""
    certain = network.requiring(extra.leaving_out > room)
    vertices = extra.holding <= room
    vertices[network.root] = True
    return restrict(certain, vertices=vertices, edges=usable_edges(network, extra, room))
