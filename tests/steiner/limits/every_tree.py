"""Random small problems with limits, and their true optima by growing every tree."""

import math

import numpy as np

from geosteiner.steiner.problem import Problem


def limited_problem(seed, limits, objective="profit", *, rooted=True, required=(0, 0, 0.25)):
    """A small graph with ties, zeros, loops, parallel edges and hops that differ by direction."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 9))
    edge_count = round(count * rng.uniform(1.2, 1.9))
    tail, head = rng.integers(count, size=(2, edge_count))
    is_whole = rng.random() < 0.6
    scale = 10.0 ** rng.choice([-3, 0, 0, 0, 6])

    def amounts(size, most):
        return (rng.integers(0, most + 1, size) if is_whole else rng.uniform(0, most, size)) * scale

    drawn = {
        "budget": float(amounts((), 14)),
        "max_hops": int(rng.integers(0, 4)),
        "max_length": float(amounts((), 8) + 2 * scale),
    }
    return Problem(
        count,
        tail,
        head,
        amounts(edge_count, 6),
        prize=amounts(count, rng.choice([5, 12])) * (rng.random(count) < 0.75),
        required=rng.random(count) < rng.choice(required),
        root=int(rng.integers(count)) if rooted else None,
        objective=objective,
        length=amounts(edge_count, 5),
        hops=rng.random((edge_count, 2)) < rng.choice([0.6, 1]),
        **{name: drawn[name] for name in limits},
    )


def trees(problem):
    """The vertices and the cost of each tree within the limits, whatever is required."""
    most_cost, most_hops, most_length = (
        math.inf if limit is None else limit * (1 + 1e-12)
        for limit in (problem.budget, problem.max_hops, problem.max_length)
    )
    leaving = [[] for _ in range(problem.vertex_count)]
    for edge, ends in enumerate(zip(problem.tail.tolist(), problem.head.tolist(), strict=True)):
        for side in (0, 1):
            step = problem.cost[edge], problem.hops[edge, side], problem.length[edge]
            leaving[ends[side]].append((ends[side], ends[1 - side], *map(float, step)))

    def grow(depth, cost, arcs):
        yield depth.keys(), cost
        for position, (tail, head, price, hops, length) in enumerate(arcs):
            hops, length = depth[tail][0] + hops, depth[tail][1] + length
            fits = cost + price <= most_cost and hops <= most_hops and length <= most_length
            if fits and head not in depth:
                later = arcs[position + 1 :] + leaving[head]
                yield from grow(depth | {head: (hops, length)}, cost + price, later)

    for root in range(problem.vertex_count) if problem.root is None else [problem.root]:
        yield from grow({root: (0, 0)}, 0.0, leaving[root])


def best_tree(problem):
    """The best objective and the least cost that reaches it, or None if no tree will do."""
    needed = set(np.flatnonzero(problem.required).tolist())
    prize = problem.prize.tolist()
    plans = [
        (math.fsum(worth for vertex, worth in enumerate(prize) if vertex not in held), cost)
        for held, cost in trees(problem)
        if needed <= held
    ]
    if not plans:
        return None
    if problem.objective == "profit":
        return min((forgone + cost, cost) for forgone, cost in plans)
    least = min(forgone for forgone, _ in plans)
    cost = min(cost for forgone, cost in plans if forgone <= least * (1 + 1e-12))
    return math.fsum(prize) - least, cost
