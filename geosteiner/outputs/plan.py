"""A finished plan, as the layers and the summary need it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geosteiner.graph.arrays import Bools, Floats, Ints, ints
from geosteiner.routes.drawing import Network
from geosteiner.routes.prospects import Prospects
from geosteiner.routes.ways import Stops

LEFT_OUT = ("unprofitable", "over_budget", "beyond_limit", "island", "too_far", "no_geometry")


@dataclass(frozen=True)
class Plan:
    """Arrays are by row of the customer layer, but for `phase`, which is by line."""

    network: Network
    stops: Stops
    prospects: Prospects
    reason: NDArray[np.object_]  # "" if connected
    demand: Floats
    prize: Floats | None
    on_streets: bool
    phase: Ints | None

    @property
    def connected(self) -> Bools:
        return self.network.served.connected

    @property
    def customer_phase(self) -> Ints:
        """That of the line that serves it. One that stands on the root needs none, and is first."""
        assert self.phase is not None
        return ints(np.r_[self.phase, 1][self.network.served.line])
