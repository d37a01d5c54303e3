"""The best positions of all branch points at once, for a fixed topology.

The problem is convex, limit included. Each branch point gets a third coordinate, a bound on the
length of its path, so that the limit becomes one cone for each line. A logarithmic barrier
smooths lengths and cones, and Newton's system is solved by elimination along the tree.
"""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.gathering.problem import SINK, Gathering
from geosteiner.gathering.topology import Nodes, cost_of, recompute, top_down
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, floats, ints
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.trees import Tree, upstream_total

# The barrier needs room, even for a producer whose straight line uses up the whole limit.
LEAST_ROOM = 1e-8
_SHRINK = 8.0
_MOST_STEPS = 40


class _System(NamedTuple):
    order: Ints
    at: Floats  # by node: x, y and the bound on its path
    move: Floats
    line: Floats  # by node, 3 x 4: its line's Hessian and gradient
    below: Floats  # the same for its whole subtree, once that has been eliminated
    limited: bool


def settle(nodes: Nodes, problem: Gathering, halt: Bools, accuracy: float) -> None:
    """Bring the cost within about `accuracy` of the least, and set each producer's tension."""
    limited = problem.max_length < math.inf
    count = len(nodes)
    at = floats(np.c_[nodes["x"], nodes["y"], np.zeros(count)])
    line, below = np.zeros((2, count, 3, 4))
    system = _System(top_down(nodes), at, np.zeros_like(at), line, below, limited)
    line_cost = cost_of(nodes) / count
    if limited:
        _start_inside(nodes, problem, system)
    barrier, last = line_cost * (0.3 if limited else 0.01), line_cost * accuracy
    while True:
        _centre(nodes, system, barrier, halt)
        if barrier <= last or halt[0]:
            break
        barrier = max(last, barrier / _SHRINK)
    nodes["x"], nodes["y"] = at[:, 0], at[:, 1]
    if limited:
        run = at[1:] - at[nodes["parent"][1:]]
        room = run[:, 2] ** 2 - run[:, 0] ** 2 - run[:, 1] ** 2
        tension = 2 * barrier * run[:, 2] / np.maximum(room, 1e-30)
        nodes["tension"][1:] = np.where(tension > 0.003 * nodes["price"][1:], tension, 0)
    recompute(nodes, problem.tariff)


def path_lengths(nodes: Nodes, line_length: Floats) -> Floats:
    parent = ints(nodes["parent"])
    return upstream_total(Tree(parent, parent, top_down(nodes)), floats(line_length))


def _start_inside(nodes: Nodes, problem: Gathering, system: _System) -> None:
    """Draw the branch points towards the sink until every path has room to spare."""
    at, count = system.at, len(problem.points)
    straight = np.hypot(*(problem.points - problem.points[SINK]).T)
    limit = np.maximum(problem.max_length, straight * (1 + LEAST_ROOM))
    detour = path_lengths(nodes, nodes["length"])[:count] - straight
    share = min(1.0, 0.9 * float(np.min((limit - straight) / np.maximum(detour, 1e-30))))
    at[count:, :2] = at[SINK, :2] + share * (at[count:, :2] - at[SINK, :2])
    length = np.r_[0.0, np.hypot(*(at[1:, :2] - at[nodes["parent"][1:], :2]).T)]
    distance, depth = path_lengths(nodes, length), path_lengths(nodes, np.ones(len(nodes))) - 1
    spare = np.min((limit - distance[:count])[1:] / depth[1:count])
    at[:, 2] = distance + spare * depth
    at[1:count, 2] = limit[1:]


@lean_kernel
def _centre(nodes: Nodes, system: _System, barrier: float, halt: Bools) -> None:
    """Damped Newton steps towards the optimum for one weight of the barrier."""
    value = _value(nodes, system, barrier, 0.0)
    for _ in range(_MOST_STEPS):
        slope = _newton_move(nodes, system, barrier)
        if halt[0] or not slope < -0.01 * barrier * math.sqrt(len(nodes)):
            return
        size = 1.0
        trial = _value(nodes, system, barrier, size)
        while not trial < value + 0.1 * size * slope:
            size *= 0.5
            if size < 1e-9:
                return
            trial = _value(nodes, system, barrier, size)
        value = trial
        for node in range(len(nodes)):
            for axis in range(3):
                system.at[node, axis] += size * system.move[node, axis]


@step
def _run(system: _System, node: int, parent: int, axis: int, size: float) -> float:
    at, move = system.at, system.move
    return float(at[node, axis] - at[parent, axis] + size * (move[node, axis] - move[parent, axis]))


