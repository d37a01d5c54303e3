"""The method `heuristic`: a good tree and a proven bound, in near-linear time."""

import numpy as np

from geosteiner.control import RunControl
from geosteiner.steiner.exact.dual_ascent import Ascent, ascend
from geosteiner.steiner.heuristics.local_search import (
    guided_tree,
    improve,
    primal_dual_tree,
    tree_through,
)
from geosteiner.steiner.heuristics.pruning import PrunedTree
from geosteiner.steiner.network import Network
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.reductions.shrink import shrink
from geosteiner.steiner.search import Search
from geosteiner.steiner.solution import Solution
from geosteiner.steiner.unlimited import solve_by

_MOST_ROOTS = 3


def solve_heuristic(problem: Problem, control: RunControl) -> Solution:
    return solve_by(search_quickly, problem, control, _MOST_ROOTS)


def search_quickly(search: Search) -> Ascent | None:
    """Returns the dual ascent on the network that is left, unless the search has closed before."""
    shrink(search, least_gain=0.15)
    if search.closed:
        return None
    network = search.network
    control = search.control
    grown = control.start(lambda: improve(network, primal_dual_tree(network), control))
    ascent = ascend(network.arcs, control)
    search.prove(ascent.bound)
    guided = control.start(lambda: _tree_along(network, ascent, control))
    search.offer(grown.result().subtree)
    search.offer(guided.result().subtree)
    return ascent


def follow_ascent(search: Search, ascent: Ascent) -> None:
    """Take its bound, and build a tree along the arcs that it has paid up."""
    search.prove(ascent.bound)
    if not search.over:
        search.offer(_tree_along(search.network, ascent, search.control).subtree)


def _tree_along(network: Network, ascent: Ascent, control: RunControl) -> PrunedTree:
    arc_reduced, unspent = np.split(ascent.reduced, [2 * network.edge_count])
    return improve(network, guided_tree(network, unspent > 0, 0.9 * (arc_reduced == 0)), control)


def revive_best(search: Search) -> None:
    """Improve the best tree again, as the reductions may have opened new moves."""
    if search.held is not None and not search.over:
        tree = tree_through(search.network, search.held)
        search.offer(improve(search.network, tree, search.control).subtree)
