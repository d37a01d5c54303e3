"""Greedy and destroy-and-repair for revenue under budget and hop limits.

After Costa, Cordeau and Laporte (2007). See docs/methods/limits.md.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, ints
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.heap import Heap
from geosteiner.steiner.limits.growth import COST, REVENUE, Growth, add_path, bare_root, settle
from geosteiner.steiner.limits.labels import Labels, forget, new_labels, search, start_at
from geosteiner.steiner.limits.network import Network, arcs_of, network_of
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solution import Solution, priced

# Arcs to scan between two reports of progress.
_WORK_PER_REPORT = 5_000_000


class Workspace(NamedTuple):
    labels: Labels
    heap: Heap
    weight: Floats  # by arc: its cost, or infinity while it is blocked
    has_prize: Bools


def new_workspace(network: Network) -> Workspace:
    return Workspace(*new_labels(network), network.cost.copy(), network.prize > 0)


def steps_per_report(network: Network) -> int:
    return 1 + _WORK_PER_REPORT // (len(network.head) + len(network.prize))


def solve_greedy(problem: Problem, control: RunControl) -> Solution:
    network = network_of(problem)
    tree = greedy_tree(network, new_workspace(network), control)
    return priced(problem, network.edge[arcs_of(tree.feed)])


def solve_destroy_repair(problem: Problem, control: RunControl) -> Solution:
    """Rerun the greedy method with each leaf's edge blocked, for as long as that gains."""
    network = network_of(problem)
    space = new_workspace(network)
    best, current = greedy_tree(network, space, control), None
    silent = control.share()
    while best is not current:
        current = best
        for arc in _leaf_arcs(network, current):
            if control.stopped:
                break
            control.report("destroying and repairing", best.total[REVENUE])
            both_ways = [arc, network.twin[arc]]
            space.weight[both_ways] = np.inf
            repaired = greedy_tree(network, space, silent)
            space.weight[both_ways] = network.cost[arc]
            if repaired.total[REVENUE] > best.total[REVENUE]:
                best = repaired
    return priced(problem, network.edge[arcs_of(best.feed)])


def _leaf_arcs(network: Network, tree: Growth) -> Ints:
    """A root with one child is a leaf too. Blocking its edge sends the tree another way."""
    arcs = arcs_of(tree.feed)
    is_stem = (network.tail[arcs] == network.root) & (tree.children[network.root] == 1)
    return ints(arcs[is_stem | (tree.children[network.head[arcs]] == 0)])


def greedy_tree(network: Network, space: Workspace, control: RunControl) -> Growth:
    tree = bare_root(network)
    while _grow(network, tree, space, steps_per_report(network), control.halt):
        control.report("adding customers greedily", tree.total[REVENUE])
    return tree


@lean_kernel
def _grow(network: Network, tree: Growth, space: Workspace, steps: int, halt: Bools) -> bool:
    """Add the customer with the best prize³ / cost, `steps` times. False once none is left."""
    labels = space.labels
    for _ in range(steps):
        price_paths(network, tree, space, halt)
        chosen, best_ratio = NONE, -1.0
        for vertex in range(len(tree.feed)):
            label = labels.cheapest[vertex]
            if label == NONE or tree.hops[vertex] != NONE or not space.has_prize[vertex]:
                continue
            cost = labels.cost[label]
            ratio = network.prize[vertex] ** 3 / cost if cost > 0 else np.inf
            if tree.total[COST] + cost <= network.budget and ratio >= best_ratio:
                chosen, best_ratio = label, ratio
        if chosen == NONE or halt[0]:
            return False
        add_path(tree, labels, chosen)
        settle(network, tree, space.has_prize)
    return True


@step
def price_paths(network: Network, tree: Growth, space: Workspace, halt: Bools) -> None:
    """Find each vertex's cheapest path from the root, on which the tree's edges are free."""
    weight = space.weight
    for position in range(1, tree.size[0]):
        arc = tree.feed[tree.order[position]]
        weight[arc] = weight[network.twin[arc]] = 0.0
    forget(space.labels, space.heap)
    start_at(space.labels, space.heap, network.root, 0)
    search(network, weight, space.labels, space.heap, network.max_hops, 0.0, halt)
    for position in range(1, tree.size[0]):
        arc = tree.feed[tree.order[position]]
        weight[arc] = weight[network.twin[arc]] = network.cost[arc]
