"""Find the layer that is meant in a file, an archive or a folder, and read it."""

from __future__ import annotations

import json
import re
import tempfile
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geosteiner.errors import InputError, listing
from geosteiner.inputs import osm, size_limits
from geosteiner.inputs.datasets import Dataset, find_datasets, gdal_offline
from geosteiner.inputs.features import Features, Request
from geosteiner.inputs.gdal_layers import GdalLayer, read_gdal_layer
from geosteiner.inputs.point_tables import read_point_table
from geosteiner.inputs.repair import shapes_in
from geosteiner.inputs.sources import LayerPath, existing_file
from geosteiner.inputs.spelling import did_you_mean, folded, quoted
from geosteiner.inputs.table import Table
from geosteiner.inputs.tables import is_table

PART_KEY = "geosteiner:part"  # marks the part of a layer that a batch cut out for one area

_UNREADABLE = (DataSourceError, DataLayerError, pa.ArrowException, OSError, UnicodeError)
_DECLARED_SHAPES = {"point": "point", "line": "line", "curve": "line", "polygon": "polygon"}


def read_file(named: LayerPath, request: Request) -> Features:
    path = existing_file(named.path, request.flag, folder_too=True)
    if is_table(path) and path.is_file():
        return read_point_table(str(named), request)
    with tempfile.TemporaryDirectory(prefix="geosteiner-") as scratch, gdal_offline(Path(scratch)):
        try:
            return _read_meant(find_datasets(path, Path(scratch)), named, request)
        except _UNREADABLE as error:
            raise InputError(
                f"{request.flag}: {path.name} cannot be read as a layer: {_cause(error)}. Check "
                "that it opens in a GIS, or export it again as a GeoPackage."
            ) from None


def from_frame(frame: Any, name: str, flag: str) -> Features:
    """The features of a GeoDataFrame or a GeoSeries, which is left as it is."""
    if isinstance(frame, gpd.GeoSeries):
        frame = gpd.GeoDataFrame(geometry=frame)
    if frame.active_geometry_name not in frame.columns:
        raise InputError(f"{flag}: {name} has no geometry column. Call set_geometry on it.")
    size_limits.FEATURES.check(len(frame), name)
    attributes = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    is_named = all(level is not None and level not in frame.columns for level in frame.index.names)
    attributes = attributes.reset_index(drop=not is_named).rename(columns=str)
    table = Table(name=name, frame=attributes)
    return Features(table, np.array(frame.geometry.array, object), frame.crs)


def _cause(error: Exception) -> str:
    text = str(error)
    if "not recognized as" in text:
        return "its format is not known, or it is damaged"
    text = re.sub(r"^\S+\.cpp, \d+: ", "", text)  # a place in GDAL's own source
    return re.sub(r"\s+", " ", text)[:300].rstrip(". ")


def _read_meant(datasets: list[Dataset], named: LayerPath, request: Request) -> Features:
    layer = named.layer
    if layer is not None and (chosen := [one for one in datasets if _is_called(one, layer)]):
        is_member = len(datasets) > 1 or datasets[0].name != named.path.name
        datasets, layer = (chosen, None) if is_member else (datasets, layer)
    if len(datasets) == 1:
        only = datasets[0]
        if is_table(only.path):
            return read_point_table(str(LayerPath(only.path, layer)), request)
        if only.path.suffix.lower() in (".parquet", ".geoparquet"):
            return _read_parquet(only.path, named.name, request.flag)
        if osm.has_theme(only, layer, request.flag):
            return osm.read_theme(only, named.name, request)
        if only.path.suffix.lower() == ".dxf" and layer not in (None, "entities"):
            drawing = read_gdal_layer(GdalLayer(only, "entities"), named.name, request)
            return _drawing_layer(drawing, named, request.flag)
    found = _choose(_layers(datasets), replace(named, layer=layer), request)
    return read_gdal_layer(found, named.name, request)


def _is_called(dataset: Dataset, name: str) -> bool:
    path = PurePosixPath(dataset.name)
    return folded(name) in map(folded, (path, path.name, path.with_suffix(""), path.stem))


def _layers(datasets: list[Dataset]) -> dict[str, GdalLayer]:
    """The layers with geometry, by the name that a user would give."""
    layers = []
    for dataset in datasets:
        try:
            listed = pyogrio.list_layers(dataset.path)
        except _UNREADABLE:
            if len(datasets) == 1:  # among many, it may be a file of notes
                raise
            continue
        layers += [GdalLayer(dataset, name, kind) for name, kind in listed if kind]
    names = [found.layer for found in layers]
    return {
        found.layer if names.count(found.layer) == 1 else found.dataset.name: found
        for found in layers
    }


def _choose(layers: dict[str, GdalLayer], named: LayerPath, request: Request) -> GdalLayer:
    flag, file = request.flag, named.path.name
    if not layers:
        raise InputError(f"{flag}: {file} holds no layer with geometry. Give a file of features.")
    if named.layer is not None:
        matches = [name for name in layers if folded(name) == folded(named.layer)]
        if not matches:
            raise InputError(
                f"{flag}: {file} has no layer {quoted(named.layer)}."
                f"{did_you_mean(named.layer, layers)} Its layers: {listing(list(layers))}."
            )
        return layers[named.layer if named.layer in layers else matches[0]]
    if len(layers) == 1:
        return next(iter(layers.values()))
    fitting = [name for name, found in layers.items() if _shapes(found) & set(request.shapes)]
    if not fitting:
        raise InputError(
            f"{flag}: {file} has no layer of {request.wanted}. Its layers: "
            f"{listing(list(layers))}. Give a file that has one."
        )
    if len(fitting) > 1:
        raise InputError(
            f"{flag}: {file} has several layers of {request.wanted}: {listing(fitting)}. "
            f"Name one, as in {file}:{fitting[0]}."
        )
    return layers[fitting[0]]


def _shapes(found: GdalLayer) -> set[str]:
    declared = str(found.declared_type).lower()
    shapes = {shape for word, shape in _DECLARED_SHAPES.items() if word in declared}
    return shapes or shapes_in(found.sample())


def _drawing_layer(drawing: Features, named: LayerPath, flag: str) -> Features:
    """GDAL sees a drawing as one layer, with the drawing's own layers as an attribute."""
    names = drawing.table.column("Layer").astype("string").fillna("")
    chosen = (names.str.casefold() == str(named.layer).casefold()).to_numpy(np.bool_)
    if not chosen.any():
        raise InputError(
            f"{flag}: {named.path.name} has no layer {quoted(named.layer)}. Its layers: "
            f"{listing(sorted(names.unique()))}."
        )
    table = replace(drawing.table, frame=drawing.table.frame[chosen].reset_index(drop=True))
    return replace(drawing, table=table, geometry=drawing.geometry[chosen])


def _read_parquet(path: Path, name: str, flag: str) -> Features:
    from pyarrow import parquet

    metadata = parquet.read_metadata(path)
    size_limits.FEATURES.check(metadata.num_rows, name)
    groups = (metadata.row_group(group) for group in range(metadata.num_row_groups))
    size_limits.UNPACKED_BYTES.check(sum(group.total_byte_size for group in groups), name)
    try:
        features = from_frame(gpd.read_parquet(path), name, flag)
        part = json.loads(metadata.metadata.get(PART_KEY.encode(), "null"))
        if part is not None:
            rows = features.table.frame[part["rows"]].to_numpy(np.int64)
            features = replace(
                features, table=replace(features.table, name=part["of"], cut_from=rows)
            )
        return features
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{flag}: {name} is Parquet without valid GeoParquet metadata. Export it as GeoParquet."
        ) from None
