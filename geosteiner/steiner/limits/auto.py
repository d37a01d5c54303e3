"""`auto` and `heuristic` under limits."""

import numpy as np

from geosteiner.control import RunControl
from geosteiner.errors import NoPlanInTimeError
from geosteiner.graph.arrays import NONE
from geosteiner.steiner.limits.construct import Pruner, merged_paths
from geosteiner.steiner.limits.labels import paths_from_root
from geosteiner.steiner.limits.network import arcs_of, held_by, network_of
from geosteiner.steiner.limits.reach import check_required, direct_paths
from geosteiner.steiner.problem import Problem, variant
from geosteiner.steiner.solution import Solution, priced


def solve_heuristic(problem: Problem, control: RunControl) -> Solution:
    if problem.root is None:
        root = int(np.argmax(np.where(problem.required, np.inf, problem.prize)))
        problem = variant(problem, root=root)
    network = network_of(problem)
    labels = direct_paths(network)
    reached = labels.cheapest != NONE
    check_required(problem, reached)
    if problem.max_length is None:
        labels = paths_from_root(network, network.cost)
    pruner = Pruner(network, merged_paths(labels, network.required | (network.prize > 0)))
    feed, _ = pruner.within_budget(float(problem.objective == "profit"))
    bound = float(problem.prize.sum()) if problem.objective == "revenue" else 0.0
    solution = priced(problem, network.edge[arcs_of(feed)], bound)
    if solution.cost > network.budget or not held_by(network, feed)[network.required].all():
        raise NoPlanInTimeError("no plan met the limits. Raise --budget or the other limits.")
    return solution


solve_auto = solve_heuristic
