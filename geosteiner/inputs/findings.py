"""What was repaired or left out, collected for the `issues` layer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS

Severity = Literal["info", "warning", "error"]

_RANK = {"error": 0, "warning": 1, "info": 2}


@dataclass(frozen=True)
class _Batch:
    code: str
    severity: Severity
    messages: NDArray[Any]
    places: NDArray[Any]
    customers: NDArray[Any]
    crs: CRS | None


class Findings:
    """Findings in the order in which they were made."""

    def __init__(self) -> None:
        self._batches: list[_Batch] = []

    def __len__(self) -> int:
        return sum(len(batch.places) for batch in self._batches)

    def add(
        self,
        code: str,
        severity: Severity,
        message: str | ArrayLike,
        where: Any = None,
        *,
        customers: ArrayLike = 0,
        crs: CRS | None = None,
    ) -> None:
        """Note one finding for each geometry or message. A single value serves all of them.

        Args:
            where: Nothing, a geometry, or an array of them. Each is shown as a point on it.
            customers: How many customers each finding affects.
            crs: That of `where`. Default: the working CRS.
        """
        messages, places, affected = np.broadcast_arrays(
            np.atleast_1d(np.asarray(message, object)),
            np.atleast_1d(np.asarray(where, object)),
            np.atleast_1d(np.asarray(customers, np.int64)),
        )
        if len(places):
            self._batches.append(_Batch(code, severity, messages, _marks(places), affected, crs))

    def to_frame(self, crs: CRS) -> gpd.GeoDataFrame:
        """The `issues` layer: the gravest first, then by customers affected."""
        batches = self._batches
        sizes = [len(batch.places) for batch in batches]
        columns = {
            "code": np.repeat([batch.code for batch in batches], sizes),
            "severity": np.repeat([batch.severity for batch in batches], sizes),
            "message": _joined([batch.messages for batch in batches], object),
        }
        customers = _joined([batch.customers for batch in batches], np.int64)
        places = _joined([_placed(batch, crs) for batch in batches], object)
        frame = pd.DataFrame(columns, dtype="string").assign(customers=customers)
        rank = np.repeat([_RANK[batch.severity] for batch in batches], sizes)
        ranked = gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(places, crs=crs))
        return ranked.take(np.lexsort((-customers, rank))).reset_index(drop=True)


def _joined(arrays: list[NDArray[Any]], dtype: type) -> NDArray[Any]:
    return np.concatenate([np.empty(0, dtype), *arrays])


def _marks(places: NDArray[Any]) -> NDArray[Any]:
    marks = places.copy()
    marks[shapely.is_empty(marks)] = None
    lines = shapely.get_type_id(marks) == shapely.GeometryType.LINESTRING
    marks[lines] = shapely.line_interpolate_point(marks[lines], 0.5, normalized=True)
    others = shapely.get_type_id(marks) > shapely.GeometryType.POINT
    marks[others] = shapely.point_on_surface(marks[others])
    return marks


def _placed(batch: _Batch, crs: CRS) -> NDArray[Any]:
    if batch.crs is None or batch.crs == crs:
        return batch.places
    places = np.array(gpd.GeoSeries(batch.places, crs=batch.crs).to_crs(crs), object)
    places[~np.isfinite(shapely.bounds(places)).all(axis=1)] = None
    return places
