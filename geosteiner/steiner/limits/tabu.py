"""Tabu search for revenue under budget and hop limits, after Costa, Cordeau and Laporte (2007)."""

from typing import NamedTuple

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.steiner.limits.chance import Dice, new_dice, roll
from geosteiner.steiner.limits.costa import (
    Workspace,
    greedy_tree,
    new_workspace,
    price_paths,
    steps_per_report,
)
from geosteiner.steiner.limits.growth import COST, REVENUE, Growth, add_path, settle
from geosteiner.steiner.limits.network import Network, arcs_of, network_of
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solution import Solution, priced

_TENURE = 5
_PATIENCE = 100  # iterations without a better tree, before a destroy move
_SHARE_WEIGHED = 0.5  # of the customers outside the tree, in each iteration
_PENALTY_RANGE = 2.0**10  # to either side of the revenue per unit of cost


class _Memory(NamedTuple):
    best_feed: Ints
    best_revenue: Floats  # one entry
    penalty: Floats  # per unit over the budget: now, at least and at most
    idle: Ints  # one entry
    tabu_until: Ints  # by vertex
    dice: Dice


def solve_tabu(problem: Problem, control: RunControl, iterations: int) -> Solution:
    network = network_of(problem)
    space = new_workspace(network)
    tree = greedy_tree(network, space, control)
    rate = tree.total[REVENUE] / tree.total[COST] if tree.total.all() else 1.0
    memory = _Memory(
        best_feed=tree.feed.copy(),
        best_revenue=np.array([tree.total[REVENUE]]),
        penalty=np.array([1.0, rate / _PENALTY_RANGE, rate * _PENALTY_RANGE]),
        idle=np.zeros(1, np.int32),
        tabu_until=np.zeros(problem.vertex_count, np.int32),
        dice=new_dice(control.seed),
    )
    stride = steps_per_report(network)
    for first in range(0, iterations, stride):
        if control.stopped:
            break
        control.report("tabu search", memory.best_revenue[0])
        _iterate(network, tree, space, memory, first, min(first + stride, iterations), control.halt)
    return priced(problem, network.edge[arcs_of(memory.best_feed)])


@lean_kernel
def _iterate(
    network: Network,
    tree: Growth,
    space: Workspace,
    memory: _Memory,
    first: int,
    end: int,
    halt: Bools,
) -> None:
    for iteration in range(first, end):
        price_paths(network, tree, space, halt)
        if halt[0]:
            return
        label, add_gain = _best_addition(network, tree, space, memory, iteration)
        leaf, top, remove_gain = _best_removal(network, tree, memory, iteration)
        if label != NONE and add_gain >= remove_gain:
            memory.tabu_until[space.labels.vertex[label]] = iteration + 1 + _TENURE
            add_path(tree, space.labels, label)
        elif leaf != NONE:
            memory.tabu_until[leaf] = iteration + 1 + _TENURE
            tree.feed[top] = NONE
        settle(network, tree, space.has_prize)
        _take_stock(network, tree, memory)
        if memory.idle[0] > _PATIENCE and tree.size[0] > 1:
            memory.idle[0] = 0
            tree.feed[tree.order[1 + int(roll(memory.dice) * (tree.size[0] - 1))]] = NONE
            settle(network, tree, space.has_prize)


@step
def _best_addition(
    network: Network, tree: Growth, space: Workspace, memory: _Memory, iteration: int
) -> tuple[int, float]:
    """The label to add, and what that gains."""
    chosen, best_gain = NONE, -np.inf
    for vertex in range(len(tree.feed)):
        label = space.labels.cheapest[vertex]
        if label == NONE or tree.hops[vertex] != NONE or not space.has_prize[vertex]:
            continue
        if memory.tabu_until[vertex] > iteration or roll(memory.dice) >= _SHARE_WEIGHED:
            continue
        rise = _extra_overrun(tree.total[COST], space.labels.cost[label], network.budget)
        gain = network.prize[vertex] - memory.penalty[0] * rise
        if gain > best_gain:
            chosen, best_gain = label, gain
    return chosen, best_gain


@step
def _best_removal(
    network: Network, tree: Growth, memory: _Memory, iteration: int
) -> tuple[int, int, float]:
    """The leaf and the top of the branch to remove, and what that gains."""
    chosen, chosen_top, best_gain = NONE, NONE, -np.inf
    for position in range(1, tree.size[0]):
        leaf = tree.order[position]
        if tree.children[leaf]:
            continue
        cost, revenue, is_tabu = 0.0, 0.0, False
        top = vertex = leaf
        while vertex != network.root and tree.children[vertex] <= 1:
            cost += network.cost[tree.feed[vertex]]
            revenue += network.prize[vertex]
            is_tabu |= memory.tabu_until[vertex] > iteration
            top, vertex = vertex, network.tail[tree.feed[vertex]]
        rise = _extra_overrun(tree.total[COST], -cost, network.budget)
        gain = -revenue - memory.penalty[0] * rise
        if gain > best_gain and not is_tabu:
            chosen, chosen_top, best_gain = leaf, top, gain
    return chosen, chosen_top, best_gain


@step
def _extra_overrun(cost: float, change: float, budget: float) -> float:
    return max(cost + change - budget, 0.0) - max(cost - budget, 0.0)


@step
def _take_stock(network: Network, tree: Growth, memory: _Memory) -> None:
    """Keep the tree if it is the best so far, and move the penalty towards the budget's edge."""
    penalty = memory.penalty
    is_affordable = tree.total[COST] <= network.budget
    penalty[0] = min(max(penalty[0] * (0.5 if is_affordable else 2.0), penalty[1]), penalty[2])
    memory.idle[0] += 1
    if is_affordable and tree.total[REVENUE] > memory.best_revenue[0]:
        memory.best_revenue[0], memory.idle[0] = tree.total[REVENUE], 0
        for vertex in range(len(tree.feed)):
            memory.best_feed[vertex] = tree.feed[vertex]
