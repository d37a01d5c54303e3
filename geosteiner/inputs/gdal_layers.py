"""Read one layer through GDAL, in Arrow batches, stopping at the stated limits."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import shapely

from geosteiner.errors import InputError
from geosteiner.inputs import size_limits
from geosteiner.inputs.attributes import RAW_BYTES, decode_shapefile, mend_text, to_frame
from geosteiner.inputs.datasets import Dataset
from geosteiner.inputs.features import Features, Request
from geosteiner.inputs.layer import Geometries
from geosteiner.inputs.table import Table

_BATCH_ROWS = 8192
_WIDEST_VERTEX = 32  # bytes of WKB
_PLAIN_TYPES = 7  # the WKB codes up to this one have no arcs
_COUNTED_IN_HEADER = (".shp", ".gpkg", ".fgb", ".gdb")
_PARSED_ON_OPENING = (".geojson", ".json", ".kml")
_ONE_A_LINE = (".geojsonl", ".geojsons")
_OPENSTREETMAP = (".osm", ".pbf")


@dataclass(frozen=True)
class GdalLayer:
    dataset: Dataset
    layer: str
    declared_type: str | None = None
    where: str | None = None  # always our own SQL, never a user's text

    @property
    def suffix(self) -> str:
        return self.dataset.path.suffix.lower()

    @property
    def arguments(self) -> dict[str, Any]:
        arguments = {"layer": self.layer, "where": self.where}
        if self.suffix == ".shp":
            arguments["encoding"] = RAW_BYTES
        if self.suffix in (".gml", ".xml"):
            arguments["WRITE_GFS"] = "NO"
        if self.suffix in _OPENSTREETMAP:
            # GDAL's own index needs rising node ids. At the first that falls, the stream just ends.
            arguments["USE_CUSTOM_INDEXING"] = "NO"
        return arguments

    def sample(self) -> Geometries:
        """The first few geometries."""
        wkb = pyogrio.raw.read(self.dataset.path, columns=[], max_features=500, **self.arguments)[2]
        return np.asarray(shapely.from_wkb(wkb, on_invalid="ignore"), object)


def read_gdal_layer(found: GdalLayer, name: str, request: Request) -> Features:
    path, expected = found.dataset.path, -1
    if found.suffix in _COUNTED_IN_HEADER:
        expected = pyogrio.read_info(path, layer=found.layer)["features"]
        size_limits.FEATURES.check(expected, name)
    elif found.suffix in _ONE_A_LINE:
        expected = _records(path)
    elif found.suffix == ".mif":
        attributes = (path.with_suffix(suffix) for suffix in (".mid", ".MID"))
        expected = next((_records(file) for file in attributes if file.is_file()), -1)
    with pyogrio.open_arrow(
        path, use_pyarrow=True, return_fids=True, batch_size=_BATCH_ROWS, **found.arguments
    ) as (meta, reader):
        column = meta["geometry_name"] or "wkb_geometry"
        position = reader.schema.get_all_field_indices(column)[-1]
        size_limits.COLUMNS.check(len(reader.schema), name)
        table, geometry, is_curved = _batches(reader, position, name)
    if found.suffix in (".shp", ".fgb", ".mif", *_ONE_A_LINE):
        if len(geometry) < expected:
            _note_missing(expected - len(geometry), found, name, request)
    elif len(geometry) != expected and found.suffix not in _PARSED_ON_OPENING:
        _raise_hidden_error(found)
    if is_curved:
        geometry = _straightened(found, name, request)
    table = _without_plain_ids(table, meta["fid_column"])
    if found.suffix == ".shp":
        table = decode_shapefile(table, path, name, request)
    frame = to_frame(mend_text(table, name, request), len(geometry))
    return Features(Table(name=name, frame=frame), geometry, meta["crs"])


def _batches(reader: Any, position: int, name: str) -> tuple[pa.Table, Geometries, bool]:
    batches, parts = [], [np.empty(0, object)]
    rows = vertices = size = 0
    is_curved = False
    for batch in reader:
        wkb = batch.column(position)
        wkb = getattr(wkb, "storage", wkb)
        rows, size = rows + len(batch), size + batch.nbytes - wkb.nbytes
        size_limits.FEATURES.check(rows, name)
        size_limits.ATTRIBUTE_BYTES.check(size, name)
        size_limits.VERTICES.check(vertices + wkb.nbytes // _WIDEST_VERTEX, name)
        size_limits.GEOMETRY_BYTES.check(pc.max(pc.binary_length(wkb)).as_py() or 0, name)
        is_curved = is_curved or _has_curves(wkb)
        try:
            parts.append(np.empty(len(wkb), object) if is_curved else _from_wkb(wkb))
        except NotImplementedError:  # arcs inside a collection
            is_curved = True
            parts.append(np.empty(len(wkb), object))
        vertices += int(shapely.get_num_coordinates(parts[-1]).sum())
        size_limits.VERTICES.check(vertices, name)
        batches.append(batch.remove_column(position))
    table = pa.Table.from_batches(batches, reader.schema.remove(position))
    return table, np.concatenate(parts), is_curved


def _from_wkb(wkb: Any) -> Geometries:
    with np.errstate(all="ignore"):
        return np.asarray(shapely.from_wkb(np.asarray(wkb, object), on_invalid="fix"), object)


def _has_curves(wkb: pa.Array) -> bool:
    starts = pc.unique(pc.binary_slice(wkb, 0, 5)).drop_null().to_pylist()
    codes = [
        int.from_bytes(start[1:], "little" if start[:1] == b"\1" else "big") for start in starts
    ]
    return any((code & 0xFFFF) % 1000 > _PLAIN_TYPES for code in codes)


def _straightened(found: GdalLayer, name: str, request: Request) -> Geometries:
    """GDAL turns arcs into short lines only when it is read feature by feature."""
    message = f"{name} has curves, which were drawn as short straight lines."
    request.findings.add("curves_straightened", "info", message)
    geometry = _from_wkb(pyogrio.raw.read(found.dataset.path, columns=[], **found.arguments)[2])
    size_limits.VERTICES.check(int(shapely.get_num_coordinates(geometry).sum()), name)
    return geometry


def _records(path: Path) -> int:
    """How many features a file of one a line holds. GDAL skips those that it cannot parse."""
    with path.open("rb") as file:
        start = b"\x1e" if file.peek(1).startswith(b"\x1e") else b""
        return sum(line.startswith(start) and bool(line.strip(b" \t\r\n\x1a")) for line in file)


def _raise_hidden_error(found: GdalLayer) -> None:
    """At damage an Arrow stream just ends. Reading feature by feature meets the error itself."""
    if found.suffix in _OPENSTREETMAP:  # counting parses it once, and reading would twice
        arguments = {name: value for name, value in found.arguments.items() if name != "where"}
        pyogrio.read_info(found.dataset.path, force_feature_count=True, **arguments)
    else:
        pyogrio.raw.read(found.dataset.path, columns=[], **found.arguments)


def _note_missing(count: int, found: GdalLayer, name: str, request: Request) -> None:
    """A shapefile keeps deleted rows, marked with a star. Any other shortfall is damage."""
    if found.suffix == ".shp" and _starred_rows(found.dataset) >= count:
        message = f"{name} holds {count:,} rows that are marked as deleted. They were not read."
        request.findings.add("deleted_rows", "info", message)
        return
    raise InputError(
        f"{request.flag}: {name} is damaged or cut short: {count:,} of its features cannot be "
        "read. Download or export it again."
    )


def _starred_rows(dataset: Dataset) -> int:
    path = dataset.path.with_suffix(".dbf")
    if not path.exists():
        return 0
    data = np.memmap(path, np.uint8, "r")
    start, width = data[8:12].view("<u2")
    return int((data[start :: max(width, 1)] == ord("*")).sum())


def _without_plain_ids(table: pa.Table, id_name: str) -> pa.Table:
    """Feature ids stay as a column only where they say more than the order of the rows."""
    ids = np.asarray(table.column(0))
    is_counting = np.array_equal(ids, np.arange(1, len(ids) + 1))
    is_plain = id_name.lower() in ("", "ogc_fid") or (id_name.lower() == "fid" and is_counting)
    is_repeated = table.column_names.count(table.column_names[0]) > 1
    return table.remove_column(0) if is_plain or is_repeated else table
