"""What it would take to join each customer that a plan leaves out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import undirected
from geosteiner.graph.arrays import NONE, Bools, Floats
from geosteiner.graph.paths import shortest_paths
from geosteiner.routes.linework import ROUNDING_M
from geosteiner.routes.ways import Routes
from geosteiner.steiner.solution import Solution


class Prospects(NamedTuple):
    """By customer."""

    break_even: Floats  # the cheapest way to join it alone; NaN if connected or out of all reach
    passed: Bools  # connected, or in need of nothing but its drop


def prospects(routes: Routes, solution: Solution, connected: Bools) -> Prospects:
    """The ways of joining take no account of the limits."""
    stops, problem = routes.stops, routes.graph
    break_even, passed = np.full(len(connected), np.nan), connected.copy()
    left_out = ~connected & (stops.vertex != NONE)
    if left_out.any():
        graph = undirected(problem.vertex_count, problem.tail, problem.head)
        cost, metres = (
            shortest_paths(graph, weight, solution.vertices).distance[stops.vertex[left_out]]
            for weight in (problem.cost, routes.new_length)
        )
        break_even[left_out] = np.where(np.isfinite(cost), cost, np.nan)
        passed[left_out] = metres <= stops.drop_m[left_out] + ROUNDING_M
    return Prospects(break_even, passed)
