"""From a problem without limits to a search on its network, and back to a solution."""

import math
from collections.abc import Callable

import numpy as np

from geosteiner.control import RunControl
from geosteiner.errors import UnservedError
from geosteiner.graph.arrays import NONE, where
from geosteiner.steiner.heuristics.local_search import primal_dual_tree
from geosteiner.steiner.network import Network
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.reductions.reduction import component_leaders, restrict
from geosteiner.steiner.search import Search
from geosteiner.steiner.solution import Solution, priced
from geosteiner.steiner.unrooted import search_each_root

_SAFE_SCALE = 1e3  # amounts up to this many times the optimum leave its digits intact in a sum


def solve_by(
    search_rooted: Callable[[Search], object],
    problem: Problem,
    control: RunControl,
    most_roots: float = math.inf,
) -> Solution:
    search = begin_search(problem, control)
    if search.network.root == NONE:
        return conclude(problem, search, search_each_root(search, search_rooted, most_roots))
    search_rooted(search)
    return conclude(problem, search, search.lower)


def begin_search(problem: Problem, control: RunControl) -> Search:
    network = network_of(problem)
    _check_connected(network)
    search = Search(network, control)
    if max(network.cost.max(initial=0), problem.prize.max()) > _SAFE_SCALE * _floor(network):
        _remove_huge_amounts(search)
    return search


def conclude(problem: Problem, search: Search, bound: float) -> Solution:
    tree = search.best_tree()
    return priced(problem, where(tree.used), bound, lone_vertex=int(tree.held.argmax()))


def network_of(problem: Problem) -> Network:
    """The problem with its limits ignored."""
    root = NONE if problem.root is None else problem.root
    network = Network(problem.tail, problem.head, problem.cost, problem.prize, root)
    required = problem.required.copy()
    required[root] |= root != NONE
    return network.requiring(required) if required.any() else network


def _check_connected(network: Network) -> None:
    if network.required.sum() > 1:
        leader = component_leaders(network.vertex_count, network.tail, network.head)
        apart = where(network.required & (leader != leader[network.root]))
        if len(apart):
            raise UnservedError(
                apart.tolist(),
                "cannot be joined to the rest by any path. Add edges, or drop the demand.",
            )


def _floor(network: Network) -> float:
    """A quick bound: all vertices but one lose their prize or pay for an edge."""
    loss = network.prize.copy()
    np.minimum.at(loss, network.tail, network.cost)
    np.minimum.at(loss, network.head, network.cost)
    loss[loss.argmax() if network.root == NONE else network.root] = 0
    return float(loss.sum())


def _remove_huge_amounts(search: Search) -> None:
    """No best tree pays or forgoes more at one stroke than some tree does in all."""
    network = search.network
    rooted = network.requiring(int(network.prize.argmax())) if network.root == NONE else network
    search.offer(primal_dual_tree(rooted).subtree)
    certain = network.prize > search.upper
    network = network.requiring(certain) if certain.any() else network
    search.apply(restrict(network, edges=network.cost <= search.upper))
