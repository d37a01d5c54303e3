"""Rows that hold a directed model to the hop and length limits."""

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.adjacency import directed
from geosteiner.graph.arrays import NONE, Floats, ints, mask_of, where
from geosteiner.steiner.exact.rows import AT_MOST, Rows, selected, starts
from geosteiner.steiner.limits.layers import Model, projected
from geosteiner.steiner.limits.network import Network
from geosteiner.steiner.limits.path_cuts import PathCuts
from geosteiner.steiner.limits.reach import Nearest

_FLOW_NOISE = 1e-7


class LimitCuts:
    """Finds the path cuts that a point breaks, and writes them in the model's columns."""

    def __init__(self, network: Network, model: Model, least: Nearest, control: RunControl) -> None:
        self._network, self._model, self._control = network, model, control
        self._rng = np.random.default_rng(control.seed)
        arc_count, count = len(network.head), len(network.prize)
        arcs = where(model.origin != NONE)
        # For each column of the network, the model's columns that stand for it.
        origin = ints(np.append(model.origin[arcs], arc_count + np.arange(count)))
        column = ints(np.append(arcs, len(model.tail) + np.arange(count)))
        self._copies = directed(arc_count + count, origin, column)
        self._cuts = PathCuts(network, least, mask_of(model.origin[arcs], arc_count))
        self._is_target = network.required | (network.prize > 0)
        self._is_target[network.root] = False

    def __call__(
        self, values: Floats, violation: float = 1e-3, most: int = 200, tried: int | None = None
    ) -> Rows:
        """Try customers in random order: all of them, or as many as `tried`."""
        first_vertex = len(self._model.tail)
        flow = projected(self._network, self._model, values[:first_vertex])
        flow[flow < _FLOW_NOISE] = 0
        demand = 1 - values[first_vertex:][: len(self._is_target)] - violation
        targets = self._rng.permutation(where(self._is_target & (demand > 0)))[:tried]
        cuts = self._cuts.violated(flow, targets, demand, most, self._control.halt)
        first = self._copies.start[cuts.column]
        counts = self._copies.start[cuts.column + 1] - first
        offsets = starts(counts)
        slots = np.arange(offsets[-1]) + np.repeat(first - offsets[:-1], counts)
        return Rows(offsets[cuts.start], self._copies.neighbour[slots], cuts.sense)


def single_copy_rows(network: Network, model: Model) -> Rows:
    """A tree enters one copy of a vertex at most, and none of a customer that it leaves out."""
    count = len(network.prize)
    arcs = where((model.origin != NONE) & (model.head >= count))
    customers = where(network.required | (network.prize > 0))
    vertex = np.append(network.head[model.origin[arcs]], customers)
    grouped = directed(count, vertex, ints(np.append(arcs, len(model.tail) + customers)))
    rows = Rows(grouped.start, grouped.neighbour, np.full(count, AT_MOST, np.int32))
    return selected(rows, np.diff(grouped.start) > 1)
