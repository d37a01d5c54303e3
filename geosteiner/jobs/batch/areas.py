"""Cut a scenario's layers by area, once, so that each task reads only its own part."""

from __future__ import annotations

import io
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyarrow import parquet

from geosteiner.graph.arrays import NONE, Ints, ints, nones
from geosteiner.inputs.crs import project_layers, to_crs
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.globe import brought_near
from geosteiner.inputs.layer import Layer
from geosteiner.inputs.layers import read_layer
from geosteiner.inputs.repair import report
from geosteiner.inputs.vector_files import PART_KEY
from geosteiner.jobs import kinds
from geosteiner.jobs.batch.fingerprints import digest
from geosteiner.jobs.batch.options import BatchOptions
from geosteiner.jobs.common_options import MapOptions
from geosteiner.jobs.options import declared
from geosteiner.outputs.frames import free_names
from geosteiner.outputs.geopackage import to_arrow
from geosteiner.outputs.safe_files import replacing

# Barriers stay whole, since a route may leave the margin. Rasters are read by window.
CUT_LAYERS = ("streets", "customers", "producers", "existing", "source", "sink")

_SERVED = ("customers", "producers")


@dataclass(frozen=True)
class Part:
    """What an area changes in a scenario."""

    layers: dict[str, Path | None]
    problem: str | None = None  # why it cannot be run
    is_empty: bool = False
    free_standing: bool = False
    note: str | None = None


def read_areas(
    batch: BatchOptions, like: MapOptions, findings: Findings
) -> tuple[Layer, list[str]]:
    """The polygons and their names."""
    assert batch.areas is not None
    settings = {"encoding": like.encoding, "input_crs": like.input_crs}
    areas = read_layer(batch.areas, "--areas", ("polygon",), findings, **settings)
    numbers = pd.Series(np.arange(1, len(areas) + 1)).astype("string")
    if batch.area_name is not None:
        names = areas.column(batch.area_name, "--area-name")
    else:
        names = next((one for one in map(areas.find, ("name", "id")) if one is not None), numbers)
    return areas, names.astype("string").fillna(numbers).tolist()


def cutting_key(options: MapOptions) -> str:
    """Runs with the same key have the same parts."""
    names = [*CUT_LAYERS, "encoding", "input_crs"]
    return repr([[getattr(options, name, None) for name in names], _numeric_fields(options)])


def cut(options: MapOptions, areas: Layer, batch: BatchOptions, findings: Findings) -> list[Part]:
    layers = _read(options, findings)
    # This CRS serves only to sort features into areas. Each run chooses its own.
    crs, projected = project_layers(list(layers.values()), None, Findings())
    polygons = to_crs(brought_near(areas, projected[0], findings), crs, findings).geometry
    files = {}
    for (name, layer), shapes in zip(layers.items(), projected, strict=True):
        if name in _SERVED:
            rows = _members(layer, shapes.geometry, polygons, findings)
        else:
            rows = _neighbours(name, shapes.geometry, polygons, batch.margin)
        files[name] = _write_parts(layer, name, rows, batch.output / "inputs")
    return [
        _part({name: paths[area] for name, paths in files.items()}) for area in range(len(areas))
    ]


def _part(layers: dict[str, Path | None]) -> Part:
    lacking = {name for name, path in layers.items() if path is None}
    roots = layers.keys() & {"existing", "source"}
    if lacking & set(_SERVED):
        return Part(layers, is_empty=True, note="nobody to connect lies in this area")
    if "streets" in lacking:
        return Part(layers, "no street is within --margin of this area. Widen it.")
    if roots <= lacking and "sink" not in layers:
        return Part(layers, free_standing=True, note="planned free-standing: it has no root")
    if "source" in lacking:
        return Part(layers, note="no source is near: distances count from the existing network")
    return Part(layers)


def _numeric_fields(options: MapOptions) -> list[tuple[str, str, str]]:
    """The layer, the field and the flag of each option that takes its numbers from a field."""
    return [
        (each.kind.of, value, each.flag)
        for each in declared(type(options))
        if isinstance(each.kind, kinds.NumberOrField)
        and isinstance(value := getattr(options, each.name), str)
    ]


def _read(options: MapOptions, findings: Findings) -> dict[str, Layer]:
    layers: dict[str, Layer] = {}
    for name in CUT_LAYERS:
        if hasattr(options, name) and (layer := options.read(name, findings)) is not None:
            main = next(iter(layers.values()), None)
            layers[name] = layer if main is None else brought_near(layer, main, findings)
    # Text becomes numbers here: a part alone might not show which decimal mark the file uses.
    for name, field, flag in _numeric_fields(options):
        if (layer := layers.get(name)) is not None:
            amounts = {layer.column(field, flag).name: layer.amounts(field, flag, blank=np.nan)}
            layers[name] = replace(layer, frame=layer.frame.assign(**amounts))
    return layers


def _members(layer: Layer, shapes: Any, polygons: Any, findings: Findings) -> list[Ints]:
    """Each row goes to the first polygon that it lies in or on."""
    area, row = shapely.STRtree(shapely.point_on_surface(shapes)).query(polygons, "intersects")
    owner = nones(len(layer))
    rows, first = np.unique(row, return_index=True)
    owner[rows] = area[first]
    outside = (owner == NONE) & shapely.is_geometry(shapes)
    report(
        layer, outside, findings, "outside_areas", "warning", "lies in no area, and is in no run."
    )
    return _grouped(owner[rows], rows, len(polygons))


def _neighbours(name: str, shapes: Any, polygons: Any, margin: float) -> list[Ints]:
    tree = shapely.STRtree(shapes)
    if name == "sink":  # a gathering network must end somewhere, however far that is
        area, row = tree.query_nearest(polygons)
    else:
        area, row = tree.query(polygons, "dwithin", margin)
    return _grouped(area, row, len(polygons))


def _grouped(area: Any, row: Any, count: int) -> list[Ints]:
    order = np.lexsort((row, area))
    return np.split(ints(row[order]), np.searchsorted(area[order], np.arange(1, count)))


def _write_parts(layer: Layer, name: str, groups: list[Ints], folder: Path) -> list[Path | None]:
    """GeoParquet files that are named by their content, so that an unchanged one stays as it is."""
    table = to_arrow(layer.frame)
    columns = dict(zip(table.column_names, table.columns, strict=True))
    part = {"of": layer.name, "rows": free_names(["input_row"], columns)[0]}
    columns[part["rows"]] = np.arange(len(layer))
    columns["geometry"] = pa.array(shapely.to_wkb(layer.geometry), pa.large_binary())
    column = {"encoding": "WKB", "geometry_types": [], "crs": layer.crs.to_json_dict()}
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": column}}
    table = pa.table(columns, metadata={"geo": json.dumps(geo), PART_KEY: json.dumps(part)})

    def write(rows: Ints) -> Path:
        parquet.write_table(table.take(rows), buffer := io.BytesIO())
        path = folder / f"{name}-{digest(buffer.getvalue())}.parquet"
        if not path.exists():
            folder.mkdir(parents=True, exist_ok=True)
            with replacing(path) as draft:
                draft.write_bytes(buffer.getvalue())
        return path

    return [write(rows) if len(rows) else None for rows in groups]
