"""The optimum of a small gathering problem, by enumerating topologies."""

import math
from dataclasses import replace

import numpy as np

from geosteiner.gathering.joint import settle
from geosteiner.gathering.problem import Gathering
from geosteiner.gathering.tariff import formula
from geosteiner.gathering.topology import cost_of, recompute, unjoined
from geosteiner.graph.arrays import floats

Shape = int | tuple["Shape", "Shape"]  # a producer, or the two subtrees of a branch point


def random_problem(random: np.random.Generator, producers: int) -> Gathering:
    """Two in three have a limit, up to 20% above the least that can be met."""
    points = random.uniform(0, 1000, (producers + 1, 2))
    flow = np.r_[0.0, random.lognormal(0, 1, producers)]
    least = np.hypot(*(points - points[0]).T).max()
    limit = least * (1 + 0.2 * random.random() ** 2) if random.random() < 2 / 3 else math.inf
    return Gathering(floats(points), flow, formula(random.random()), float(limit))


def optimum(problem: Gathering) -> float:
    """Adding a producer never lowers the cost, so a partial tree that is too dear is dropped."""
    order = np.r_[0, 1 + np.argsort(-np.hypot(*(problem.points[1:] - problem.points[0]).T))]
    problem = replace(problem, points=problem.points[order], flow=problem.flow[order])

    def best_from(shape: Shape, added: int, least: float) -> float:
        shapes = insertions(shape, added)
        costs = [settled_cost(problem, each, added) for each in shapes]
        for position in np.argsort(costs):
            if costs[position] < least:
                is_whole = added == len(order) - 1
                least = (
                    costs[position] if is_whole else best_from(shapes[position], added + 1, least)
                )
        return least

    return best_from(1, 2, math.inf)


def insertions(shape: Shape, producer: int) -> list[Shape]:
    """The shapes that come of joining `producer` to each line in turn."""
    if isinstance(shape, int):
        return [(shape, producer)]
    left, right = shape
    return [
        (shape, producer),
        *((new, right) for new in insertions(left, producer)),
        *((left, new) for new in insertions(right, producer)),
    ]


def settled_cost(problem: Gathering, shape: Shape, producers: int) -> float:
    end = producers + 1
    part = replace(problem, points=problem.points[:end], flow=problem.flow[:end])
    nodes = unjoined(part)
    free = iter(range(end, len(nodes)))

    def build(shape: Shape) -> int:
        if isinstance(shape, int):
            return shape
        branch = next(free)
        nodes["left"][branch], nodes["right"][branch] = build(shape[0]), build(shape[1])
        return branch

    nodes["left"][0] = build(shape)
    nodes["x"][end:], nodes["y"][end:] = part.points.mean(axis=0)
    recompute(nodes, part.tariff)
    settle(nodes, part, np.zeros(1, np.bool_), 1e-7)
    return cost_of(nodes)
