"""A layer as the jobs see it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray
from pyproj import CRS

from geosteiner.inputs.table import Table

Geometries = NDArray[Any]


@dataclass(frozen=True, kw_only=True, eq=False)
class Layer(Table):
    """One row for each row of the input, in its order.

    Each geometry is flat, valid and of a wanted shape, or else None, which has been reported.
    """

    geometry: Geometries
    crs: CRS
    flag: str  # the option that named it, such as "--streets"
    typed: bool = False  # whether a person put the coordinates in their order
