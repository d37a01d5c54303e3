"""Five heuristics for the Steiner tree under a hop limit: Voss, MinHIG, MaxHIG, MM and NRBI.

See docs/methods/limits.md. Terminals that are still out when time ends get their fewest-hop paths.
"""

from typing import NamedTuple

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import NONE, Bools, Ints, ints, nones, where
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.heap import Heap
from geosteiner.steiner.limits.growth import (
    COST,
    Growth,
    add_path,
    bare_root,
    private_path_top,
    settle,
)
from geosteiner.steiner.limits.labels import (
    CLOSED,
    GOAL,
    OPEN,
    Labels,
    forget,
    new_labels,
    search,
    start_at,
)
from geosteiner.steiner.limits.network import Network, arcs_of, network_of
from geosteiner.steiner.limits.reach import check_required, direct_paths
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solution import Solution, priced


class _Workspace(NamedTuple):
    labels: Labels
    heap: Heap
    direct: Labels  # the fewest-hop paths from the root
    below: Ints  # by vertex: hops from the top of the subtree that is being moved, else NONE
    halt: Bools


class _Voss:
    """The first phase, which all five share, and the second phases that start from it."""

    def __init__(self, problem: Problem, control: RunControl) -> None:
        self._problem, self._control = problem, control
        self._network = network = network_of(problem)
        direct = direct_paths(network)
        check_required(problem, direct.cheapest != NONE)
        count = problem.vertex_count
        self._space = _Workspace(*new_labels(network), direct, nones(count), control.halt)
        self.tree = bare_root(network)
        self._label, entry = nones(count), nones(count)
        control.report("joining the nearest terminals")
        _join_nearest(network, self.tree, self._space, self._label, entry)
        entered = where(network.required & (entry != NONE))
        self._terminals = entered[np.argsort(entry[entered], kind="stable")]

    def rebuilt(self, *, rising: bool) -> Growth:
        """A new tree, which takes the terminals in the order of their hop labels."""
        if self._control.stopped:
            return self.tree
        self._control.report("rebuilding by hop labels", self.tree.total[COST])
        labels = self._label[self._terminals]
        order = self._terminals[np.argsort(labels if rising else -labels, kind="stable")]
        tree = bare_root(self._network)
        _join_in_order(self._network, tree, self._space, order, self._label)
        return _cheaper(tree, self.tree) if self._control.stopped else tree

    def rehung(self) -> Growth:
        self._control.report("moving terminals, last in first", self.tree.total[COST])
        _rehang(self._network, self.tree, self._space, ints(self._terminals[::-1]))
        return self.tree

    def solution(self, tree: Growth) -> Solution:
        return priced(self._problem, self._network.edge[arcs_of(tree.feed)])


def solve_voss(problem: Problem, control: RunControl) -> Solution:
    voss = _Voss(problem, control)
    return voss.solution(voss.tree)


def solve_minhig(problem: Problem, control: RunControl) -> Solution:
    voss = _Voss(problem, control)
    return voss.solution(voss.rebuilt(rising=True))


def solve_maxhig(problem: Problem, control: RunControl) -> Solution:
    voss = _Voss(problem, control)
    return voss.solution(voss.rebuilt(rising=False))


def solve_mm(problem: Problem, control: RunControl) -> Solution:
    voss = _Voss(problem, control)
    return voss.solution(_cheaper(voss.rebuilt(rising=True), voss.rebuilt(rising=False)))


def solve_nrbi(problem: Problem, control: RunControl) -> Solution:
    voss = _Voss(problem, control)
    return voss.solution(voss.rehung())


def _cheaper(one: Growth, other: Growth) -> Growth:
    return one if one.total[COST] <= other.total[COST] else other


@lean_kernel
def _join_nearest(
    network: Network, tree: Growth, space: _Workspace, hop_label: Ints, entry: Ints
) -> None:
    """Prim's method with paths. Notes each terminal's hops and turn as it enters."""
    turn = 0
    while not space.halt[0]:
        waiting = NONE
        for vertex in range(len(tree.feed)):
            is_in = tree.hops[vertex] != NONE
            if is_in and entry[vertex] == NONE and vertex != network.root:
                entry[vertex], hop_label[vertex] = turn, tree.hops[vertex]
            is_waiting = network.required[vertex] and not is_in
            space.labels.role[vertex] = GOAL if is_waiting else OPEN
            waiting = vertex if is_waiting else waiting
        if waiting == NONE:
            return
        _join(network, tree, space, network.max_hops, waiting)
        turn += 1
    _join_the_rest(network, tree, space)


