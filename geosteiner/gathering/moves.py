"""One change of topology: what it is likely to cost, and making it."""

from geosteiner.gathering.tariff import Tariff, price_of
from geosteiner.gathering.topology import (
    Journal,
    Nodes,
    apart,
    place,
    regraft,
    sibling,
    turn,
)
from geosteiner.graph.arrays import NONE, Ints
from geosteiner.graph.compiled import step
from geosteiner.graph.fermat import meeting_cost, meeting_point, norm

# The line above `cut` is removed, and its subtree is joined, by the line above `handle`, to the
# line above `target`. The last entry is the common ancestor of those.
Move = tuple[int, int, int, int]

QUEUE_SIZE = 48


@step
def estimate(nodes: Nodes, tariff: Tariff, move: Move) -> tuple[float, float, float, float]:
    """The change in cost before anything else has moved, the cost at stake, and the new point."""
    cut, handle, target, ancestor = move
    moved, lower = nodes[cut], nodes[target]
    upper, branch, other = nodes[lower.parent], nodes[moved.parent], sibling(nodes, cut)
    weight = moved.price + moved.tension
    change = -weight * moved.length
    detour = nodes[other].length + branch.length - apart(nodes, other, branch.parent)
    change -= (nodes[other].price + nodes[other].tension) * detour
    change += _reloading(nodes, tariff, moved.parent, ancestor, -moved.flow, -moved.tension)
    low = high = lower.price + lower.tension
    if target == ancestor:
        low = price_of(tariff, lower.flow - moved.flow) + lower.tension - moved.tension
        change -= high * lower.length
    else:
        high = price_of(tariff, lower.flow + moved.flow) + lower.tension + moved.tension
        change += _reloading(nodes, tariff, lower.parent, ancestor, moved.flow, moved.tension)
        change -= low * lower.length
    at = nodes[handle].parent if handle != cut else cut
    while at != cut:  # the reversed lines carry what they did not before
        node = nodes[at]
        rest = price_of(tariff, moved.flow - node.flow) + moved.tension - node.tension
        change += node.length * (rest - node.price - node.tension)
        at = node.parent
    a = (nodes[handle].x, nodes[handle].y, weight)
    b, c = (lower.x, lower.y, low), (upper.x, upper.y, high)
    x, y = meeting_point(a, b, c)
    if handle != cut:
        held = nodes[handle]
        change += held.length * (price_of(tariff, moved.flow - held.flow) - held.price)
    stake = weight * (moved.length + norm(a[0] - x, a[1] - y))
    return change + meeting_cost(x, y, a, b, c), stake, x, y


@step
def _reloading(
    nodes: Nodes, tariff: Tariff, at: int, end: int, flow: float, tension: float
) -> float:
    change = 0.0
    if tariff.alpha > 0 or len(tariff.capacity) or tension:
        while at != end:
            node = nodes[at]
            change += node.length * (price_of(tariff, node.flow + flow) - node.price + tension)
            at = node.parent
    return change


@step
def make(
    nodes: Nodes, journal: Journal, tariff: Tariff, move: Move, x: float, y: float, queue: Ints
) -> int:
    """Make the move, and queue the branch points next to it. Returns how many those are."""
    cut, handle, target, _ = move
    branch, other = nodes[cut].parent, sibling(nodes, cut)
    old_parent, left, right = nodes[branch].parent, nodes[cut].left, nodes[cut].right
    if handle != cut:
        if nodes[handle].parent != cut:
            turn(nodes, journal, tariff, cut, handle)
        place(nodes, journal, cut, nodes[handle].x, nodes[handle].y)
    regraft(nodes, journal, tariff, cut, target)
    place(nodes, journal, branch, x, y)
    size = 0
    for at in (cut, other, target):
        size = _enqueue(nodes, queue, size, at)
    for at in (branch, old_parent, nodes[branch].parent):
        size = _enqueue(nodes, queue, size, at)
    if handle != cut:
        size = _enqueue(nodes, queue, _enqueue(nodes, queue, size, left), right)
    return size


@step
def relax(nodes: Nodes, journal: Journal, queue: Ints, size: int, tolerance: float) -> int:
    """Move the queued branch points one by one, and the neighbours of those that gain much."""
    done = 0
    while done < size:
        at = queue[done]
        done += 1
        node = nodes[at]
        node.queued = 0
        left, right, parent = nodes[node.left], nodes[node.right], nodes[node.parent]
        a = (left.x, left.y, left.price + left.tension)
        b = (right.x, right.y, right.price + right.tension)
        c = (parent.x, parent.y, node.price + node.tension)
        x, y = meeting_point(a, b, c)
        gain = a[2] * left.length + b[2] * right.length + c[2] * node.length
        place(nodes, journal, at, x, y)
        gain -= a[2] * left.length + b[2] * right.length + c[2] * node.length
        if gain > tolerance:
            for neighbour in (node.left, node.right, node.parent):
                size = _enqueue(nodes, queue, size, neighbour)
    return done


@step
def _enqueue(nodes: Nodes, queue: Ints, size: int, at: int) -> int:
    if size == len(queue) or nodes[at].right == NONE or nodes[at].queued:
        return size
    queue[size], nodes[at].queued = at, 1
    return size + 1
