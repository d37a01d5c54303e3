"""The gathering problem, and the design that answers it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from geosteiner.control import StopReason
from geosteiner.errors import InfeasibleError
from geosteiner.gathering.tariff import Tariff
from geosteiner.graph.arrays import Floats
from geosteiner.graph.forest import Forest

if TYPE_CHECKING:
    from geosteiner.graph.terrain.grid import Grid

SINK = 0


@dataclass(frozen=True)
class Gathering:
    """Join every producer to the sink at least cost. Branch points may lie anywhere."""

    points: Floats  # the sink, then the producers
    flow: Floats  # by point; the sink's is not used
    tariff: Tariff
    max_length: float = math.inf
    grid: Grid | None = None  # with one, points and lengths are in its cells


@dataclass(frozen=True)
class Design:
    """A tree of straight lines. Each array has an entry for the line above each vertex."""

    forest: Forest  # its stops are the problem's points
    flow: Floats
    cost: Floats
    stop_reason: StopReason = "finished"
    solve_seconds: float = 0.0


class OutOfReachError(InfeasibleError):
    """No network meets the length limit. The caller words it in the user's terms."""

    def __init__(self, point: int, least: float) -> None:
        super().__init__(point, least)
        self.point = point
        self.least = least


class CutOffError(InfeasibleError):
    """Forbidden ground parts these points from the sink."""

    def __init__(self, points: list[int]) -> None:
        super().__init__(points)
        self.points = points
