"""What a metre of line costs, by the flow that it carries."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geosteiner.graph.arrays import Floats, floats
from geosteiner.graph.compiled import step

# A sum of flows may pass a capacity by this factor, through rounding alone.
CAPACITY_TOLERANCE = 1 + 1e-9


class Tariff(NamedTuple):
    """`fixed + factor * flow**alpha`, or `fixed` plus a catalogue's price if it has capacities."""

    fixed: float
    factor: float
    alpha: float
    capacity: Floats  # ascending
    price: Floats  # of the cheapest size that has at least this capacity


def formula(alpha: float, factor: float = 1.0, fixed: float = 0.0) -> Tariff:
    return Tariff(float(fixed), float(factor), float(alpha), np.empty(0), np.empty(0))


def catalogue(capacity: ArrayLike, price: ArrayLike) -> Tariff:
    """Sizes on sale. A flow above them all takes several of the largest, side by side."""
    order = np.lexsort((-floats(price), floats(capacity)))
    cheapest = np.minimum.accumulate(floats(price)[order][::-1])[::-1]
    return Tariff(0.0, 0.0, 0.0, floats(capacity)[order], floats(cheapest))


def prices(tariff: Tariff, flow: Floats) -> Floats:
    """The price of a metre for each flow."""
    if not len(tariff.capacity):
        return floats(tariff.fixed + tariff.factor * flow**tariff.alpha)
    load = flow / CAPACITY_TOLERANCE
    size = np.minimum(np.searchsorted(tariff.capacity, load), len(tariff.capacity) - 1)
    pipes = np.maximum(1, np.ceil(load / tariff.capacity[-1]))
    return floats(tariff.fixed + pipes * tariff.price[size])


def never_free(tariff: Tariff, flow: Floats) -> Tariff:
    """The tariff that searches use: a line that costs nothing should still be short."""
    typical = float(prices(tariff, np.array([flow.mean()]))[0])
    return tariff._replace(fixed=max(tariff.fixed, 1e-6 * typical or 1e-6))


@step
def price_of(tariff: Tariff, flow: float) -> float:
    sizes = len(tariff.capacity)
    if sizes:
        load = flow / CAPACITY_TOLERANCE
        for size in range(sizes):
            if load <= tariff.capacity[size]:
                return float(tariff.fixed + tariff.price[size])
        pipes = math.ceil(load / tariff.capacity[sizes - 1])
        return float(tariff.fixed + pipes * tariff.price[sizes - 1])
    if tariff.alpha == 0:
        return tariff.fixed + tariff.factor
    if flow <= 0:  # a difference of sums can fall a hair below zero
        return tariff.fixed
    if tariff.alpha == 0.5:
        return tariff.fixed + tariff.factor * math.sqrt(flow)
    return tariff.fixed + tariff.factor * math.pow(flow, tariff.alpha)
