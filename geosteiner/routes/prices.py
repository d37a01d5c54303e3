"""The one place where a line gets its price."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from geosteiner.graph.arrays import Floats, Ints
from geosteiner.routes.linework import Linework, cut, distance_between


class Ground(Protocol):
    """What the terrain does to the price of straight pieces, given by their ends."""

    def multiplier(self, start: Floats, end: Floats, *, on_street: bool) -> Floats:
        """The mean multiplier along each piece: infinite if it may not be built."""

    def borders(self, start: Floats, end: Floats) -> tuple[Ints, Floats]:
        """Each piece, and the fraction along it, at which forbidden ground begins or ends."""


@dataclass(frozen=True)
class Prices:
    """Prices of a metre. An infinite cost means that the line may not be built."""

    street: Floats  # by row of the street layer
    drop: float | None = None  # of drops and links; None for that of the nearest street
    ground: Ground | None = None

    def open_streets(self, streets: Linework) -> Linework:
        """The streets, and the parts of streets, that may be dug."""
        streets = streets.only(np.isfinite(self.street[streets.feature]))
        if self.ground is None:
            return streets
        streets, _ = cut(streets, *self.ground.borders(streets.start, streets.end))
        return streets.only(np.isfinite(self.of_streets(streets)))

    def of_streets(self, streets: Linework) -> Floats:
        return self._cost(streets.start, streets.end, self.street[streets.feature], on_street=True)

    def of_drops(self, start: Floats, end: Floats, nearest_street: Ints) -> Floats:
        """The cost of drops or links."""
        price = self.street[nearest_street] if self.drop is None else self.drop
        return self._cost(start, end, price, on_street=False)

    def _cost(self, start: Floats, end: Floats, price: Floats | float, on_street: bool) -> Floats:
        length = distance_between(start, end)
        cost = price * length
        if self.ground is not None:
            real = np.flatnonzero(length > 0)
            multiplier = self.ground.multiplier(start[real], end[real], on_street=on_street)
            allowed = np.isfinite(multiplier)
            cost[real[allowed]] *= multiplier[allowed]
            cost[real[~allowed]] = np.inf
        return cost
