"""Features from a table with columns of coordinates or of WKT."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from geosteiner.errors import InputError, listing
from geosteiner.inputs.features import Features, Request
from geosteiner.inputs.layer import Geometries
from geosteiner.inputs.sources import PathSource
from geosteiner.inputs.spelling import folded
from geosteiner.inputs.table import Table
from geosteiner.inputs.tables import read_table

_LONGITUDE = ("lon", "longitude", "lng", "long")
_LATITUDE = ("lat", "latitude")
_X = ("x", "easting", "x_coord", "xcoord", "x_coordinate", "point_x", "east")
_Y = ("y", "northing", "y_coord", "ycoord", "y_coordinate", "point_y", "north")
_WKT = ("wkt", "geometry", "geom", "the_geom", "wkt_geom")
_UNIT = re.compile(r"_?[(\[].*[)\]]$")  # as in "Longitude (deg)"
_PLAIN_NUMBER = r"-?(?:0|[1-9]\d{0,14})(?:[.,]\d+)?"


def read_point_table(source: PathSource, request: Request) -> Features:
    table = read_table(
        source, request.flag, _has_places, encoding=request.encoding, findings=request.findings
    )
    names = {_UNIT.sub("", folded(name)): name for name in table.frame.columns[::-1]}
    lon, lat, x, y, wkt = (
        next((table.column(names[name].strip()) for name in group if name in names), None)
        for group in (_LONGITUDE, _LATITUDE, _X, _Y, _WKT)
    )
    crs = None
    if wkt is not None and _is_wkt(wkt) and (lon is None or "point" not in request.shapes):
        geometry, crs = _from_wkt(table, wkt, request.flag)
        table = replace(table, frame=table.frame.drop(columns=wkt.name))
    elif lon is not None and lat is not None:
        geometry, crs = _points(table, lon, lat, request.flag, degrees=True), "EPSG:4326"
    elif x is not None and y is not None:
        geometry = _points(table, x, y, request.flag, degrees=False)
    elif wkt is not None:
        geometry, crs = _from_wkt(table, wkt, request.flag)
    else:
        raise InputError(
            f"{request.flag}: {table.name} has no columns of coordinates. Its columns: "
            f"{listing(list(table.frame.columns))}. Name them lon and lat, x and y, or wkt."
        )
    typed = table.frame.apply(lambda column: _typed(table, column)) if len(table) else table.frame
    return Features(replace(table, frame=typed), geometry, crs, typed=True)


def _has_places(cells: set[str]) -> bool:
    names = {_UNIT.sub("", cell) for cell in cells}
    lon, lat, x, y, wkt = (
        not names.isdisjoint(group) for group in (_LONGITUDE, _LATITUDE, _X, _Y, _WKT)
    )
    return (lon and lat) or (x and y) or wkt


def _points(table: Table, x: pd.Series, y: pd.Series, flag: str, *, degrees: bool) -> Geometries:
    """A row whose coordinates are no numbers gets no point, unless that is so of most rows."""
    axes = []
    for column in (x, y):
        values, blank, ambiguous, _ = table.numbers(column, ungrouped=degrees)
        table.refuse_ambiguous(column, ambiguous, flag)
        unread = np.isnan(values) & ~blank
        if unread.sum() > (~blank).sum() / 2:
            cure = "Use decimal numbers, such as 60.4642."
            table.refuse(column, unread, flag, "is no coordinate", cure)
        axes.append(values)
    points: Geometries = shapely.points(np.nan_to_num(np.column_stack(axes)))
    points[~np.isfinite(axes).all(axis=0)] = None
    return points


def _is_wkt(column: pd.Series) -> bool:
    return bool(column.str.contains("(", regex=False).any())


def _from_wkt(table: Table, column: pd.Series, flag: str) -> tuple[Geometries, str | None]:
    codes = column.str.extract(r"(?i)^SRID=(\d+);")[0].dropna().unique()
    if len(codes) > 1:
        raise InputError(f"{flag}: {table.name} mixes the CRSs {listing(list(codes))}. Use one.")
    texts = column.str.replace(r"(?i)^SRID=\d+;", "", regex=True)
    curved = texts.str.contains("(?i)CIRCULAR|CURVE|SURFACE").fillna(False).to_numpy(np.bool_)
    table.refuse(column, curved, flag, "is curved", "Save the layer as a GeoPackage.")
    nested = (texts.str.count("(?i)COLLECTION") > 20).fillna(False).to_numpy(np.bool_)
    table.refuse(column, nested, flag, "nests too many collections", "Use simple geometries.")
    with np.errstate(all="ignore"):
        geometry = shapely.from_wkt(texts.to_numpy(object, na_value=None), on_invalid="fix")
    unread = shapely.is_missing(geometry) & column.notna().to_numpy()
    if unread.sum() > column.notna().sum() / 2:
        table.refuse(column, unread, flag, "is not WKT", "Write it as POINT (26.9 60.5).")
    return geometry, f"EPSG:{codes[0]}" if len(codes) else None


def _typed(table: Table, column: pd.Series) -> pd.Series:
    """A column of plain numbers becomes numeric. One like 007 or +44 names something, and stays."""
    filled = column.dropna()
    if filled.empty or not filled.str.fullmatch(_PLAIN_NUMBER).all():
        return column
    values, _, ambiguous, _ = table.numbers(column)
    if ambiguous.any():
        return column
    numbers = pd.Series(values)
    return numbers if filled.str.contains("[.,]").any() else numbers.astype("Int64")
