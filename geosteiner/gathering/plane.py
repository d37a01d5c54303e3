"""Gathering where the ground is the same everywhere."""

from dataclasses import replace

import numpy as np

from geosteiner.control import RunControl
from geosteiner.gathering.problem import SINK, Gathering, OutOfReachError
from geosteiner.graph.arrays import NONE, ints
from geosteiner.graph.forest import Forest, contracted


def solve_plane(
    problem: Gathering, control: RunControl, method: str, effort: float = 1.0
) -> Forest:
    """The problem's points must be distinct."""
    points, count = problem.points, len(problem.points)
    straight = np.hypot(*(points - points[SINK]).T)
    if straight.max() > problem.max_length * (1 + 1e-12):
        raise OutOfReachError(int(straight.argmax()), float(straight.max()))
    if count == 2:
        return Forest(points, ints([NONE, SINK]), ints([SINK, 1]), np.zeros(count))

    # Map coordinates would leave too few digits for the shortest lines.
    centred = replace(problem, points=points - points[SINK])
    if method == "penalty":
        from geosteiner.gathering.penalty import solve_penalty

        forest = solve_penalty(centred, control)
    else:
        from geosteiner.gathering.auto import solve_auto

        forest = solve_auto(centred, control, effort)
    xy = forest.xy + points[SINK]
    xy[forest.stop] = points
    return contracted(forest._replace(xy=xy))