@lean_kernel
def _join_in_order(
    network: Network, tree: Growth, space: _Workspace, terminals: Ints, hop_label: Ints
) -> None:
    for terminal in terminals:
        if tree.hops[terminal] == NONE and not space.halt[0]:
            space.labels.role[terminal] = GOAL
            _join(network, tree, space, hop_label[terminal], terminal)
            space.labels.role[terminal] = OPEN
    _join_the_rest(network, tree, space)


@lean_kernel
def _rehang(network: Network, tree: Growth, space: _Workspace, terminals: Ints) -> None:
    """Replace the private path above each terminal where a cheaper one keeps the limit."""
    for terminal in terminals:
        if space.halt[0]:
            return
        vertex = terminal
        parent = network.tail[tree.feed[vertex]]
        if network.start[vertex + 1] - network.start[vertex] == 1 and parent != network.root:
            vertex = parent  # a house has only its drop, so its place on the street is moved
        height = _mark_subtree(network, tree, space.below, vertex)
        top = private_path_top(network, tree, network.required, vertex)
        cost, above = network.cost[tree.feed[vertex]], vertex
        while above != top:
            above = network.tail[tree.feed[above]]
            cost += network.cost[tree.feed[above]]
            tree.hops[above] = NONE
        space.labels.role[vertex], tree.hops[vertex] = GOAL, NONE
        label = _path_to_goal(network, tree, space, network.max_hops - height)
        space.labels.role[vertex] = OPEN
        if label != NONE and space.labels.cost[label] < cost:
            add_path(tree, space.labels, label)
        settle(network, tree, network.required)


@step
def _mark_subtree(network: Network, tree: Growth, below: Ints, top: int) -> int:
    """Fill `below` for the subtree of `top`, and return its height in hops."""
    height = 0
    for position in range(1, tree.size[0]):
        vertex = tree.order[position]
        is_below = vertex == top or below[network.tail[tree.feed[vertex]]] != NONE
        below[vertex] = tree.hops[vertex] - tree.hops[top] if is_below else NONE
        height = max(height, below[vertex])
    return height


@step
def _path_to_goal(network: Network, tree: Growth, space: _Workspace, max_hops: int) -> int:
    """The cheapest path that leaves the tree, never meets it again, and ends on a goal."""
    labels = space.labels
    forget(labels, space.heap)
    for position in range(tree.size[0]):
        vertex = tree.order[position]
        if tree.hops[vertex] != NONE:
            labels.role[vertex] = CLOSED
            if space.below[vertex] == NONE:
                start_at(labels, space.heap, vertex, tree.hops[vertex])
    label = search(network, network.cost, labels, space.heap, max_hops, 0.0, space.halt)
    for position in range(tree.size[0]):
        labels.role[tree.order[position]] = OPEN
    return label


@step
def _join(network: Network, tree: Growth, space: _Workspace, max_hops: int, spare: int) -> None:
    """Join a goal. If no path fits, join `spare` by its fewest hops, which may move others."""
    label = _path_to_goal(network, tree, space, max_hops)
    if label == NONE:
        add_path(tree, space.direct, space.direct.cheapest[spare])
    else:
        add_path(tree, space.labels, label)
    settle(network, tree, network.required)


@step
def _join_the_rest(network: Network, tree: Growth, space: _Workspace) -> None:
    """Join all that are left by their fewest hops, in one pass over the labels."""
    direct = space.direct
    for terminal in range(len(tree.feed)):
        if not network.required[terminal] or tree.hops[terminal] != NONE:
            continue
        label = direct.cheapest[terminal]
        while tree.hops[direct.vertex[label]] != direct.hops[label]:
            vertex = direct.vertex[label]
            tree.feed[vertex], tree.hops[vertex] = direct.arc[label], direct.hops[label]
            label = direct.previous[label]
    settle(network, tree, network.required)
