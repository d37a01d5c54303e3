"""Random small problems, and their true optima by trying every tree."""

import itertools
import math

import numpy as np

from geosteiner.steiner.problem import Problem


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


def optimum(problem):
    """The least cost plus forgone prizes, with no limits. Infinite if no tree exists."""
    needed = set(np.flatnonzero(problem.required)) | ({problem.root} - {None})
    free = sorted(set(range(problem.vertex_count)) - needed)
    edges = sorted(zip(problem.cost, problem.tail, problem.head, strict=True))
    best = math.inf
    for size in range(len(free) + 1):
        for chosen in itertools.combinations(free, size):
            held = needed.union(chosen)
            forgone = math.fsum(problem.prize[vertex] for vertex in free if vertex not in held)
            if held and forgone < best:
                best = min(best, forgone + _spanning_cost(held, edges))
    return best


def _spanning_cost(held, edges):
    piece = {vertex: {vertex} for vertex in held}
    costs = []
    for cost, tail, head in edges:
        if tail in held and head in held and piece[tail] is not piece[head]:
            merged = piece[tail] | piece[head]
            piece.update(dict.fromkeys(merged, merged))
            costs.append(cost)
    return math.fsum(costs) if len(costs) == len(held) - 1 else math.inf
