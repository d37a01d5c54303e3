"""Write layers to a GeoPackage without ever harming the file that was there."""

from __future__ import annotations

import re
import shutil
import sqlite3
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from geosteiner.errors import InputError
from geosteiner.inputs.datasets import gdal_set, is_plain_path
from geosteiner.outputs.earlier_file import connected, copy_what_is_kept, is_in_use, sql_name
from geosteiner.outputs.frames import RESERVED, free_names
from geosteiner.outputs.safe_files import draft_beside, free_name, reason, swap
from geosteiner.outputs.styles import add_styles

_FAILURES = (OSError, sqlite3.Error, DataSourceError, DataLayerError)
# A draft that fails is thrown away, and a finished one is synced once, before the swap.
_UNSYNCED = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}
_TYPE_NAMES = {0: "Point", 1: "LineString", 3: "Polygon", 4: "MultiPoint", 5: "MultiLineString"}
_TYPE_WHEN_EMPTY = {"network": "LineString", "existing": "LineString"}


def write_geopackage(path: Path, layers: Mapping[str, pd.DataFrame]) -> tuple[Path, str | None]:
    """Write `layers` to `path`, or failing that somewhere else.

    Returns:
        Where they are, and why if that is not `path`.
    """
    try:
        _write_and_swap(path, layers)
    except _FAILURES as error:
        cause = re.sub(r"(?s).* failed: ", "", reason(error))
    else:
        return path, None
    for other in (free_name(path), free_name(Path(tempfile.gettempdir(), path.name))):
        try:
            _write_and_swap(other, layers)
        except _FAILURES:
            continue
        return other, f"{path} could not be written: {cause}. The result is in {other} instead."
    raise InputError(
        f"{path} could not be written: {cause}. Any earlier file is unchanged. Free some space, "
        "or give --output another place."
    )


def _write_and_swap(path: Path, layers: Mapping[str, pd.DataFrame]) -> None:
    with draft_beside(path) as draft:
        copy_what_is_kept(path, draft, list(layers))
        if is_plain_path(draft):
            _write_layers(draft, layers)
        else:
            with tempfile.TemporaryDirectory() as scratch:
                plain = Path(scratch, draft.name)
                if draft.exists():
                    shutil.move(draft, plain)
                _write_layers(plain, layers)
                shutil.move(plain, draft)
        if is_in_use(path):
            raise PermissionError("another program has it open")
        swap(draft, path)


def _write_layers(draft: Path, layers: Mapping[str, pd.DataFrame]) -> None:
    for name, frame in layers.items():
        table, geometry = to_arrow(frame), {}
        if isinstance(frame, gpd.GeoDataFrame):
            shapes = np.asarray(frame.geometry.array)
            table = table.append_column("geom", pa.array(shapely.to_wkb(shapes), pa.binary()))
            geometry = {
                "geometry_name": "geom",
                "geometry_type": _geometry_type(shapes, name),
                "crs": frame.crs.to_wkt(),
            }
        with gdal_set(_UNSYNCED):
            settings = None if draft.exists() else {"VERSION": "1.2"}  # QGIS 3.22 warns of 1.4
            pyogrio.write_arrow(table, draft, name, "GPKG", dataset_options=settings, **geometry)
    with connected(draft, "rw") as database:
        for name, frame in layers.items():
            count = f"SELECT count(*) FROM {sql_name(name)}"  # nosec B608
            (written,) = database.execute(count).fetchone()
            if written != len(frame):
                raise OSError(f"only {written:,} of {len(frame):,} rows of {name} reached the disk")
        add_styles(database, layers)


def _geometry_type(shapes: Any, layer: str) -> str:
    kinds = np.unique(shapely.get_type_id(shapes))
    kinds = kinds[kinds >= 0]
    if not len(kinds):
        return _TYPE_WHEN_EMPTY.get(layer, "Point")
    return _TYPE_NAMES.get(int(kinds[0]), "Unknown") if len(kinds) == 1 else "Unknown"


def to_arrow(frame: pd.DataFrame) -> pa.Table:
    geometry = frame.geometry.name if isinstance(frame, gpd.GeoDataFrame) else None
    columns = [(name, column) for name, column in frame.items() if name != geometry]
    names = free_names((name for name, _ in columns), RESERVED)
    arrays = [_storable(column) for _, column in columns]
    return pa.table(arrays, names=names)


def _storable(column: pd.Series) -> pa.Array:
    """The column in a type that a GeoPackage has, or else as text."""
    try:
        array = pa.array(column, from_pandas=True)
        if pa.types.is_dictionary(array.type):
            array = array.cast(array.type.value_type)
        if pa.types.is_unsigned_integer(array.type):
            return array.cast(pa.int64())
        if pa.types.is_timestamp(array.type):
            return array.cast(pa.timestamp("ms", array.type.tz and "UTC"), safe=False)
        kinds = (
            *(pa.types.is_integer, pa.types.is_float64, pa.types.is_float32, pa.types.is_boolean),
            *(pa.types.is_string, pa.types.is_large_string, pa.types.is_binary, pa.types.is_date32),
        )
        if any(is_kind(array.type) for is_kind in kinds):
            return array
    except (pa.ArrowException, TypeError, OverflowError):
        pass
    missing = column.isna().to_numpy()
    return pa.array(np.array([str(cell) for cell in column], object), pa.string(), mask=missing)
