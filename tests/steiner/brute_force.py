"""Random small problems, and their true optima by trying every tree."""

import itertools
import math

import networkx as nx
import numpy as np

from geosteiner.graph.arrays import ints, mask_of
from geosteiner.steiner.network import Network, Subtree
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.reductions.reduction import restrict
from geosteiner.steiner.unlimited import network_of


def random_problem(seed, *, vertices=(2, 9), rooted=None, density=(0.8, 2.2)):
    """A small graph with ties, zeros, parallel edges, loops and loose pieces, at any scale."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(vertices[0], vertices[1] + 1))
    edge_count = round(count * rng.uniform(*density))
    tail, head = rng.integers(count, size=(2, edge_count))
    style = rng.choice(["ties", "real", "wide"], p=[0.45, 0.4, 0.15])
    scale = 10.0 ** rng.choice([-3, 0, 0, 0, 8])

    def amounts(size, most):
        if style == "wide":
            return 10.0 ** rng.uniform(-3, 9, size)
        drawn = rng.integers(0, most + 1, size) if style == "ties" else rng.uniform(0, most, size)
        return drawn * scale

    if rooted is None:
        rooted = rng.random() < 0.5
    return Problem(
        count,
        tail,
        head,
        amounts(edge_count, 5),
        prize=amounts(count, rng.choice([3, 6, 12])) * (rng.random(count) < rng.random()),
        required=rng.random(count) < rng.choice([0, 0, 0.2, 0.5]),
        root=int(rng.integers(count)) if rooted else None,
    )


def random_networks(count, *, subdivide=False, connected=False, **shape):
    """Networks without loops that have a tree."""
    if subdivide:
        shape |= {"vertices": (4, 6), "density": (1.5, 3)}
    for seed in range(count):
        network = network_of(random_problem(seed, **shape))
        network = restrict(network, edges=network.tail != network.head).network
        if subdivide:
            network = _subdivided(network, np.random.default_rng(seed))
        if connected:
            reached = nx.node_connected_component(_graph(network), network.root)
            network = restrict(
                network, vertices=mask_of(list(reached), network.vertex_count)
            ).network
        if best_subtree(network) is not None:
            yield network


def _subdivided(network, rng):
    tail, head, cost, prize = map(list, (network.tail, network.head, network.cost, network.prize))
    for _ in range(4 if cost else 0):
        edge, middle = rng.integers(len(cost)), len(prize)
        tail.append(middle)
        head.append(head[edge])
        head[edge] = middle
        cost.append(rng.choice(cost))
        prize.append(rng.choice(cost) * rng.choice([0, 1, 1.5, 3]))
    return Network(ints(tail), ints(head), np.array(cost), np.array(prize), network.root)


def slack(network):
    """What rounding may do to a sum of the network's amounts."""
    return 1e-13 * (network.cost.sum() + network.prize[~network.required].sum())


def optimum(problem):
    """The least cost plus forgone prizes, with no limits. Infinite if no tree exists."""
    network = network_of(problem)
    tree = best_subtree(network)
    return math.inf if tree is None else network.value(tree)


def best_subtree(network):
    """Span every set of vertices. None if no tree exists."""
    prize = network.prize.tolist()
    needed = {vertex for vertex, amount in enumerate(prize) if amount == math.inf}
    free = sorted(set(range(len(prize))) - needed)
    columns = network.cost, network.tail, network.head, np.arange(network.edge_count)
    edges = sorted(zip(*(column.tolist() for column in columns), strict=True))
    least, best = math.inf, None
    for size in range(len(free), -1, -1):
        for chosen in itertools.combinations(free, size):
            held = needed.union(chosen)
            forgone = math.fsum(prize[vertex] for vertex in free if vertex not in held)
            used = _span(held, edges) if held and forgone < least else None
            if used is not None and (value := forgone + math.fsum(network.cost[used])) < least:
                least = value
                best = Subtree(mask_of(list(held), len(prize)), mask_of(used, len(edges)))
    return best


def _span(held, edges):
    piece = {vertex: {vertex} for vertex in held}
    used = []
    for _, tail, head, edge in edges:
        if tail in held and head in held and piece[tail] is not piece[head]:
            merged = piece[tail] | piece[head]
            piece.update(dict.fromkeys(merged, merged))
            used.append(edge)
    return used if len(used) == len(held) - 1 else None


def is_tree(network, tree):
    graph = nx.MultiGraph(list(zip(network.tail[tree.used], network.head[tree.used], strict=True)))
    graph.add_nodes_from(np.flatnonzero(tree.held))
    return len(graph) == tree.held.sum() and nx.is_tree(graph)


def _graph(network):
    graph = nx.empty_graph(network.vertex_count)
    graph.add_edges_from(zip(network.tail.tolist(), network.head.tolist(), strict=True))
    return graph


def grid_problem(side, seed, *, share=0.25, rooted=True, required=False):
    """A square grid, too large for brute force, whose relaxations do not close at once."""
    rng = np.random.default_rng(seed)
    cell = np.arange(side * side).reshape(side, side)
    tail = np.concatenate([cell[:, :-1].ravel(), cell[:-1].ravel()])
    head = np.concatenate([cell[:, 1:].ravel(), cell[1:].ravel()])
    terminals = rng.random(cell.size) < share
    return Problem(
        cell.size,
        tail,
        head,
        rng.uniform(8, 12, len(tail)),
        prize=terminals * rng.uniform(10, 40, cell.size) * (not required),
        required=terminals & required,
        root=0 if rooted else None,
    )


def covering_problem(seed):
    """Terminals that each touch a few hubs: a set cover, whose relaxation is often fractional."""
    rng = np.random.default_rng(seed)
    hubs, terminals = 7, 14
    touched = [
        1 + rng.choice(hubs, 2 + (index % 3 == 0), replace=False) for index in range(terminals)
    ]
    tail = np.concatenate([np.zeros(hubs, int), *touched])
    head = np.concatenate(
        [1 + np.arange(hubs), np.repeat(1 + hubs + np.arange(terminals), [len(t) for t in touched])]
    )
    cost = np.concatenate([rng.uniform(9, 11, hubs), rng.uniform(19.9, 20.1, len(tail) - hubs)])
    count = 1 + hubs + terminals
    return Problem(count, tail, head, cost, required=np.arange(count) > hubs, root=0)
