"""A full binary tree in the plane, with moves that can be undone.

Node 0 is the sink, which has one child. Nodes 1 to n are the producers, which are leaves. The
rest are branch points with two children. Lines of zero length let this stand for any tree.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geosteiner.gathering.problem import SINK, Gathering
from geosteiner.gathering.tariff import Tariff, price_of
from geosteiner.graph.arrays import NONE, Ints, ints
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.fermat import norm

Nodes = NDArray[Any]

_NODE = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("length", "f8"),  # of the line to the parent
        ("flow", "f8"),
        ("price", "f8"),
        ("tension", "f8"),  # the length limit's multipliers, summed over the producers below
        ("reach", "f8"),  # the longest path to a producer below
        ("parent", "i4"),
        ("left", "i4"),
        ("right", "i4"),
        ("leaves", "i4"),
        ("noted", "i4"),  # whether the journal holds it
        ("queued", "i4"),
    ],
    align=True,
)


class Journal(NamedTuple):
    """The nodes that have changed since the last `commit`, as they were."""

    was: Nodes
    node: Ints
    size: Ints  # one entry


def new_journal(nodes: Nodes) -> Journal:
    return Journal(nodes.copy(), np.empty(len(nodes), np.int32), np.zeros(1, np.int32))


def unjoined(problem: Gathering) -> Nodes:
    """The sink and the producers, with room for the branch points."""
    count = len(problem.points)
    nodes = np.zeros(2 * count - 2, _NODE)
    nodes["x"][:count], nodes["y"][:count] = problem.points.T
    nodes["flow"][1:count] = problem.flow[1:]
    nodes["leaves"][1:count] = 1
    nodes["parent"] = nodes["left"] = nodes["right"] = NONE
    return nodes


def cost_of(nodes: Nodes) -> float:
    return float(nodes["price"] @ nodes["length"])


def top_down(nodes: Nodes) -> Ints:
    """Every node after its parent."""
    return ints(np.r_[SINK, 1 + np.argsort(-nodes["leaves"][1:], kind="stable")])


def recompute(nodes: Nodes, tariff: Tariff) -> None:
    """Derive all else from the positions, the children and the producers' own values."""
    _recompute(nodes, tariff, np.empty(len(nodes), np.int32))


@lean_kernel
def _recompute(nodes: Nodes, tariff: Tariff, order: Ints) -> None:
    order[0], found = nodes[SINK].left, 1
    nodes[order[0]].parent = SINK
    for position in range(len(nodes) - 1):
        node = nodes[order[position]]
        if node.left != NONE:
            order[found], order[found + 1] = node.left, node.right
            nodes[node.left].parent = nodes[node.right].parent = order[position]
            found += 2
    for position in range(found - 1, -1, -1):
        at = order[position]
        nodes[at].length = apart(nodes, at, nodes[at].parent)
        if nodes[at].left == NONE:
            nodes[at].price = price_of(tariff, nodes[at].flow)
        else:
            _add_up(nodes, tariff, at)
            nodes[at].reach = reach_of(nodes, at)


@step
def apart(nodes: Nodes, one: int, other: int) -> float:
    return norm(nodes[one].x - nodes[other].x, nodes[one].y - nodes[other].y)


@step
def reach_of(nodes: Nodes, branch: int) -> float:
    left, right = nodes[nodes[branch].left], nodes[nodes[branch].right]
    return float(max(left.reach + left.length, right.reach + right.length))


@step
def sibling(nodes: Nodes, child: int) -> int:
    parent = nodes[nodes[child].parent]
    return int(parent.left + parent.right - child)


@step
def common_ancestor(nodes: Nodes, one: int, other: int) -> int:
    while one != other:
        if nodes[one].leaves < nodes[other].leaves:
            one = nodes[one].parent
        else:
            other = nodes[other].parent
    return one


@step
def note(nodes: Nodes, journal: Journal, at: int) -> None:
    """Call this before changing a node."""
    if not nodes[at].noted:
        size = journal.size[0]
        journal.was[size], journal.node[size] = nodes[at], at
        journal.size[0] = size + 1
        nodes[at].noted = 1