@step
def _value(nodes: Nodes, system: _System, barrier: float, size: float) -> float:
    total = 0.0
    for node in range(1, len(nodes)):
        parent = nodes[node].parent
        square = _run(system, node, parent, 0, size) ** 2 + _run(system, node, parent, 1, size) ** 2
        smooth = math.sqrt(barrier**2 + nodes[node].price ** 2 * square)
        inside = barrier + smooth
        if system.limited:
            allowed = _run(system, node, parent, 2, size)
            if allowed <= 0 or allowed**2 <= square:
                return math.inf
            inside *= allowed**2 - square
        total += smooth - barrier * math.log(inside)
    return total


@step
def _differentiate(nodes: Nodes, system: _System, barrier: float, node: int) -> None:
    parent, price = nodes[node].parent, nodes[node].price
    x, y = _run(system, node, parent, 0, 0.0), _run(system, node, parent, 1, 0.0)
    smooth = math.sqrt(barrier**2 + price**2 * (x * x + y * y))
    stiffness = price**2 / (barrier + smooth)
    allowed = _run(system, node, parent, 2, 0.0)
    cone = 2 / (allowed**2 - x * x - y * y) if system.limited else 0.0
    flat, normal = (x, y, 0.0), (x, y, -allowed)
    for row in range(3):
        for column in range(3):
            system.line[node, row, column] = (
                barrier * cone**2 * normal[row] * normal[column]
                - stiffness**2 / smooth * flat[row] * flat[column]
            )
        system.line[node, row, 3] = stiffness * flat[row] + barrier * cone * normal[row]
    system.line[node, 0, 0] += stiffness + barrier * cone
    system.line[node, 1, 1] += stiffness + barrier * cone
    system.line[node, 2, 2] += -barrier * cone if system.limited else 1.0


@step
def _newton_move(nodes: Nodes, system: _System, barrier: float) -> float:
    """Fill `move`, and return the slope along it."""
    line, below, move = system.line, system.below, system.move
    for node in range(len(nodes)):
        for entry in range(12):
            below[node, entry >> 2, entry & 3] = 0.0
    for position in range(len(nodes) - 1, 0, -1):
        node = system.order[position]
        _differentiate(nodes, system, barrier, node)
        _eliminate(line, below, node, nodes[node].parent, nodes[node].left == NONE)
    slope = 0.0
    for position in range(1, len(nodes)):
        node = system.order[position]
        parent = nodes[node].parent
        for row in range(3):
            if nodes[node].left != NONE:
                move[node, row] = move[parent, row] - below[node, row, 3]
                for column in range(3):
                    move[node, row] -= below[node, row, column] * move[parent, column]
            slope += line[node, row, 3] * (move[node, row] - move[parent, row])
    return slope


@step
def _eliminate(line: Floats, below: Floats, node: int, parent: int, is_leaf: bool) -> None:
    """Pass a subtree's quadratic on to the parent. `below` keeps how the node follows it."""
    if is_leaf:
        for row in range(3):
            for column in range(4):
                below[node, row, column] = 1.0 if row == column else 0.0
    else:
        xx, xy = line[node, 0, 0] + below[node, 0, 0], line[node, 0, 1] + below[node, 0, 1]
        xz, yy = line[node, 0, 2] + below[node, 0, 2], line[node, 1, 1] + below[node, 1, 1]
        yz, zz = line[node, 1, 2] + below[node, 1, 2], line[node, 2, 2] + below[node, 2, 2]
        y_by_x, z_by_x = xy / xx, xz / xx
        yy -= y_by_x * xy
        z_by_y = (yz - z_by_x * xy) / yy
        zz -= z_by_x * xz + z_by_y * z_by_y * yy
        for row in range(3):
            below[node, row, 3] += line[node, row, 3]
        for column in range(4):
            x = below[node, 0, column]
            y = below[node, 1, column] - y_by_x * x
            z = (below[node, 2, column] - z_by_x * x - z_by_y * y) / zz
            y = y / yy - z_by_y * z
            x = x / xx - y_by_x * y - z_by_x * z
            below[node, 0, column], below[node, 1, column], below[node, 2, column] = x, y, z
    for row in range(3):
        below[parent, row, 3] -= line[node, row, 3]
        for column in range(4):
            for inner in range(3):
                below[parent, row, column] += line[node, row, inner] * below[node, inner, column]
