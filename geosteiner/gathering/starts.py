"""First trees."""

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from geosteiner.gathering.problem import SINK, Gathering
from geosteiner.gathering.tariff import Tariff, price_of
from geosteiner.gathering.topology import Nodes, apart, recompute, unjoined
from geosteiner.graph.adjacency import Adjacency, undirected
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, floats, ints, nones
from geosteiner.graph.compiled import lean_kernel, step
from geosteiner.graph.fermat import meeting_cost, meeting_point
from geosteiner.graph.heap import Heap, new_heap, pop, push

_NEAREST = 6


def neighbours(points: Floats) -> Adjacency:
    """Each point's nearest few, and its Delaunay neighbours, which tie clusters together."""
    count = len(points)
    nearest = KDTree(points).query(points, min(_NEAREST + 1, count))[1]
    pairs = [np.c_[np.arange(count).repeat(nearest.shape[1]), nearest.ravel()]]
    try:
        corners = Delaunay(points - points[0], qhull_options="QJ Qbb").simplices
        pairs += [corners[:, :2], corners[:, 1:], corners[:, ::2]]
    except QhullError:  # too few for it, and then all are among each other's nearest
        pass
    ends = np.unique(np.sort(np.concatenate(pairs)), axis=0)
    ends = ends[ends[:, 0] != ends[:, 1]]
    return undirected(count, ints(ends[:, 0]), ints(ends[:, 1]))


def grown(problem: Gathering, near: Adjacency, haste: float) -> Nodes:
    """A spanning tree between the shortest (`haste` 0) and that of shortest paths (1)."""
    nodes, count = unjoined(problem), len(problem.points)
    _grow(nodes, near, float(haste), new_heap(count), nones(count), np.zeros(count))
    recompute(nodes, problem.tariff)
    return nodes


@lean_kernel
def _grow(
    nodes: Nodes, near: Adjacency, haste: float, heap: Heap, via: Ints, distance: Floats
) -> None:
    branch = len(via)
    push(heap, SINK, 0.0)
    while heap.size[0]:
        at = pop(heap)
        if at != SINK:
            distance[at] = distance[via[at]] + apart(nodes, at, via[at])
            branch += _hang(nodes, at, via[at], branch)
        for slot in range(near.start[at], near.start[at + 1]):
            other = near.neighbour[slot]
            key = haste * distance[at] + apart(nodes, at, other)
            is_new = other != SINK and via[other] == NONE
            if is_new or (heap.slot[other] != NONE and key < heap.key[heap.slot[other]]):
                via[other] = at
                push(heap, other, key)


@step
def _hang(nodes: Nodes, leaf: int, host: int, branch: int) -> int:
    """Join `leaf` through a branch point at `host`. Returns how many of those it used."""
    lower = nodes[SINK].left if host == SINK else host
    if lower == NONE:
        nodes[SINK].left, nodes[leaf].parent = leaf, SINK
        return 0
    node, upper = nodes[branch], nodes[nodes[lower].parent]
    node.x, node.y, node.parent = nodes[host].x, nodes[host].y, nodes[lower].parent
    node.left, node.right = lower, leaf
    if upper.left == lower:
        upper.left = branch
    else:
        upper.right = branch
    nodes[lower].parent = nodes[leaf].parent = branch
    return 1


def merged(problem: Gathering, halt: Bools) -> Nodes:
    """Again and again, merge the pair whose branch point saves most over two lines to the sink."""
    nodes, count = unjoined(problem), len(problem.points)
    loose = np.arange(1, count, dtype=np.int32)
    _merge(nodes, problem.tariff, loose, nones(len(nodes)), floats([np.inf] * len(nodes)), halt)
    recompute(nodes, problem.tariff)
    return nodes


@lean_kernel
def _merge(
    nodes: Nodes, tariff: Tariff, loose: Ints, partner: Ints, saving: Floats, halt: Bools
) -> None:
    """A node's partner is the best of the older nodes, and is sought anew only when it counts."""
    left = len(loose)
    for at in loose:
        nodes[at].price, nodes[at].length = price_of(tariff, nodes[at].flow), apart(nodes, at, SINK)
    while left > 1:
        best = loose[left - 1]
        for position in range(0 if halt[0] else left):
            if saving[loose[position]] > saving[best]:
                best = loose[position]
        if halt[0]:
            partner[best] = loose[left - 2]
        elif partner[best] == NONE or nodes[partner[best]].parent != NONE:
            saving[best] = -np.inf
            for position in range(left):
                if loose[position] < best:
                    gain = _branch(nodes, tariff, best, loose[position])[2]
                    if gain > saving[best]:
                        saving[best], partner[best] = gain, loose[position]
            continue
        branch, other = len(nodes) + 1 - left, partner[best]
        node = nodes[branch]
        node.x, node.y, _ = _branch(nodes, tariff, best, other)
        node.left, node.right, node.flow = best, other, nodes[best].flow + nodes[other].flow
        node.price, node.length = price_of(tariff, node.flow), apart(nodes, branch, SINK)
        nodes[best].parent = nodes[other].parent = branch
        kept = 0
        for position in range(left):
            if nodes[loose[position]].parent == NONE:
                loose[kept] = loose[position]
                kept += 1
        loose[kept], left = branch, kept + 1
    nodes[SINK].left = loose[0]


@step
def _branch(nodes: Nodes, tariff: Tariff, one: int, other: int) -> tuple[float, float, float]:
    """Where two flows best meet on their way to the sink, and what that saves."""
    first, second = nodes[one], nodes[other]
    a, b = (first.x, first.y, first.price), (second.x, second.y, second.price)
    c = (nodes[SINK].x, nodes[SINK].y, price_of(tariff, first.flow + second.flow))
    x, y = meeting_point(a, b, c)
    alone = first.price * first.length + second.price * second.length
    return x, y, alone - meeting_cost(x, y, a, b, c)
