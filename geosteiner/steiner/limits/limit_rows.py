"""Rows that hold a directed model to the hop and length limits."""

import numpy as np

from geosteiner.graph.adjacency import directed
from geosteiner.graph.arrays import NONE, Floats, Ints, ints, mask_of, nones, where
from geosteiner.steiner.exact.rows import AT_LEAST, AT_MOST, Rows, selected, starts
from geosteiner.steiner.limits.layers import Model, projected
from geosteiner.steiner.limits.network import Network
from geosteiner.steiner.limits.path_cuts import PathCuts
from geosteiner.steiner.limits.reach import Nearest

_MOST_CUTS = 300


class LimitCuts:
    """Finds the path cuts that a point breaks, and writes them in the model's columns."""

    def __init__(self, network: Network, model: Model, least: Nearest) -> None:
        self._network, self._model = network, model
        arc_count = len(network.head)
        origin = ints(np.where(model.origin == NONE, arc_count, model.origin))
        self._copies = directed(arc_count + 1, origin, origin)
        self._cuts = PathCuts(network, least, mask_of(origin, arc_count + 1)[:-1])
        customers = where(network.required | (network.prize > 0))
        customers = customers[customers != network.root]
        # The farthest have the least room for a detour, and so the strongest cuts.
        room = least.length / (network.max_length or 1) + least.hops / (network.max_hops or 1)
        self._customers = customers[np.argsort(-room[customers], kind="stable")]

    def __call__(self, values: Floats) -> Rows:
        first_vertex = len(self._model.tail)
        flow = projected(self._network, self._model, values[:first_vertex])
        presence = 1 - values[first_vertex:]
        rows: list[Ints] = []
        for customer in self._customers[presence[self._customers] > 0.01].tolist():
            cut = self._cuts.violated(flow, customer, float(presence[customer]))
            if cut is not None:
                rows.append(np.append(self._columns(cut), first_vertex + customer))
            if len(rows) == _MOST_CUTS:
                break
        lengths = ints([len(row) for row in rows])
        columns = ints(np.concatenate([nones(0), *rows]))
        return Rows(starts(lengths), columns, np.full(len(rows), AT_LEAST, np.int32))

    def _columns(self, arcs: Ints) -> Ints:
        first = self._copies.start[arcs]
        counts = self._copies.start[arcs + 1] - first
        slots = np.arange(counts.sum()) + np.repeat(first - starts(counts)[:-1], counts)
        return ints(self._copies.edge[slots])


def single_copy_rows(network: Network, model: Model) -> Rows:
    """A tree enters one copy of a vertex at most, and none of a customer that it leaves out."""
    count = len(network.prize)
    arcs = where((model.origin != NONE) & (model.head >= count))
    customers = where(network.required | (network.prize > 0))
    vertex = np.append(network.head[model.origin[arcs]], customers)
    grouped = directed(count, vertex, ints(np.append(arcs, len(model.tail) + customers)))
    rows = Rows(grouped.start, grouped.neighbour, np.full(count, AT_MOST, np.int32))
    return selected(rows, np.diff(grouped.start) > 1)