@step
def commit(nodes: Nodes, journal: Journal) -> None:
    for entry in range(journal.size[0]):
        nodes[journal.node[entry]].noted = 0
    journal.size[0] = 0


@step
def undo(nodes: Nodes, journal: Journal) -> None:
    for entry in range(journal.size[0]):
        nodes[journal.node[entry]] = journal.was[entry]
        nodes[journal.node[entry]].queued = 0
    journal.size[0] = 0


@step
def place(nodes: Nodes, journal: Journal, branch: int, x: float, y: float) -> None:
    node = nodes[branch]
    note(nodes, journal, branch)
    node.x, node.y = x, y
    node.length = apart(nodes, branch, node.parent)
    for child in (node.left, node.right):
        note(nodes, journal, child)
        nodes[child].length = apart(nodes, branch, child)


@step
def regraft(nodes: Nodes, journal: Journal, tariff: Tariff, cut: int, target: int) -> None:
    """Move the subtree `cut`, with the branch point above it, into the line above `target`.

    The caller then gives that branch point its `place`.
    """
    branch, other = nodes[cut].parent, sibling(nodes, cut)
    old_parent, new_parent = nodes[branch].parent, nodes[target].parent
    unchanged = nodes[common_ancestor(nodes, branch, target)].parent
    _replace_child(nodes, journal, old_parent, branch, other)
    _replace_child(nodes, journal, new_parent, target, branch)
    _replace_child(nodes, journal, branch, other, target)
    _add_up_to(nodes, journal, tariff, old_parent, unchanged)
    _add_up_to(nodes, journal, tariff, branch, unchanged)


@step
def turn(nodes: Nodes, journal: Journal, tariff: Tariff, top: int, lower: int) -> None:
    """Move the branch point `top` into the line above `lower`, reversing the path between."""
    at, came, previous = int(nodes[lower].parent), lower, top
    first = at
    while at != top:
        above = nodes[at].parent
        onward = sibling(nodes, at) if above == top else above
        note(nodes, journal, at)
        if nodes[at].left == came:
            nodes[at].left = onward
        else:
            nodes[at].right = onward
        nodes[at].parent = previous
        nodes[at].length = apart(nodes, at, previous)
        if above == top:
            _replace_child(nodes, journal, at, onward, onward)
        came, previous, at = at, at, above
    note(nodes, journal, top)
    nodes[top].left, nodes[top].right = first, NONE
    _replace_child(nodes, journal, top, NONE, lower)
    _add_up_to(nodes, journal, tariff, previous, top)


@step
def refresh_reach(nodes: Nodes, journal: Journal) -> None:
    """Carry the changes in the journal up to every `reach` that depends on them."""
    for entry in range(journal.size[0]):
        at = journal.node[entry]
        start = at
        while at != SINK:
            reach = 0.0 if nodes[at].left == NONE else reach_of(nodes, at)
            if reach != nodes[at].reach:
                note(nodes, journal, at)
                nodes[at].reach = reach
            elif at != start:
                break
            at = nodes[at].parent


@step
def _replace_child(nodes: Nodes, journal: Journal, parent: int, old: int, new: int) -> None:
    note(nodes, journal, parent)
    note(nodes, journal, new)
    if nodes[parent].left == old:
        nodes[parent].left = new
    else:
        nodes[parent].right = new
    nodes[new].parent = parent
    nodes[new].length = apart(nodes, new, parent)


@step
def _add_up_to(nodes: Nodes, journal: Journal, tariff: Tariff, at: int, end: int) -> None:
    while at != end:
        note(nodes, journal, at)
        _add_up(nodes, tariff, at)
        at = nodes[at].parent


@step
def _add_up(nodes: Nodes, tariff: Tariff, branch: int) -> None:
    node = nodes[branch]
    left, right = nodes[node.left], nodes[node.right]
    node.leaves = left.leaves + right.leaves
    node.flow = left.flow + right.flow
    node.tension = left.tension + right.tension
    node.price = price_of(tariff, node.flow)
