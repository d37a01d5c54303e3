"""The one way in: run a method under the run control, price its network and verify it."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from geosteiner.control import RunControl
from geosteiner.errors import InputError
from geosteiner.gathering.overland import cheapest_routes, solve_overland
from geosteiner.gathering.plane import solve_plane
from geosteiner.gathering.problem import SINK, CutOffError, Design, Gathering, OutOfReachError
from geosteiner.gathering.tariff import never_free, prices
from geosteiner.gathering.verify import verify
from geosteiner.graph.arrays import NONE, Ints, floats, ints
from geosteiner.graph.forest import Forest
from geosteiner.graph.terrain.grid import line_costs

METHODS = ("auto", "penalty")


def solve(problem: Gathering, control: RunControl, method: str = "auto") -> Design:
    if method not in METHODS:
        raise InputError(f'--method "{method}" does not gather. Use: {", ".join(METHODS)}.')
    started = control.elapsed
    design = control.run(lambda: _design(problem, control, method))
    verify(problem, design)
    return replace(design, solve_seconds=control.elapsed - started)


def star_cost(problem: Gathering, design: Design) -> float:
    """The cost of a line of its own from each producer, by the cheapest route that is known."""
    points, grid = problem.points, problem.grid
    if grid is None:
        ground = np.hypot(*(points - points[SINK]).T)
    else:
        ground = cheapest_routes(grid, points, design.forest)
    return float(prices(problem.tariff, problem.flow)[1:] @ ground[1:])


def _design(problem: Gathering, control: RunControl, method: str) -> Design:
    distinct, spot = _distinct(problem)
    try:
        forest, cut_short = _forest(distinct, control, method)
    except OutOfReachError as error:
        raise OutOfReachError(int(np.argmax(spot == error.point)), error.least) from None
    except CutOffError as error:
        raise CutOffError(np.flatnonzero(np.isin(spot, error.points)).tolist()) from None
    forest = forest._replace(stop=forest.stop[spot])
    flow = forest.carried(np.r_[0.0, problem.flow[1:]])
    ground = forest.lengths
    if problem.grid is not None:
        ground = line_costs(problem.grid, forest.xy[forest.above], forest.xy)
    reason = "time_limit" if cut_short and not control.cancelled else control.stop_reason
    return Design(forest, flow, prices(problem.tariff, flow) * ground, reason)


def _forest(problem: Gathering, control: RunControl, method: str) -> tuple[Forest, bool]:
    if len(problem.points) == 1:
        return Forest(problem.points, ints([NONE]), ints([SINK]), np.zeros(1)), False
    if problem.grid is None:
        return solve_plane(problem, control, method), False
    return solve_overland(problem, problem.grid, control, method)


def _distinct(problem: Gathering) -> tuple[Gathering, Ints]:
    """One producer for each position, with neighbours numbered alike, and where each point went."""
    points, spot = np.unique(problem.points + 0.0, axis=0, return_inverse=True)
    order = KDTree(points).indices
    order = np.r_[spot.flat[SINK], order[order != spot.flat[SINK]]]
    spot = np.argsort(order)[spot.ravel()]
    flow = floats(np.bincount(spot, problem.flow))
    flow[SINK] = 0
    tariff = never_free(problem.tariff, flow)
    limit = float(problem.max_length)
    return Gathering(floats(points[order]), flow, tariff, limit, problem.grid), ints(spot)
