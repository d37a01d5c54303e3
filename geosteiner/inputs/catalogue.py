"""The sizes of cable or pipe that are on sale."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geosteiner.errors import InputError
from geosteiner.graph.arrays import NONE, Floats, Ints, floats, ints
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.sources import PathSource
from geosteiner.inputs.tables import read_table

_FLAG = "--catalogue"
_COLUMNS = {"size", "capacity", "cost_per_m"}
_ROUNDING = 1e-9  # a sum of loads may pass a capacity by this share of it


@dataclass(frozen=True, eq=False)
class Catalogue:
    name: str  # of the file
    size: NDArray[Any]
    capacity: Floats  # ascending
    cost_per_m: Floats

    def cheapest(self, loads: ArrayLike) -> Ints:
        """The position of the cheapest size that carries each load, or NONE if none does."""
        best = np.append(np.arange(len(self.size)), NONE)
        for position in range(len(self.size) - 2, -1, -1):
            if self.cost_per_m[best[position + 1]] < self.cost_per_m[position]:
                best[position] = best[position + 1]
        return ints(best[np.searchsorted(self.capacity * (1 + _ROUNDING), floats(loads))])


def read_catalogue(
    source: PathSource, *, encoding: str | None = None, findings: Findings | None = None
) -> Catalogue:
    table = read_table(
        source, _FLAG, lambda names: len(names & _COLUMNS) > 1, encoding=encoding, findings=findings
    )
    size = table.column("size", _FLAG)
    capacity, cost = table.amounts("capacity", _FLAG), table.amounts("cost_per_m", _FLAG)
    if not len(table):
        raise InputError(f"{_FLAG}: {table.name} lists no sizes. Add a row for each.")
    table.refuse(size, size.isna().to_numpy(), _FLAG, "is empty", "Name each size.")
    rows = table.frame[[size.name]].assign(_capacity=capacity, _cost=cost)
    is_new = ~rows.duplicated().to_numpy()
    repeated = size.duplicated().to_numpy() & is_new
    table.refuse(size, repeated, _FLAG, "is listed twice", "Give each size one row.")
    table.refuse(table.column("capacity"), capacity == 0, _FLAG, "carries nothing", "Use more.")
    order = np.lexsort((cost, capacity))
    order = order[is_new[order]]
    return Catalogue(table.name, size.to_numpy(object)[order], capacity[order], cost[order])
