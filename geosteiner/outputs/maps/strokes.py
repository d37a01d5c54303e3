"""Shapes as plain runs of coordinates, which is what a pen needs."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from geosteiner.outputs.maps.marks import Marks


class Strokes(NamedTuple):
    """Points, lines or rings, the smallest in size first. A hole runs against its outline."""

    points: NDArray[Any]
    counts: NDArray[Any]  # of points, by stroke
    shape: NDArray[Any]  # by stroke: its position in the marks
    size: NDArray[Any]

    @property
    def starts(self) -> NDArray[Any]:
        return np.asarray(np.cumsum(self.counts) - self.counts)


def strokes_of(marks: Marks) -> Strokes:
    size = np.broadcast_to(marks.size, len(marks.shapes))
    shape = np.argsort(size, kind="stable")
    parts = marks.shapes[shape]
    if (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, whole = shapely.get_parts(parts, return_index=True)
        shape = shape[whole]
    if marks.form == "area":
        parts, polygon = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
        shape = shape[polygon]
    counts = shapely.get_num_coordinates(parts)
    kept = counts > 0
    return Strokes(shapely.get_coordinates(parts), counts[kept], shape[kept], size[shape[kept]])
