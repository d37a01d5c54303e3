"""The map's shapes and values, packed so that a whole city fits in a file that can be mailed.

Shapes are 32-bit whole numbers: for each group in turn, its strokes' point counts, sizes in tenths
of a pixel and rows, then its points in centimetres. Rows and points are differences from the one
before, which gzip shrinks far better. Values are JSON by column, unpacked only at the first click.
"""

from __future__ import annotations

import base64
import gzip
import io
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from matplotlib.image import imsave
from numpy.typing import NDArray

from geosteiner.outputs.geopackage import to_arrow
from geosteiner.outputs.maps.marks import Marks, extent, is_foreground
from geosteiner.outputs.maps.shading import Shading
from geosteiner.outputs.maps.strokes import strokes_of
from geosteiner.outputs.result import Result

_ROUNDED = ("cost", "catalogue_cost", "break_even", "length_m", "distance_m", "drop_m")
_OURS = {  # in the layers that have the user's columns too
    "customers": (
        *("connected", "reason", "prize", "demand", "passed", "break_even", "drop_m"),
        *("distance_m", "hops", "line"),
    ),
    "producers": ("connected", "flow", "distance_m", "line"),
    "existing": ("demand", "length_m"),
}
_LARGEST_EXACT = 2**53  # JavaScript rounds whole numbers above it


def map_data(result: Result, groups: list[Marks], shading: Shading | None) -> dict[str, Any]:
    west, south, east, north = extent(groups)
    centre = np.array([west + east, south + north]) / 2
    arrays: list[NDArray[Any]] = [np.zeros(0)]
    described = []
    for marks in groups:
        strokes = strokes_of(marks)
        rows = strokes.shape if marks.rows is None else marks.rows[strokes.shape]
        points = np.round((strokes.points - centre) * 100).clip(-1e9, 1e9)
        steps = np.diff(points, axis=0, prepend=0).ravel()
        arrays += [strokes.counts, np.round(strokes.size * 10), np.diff(rows, prepend=0), steps]
        described.append(_described(marks) | {"strokes": len(rows), "points": len(points)})
    ground = None
    if shading is not None and result._backdrop.ground is not None:
        corners = np.reshape(result._backdrop.ground.bounds, (2, 2)) - centre
        ground = {"corners": corners[:, ::-1].tolist(), "picture": _picture(shading)}
    layers = dict.fromkeys(marks.layer for marks in groups if marks.layer)
    ours = {layer: _our_columns(result, layer) for layer in layers}
    values = (
        f'"{layer}":[{",".join(_columns(result.layers[layer], ours[layer]))}]' for layer in layers
    )
    return {
        "width": east - west,
        "height": north - south,
        "groups": described,
        "ground": ground,
        "ours": ours,
        "shapes": _packed(np.concatenate(arrays).astype("<i4").tobytes()),
        "values": _packed(f"{{{','.join(values)}}}".encode()),
    }


def data_address(data: bytes, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def _described(marks: Marks) -> dict[str, Any]:
    return {
        "label": marks.label,
        "colour": marks.colour,
        "form": marks.form,
        "layer": marks.layer,
        "shown": not marks.optional,
        "foreground": is_foreground(marks),
    }


def _picture(shading: Shading) -> str:
    file = io.BytesIO()
    imsave(file, shading.pixels, format="png")
    return data_address(file.getvalue(), "image/png")


def _our_columns(result: Result, layer: str) -> list[str]:
    """A user's own column called "cost" or "size" must not be dressed up as one of ours."""
    if layer == "customers" and "phases" in result.layers:
        return [*_OURS[layer], "phase"]
    return list(_OURS.get(layer, result.layers[layer].columns))


def _columns(layer: pd.DataFrame, ours: list[str]) -> Iterator[str]:
    """Each as the JSON of a name and its values, which are those that the GeoPackage gets."""
    table = to_arrow(layer)
    for name, stored in zip(table.column_names, table.columns, strict=True):
        if "binary" in str(stored.type) or stored.null_count == len(stored):
            continue
        column = _for_json(stored)
        digits = 2 if name in _ROUNDED and name in ours else 10
        yield f"[{json.dumps(name)},{column.to_json(orient='values', double_precision=digits)}]"


def _for_json(stored: pa.ChunkedArray) -> pd.Series:
    if pa.types.is_integer(stored.type):
        is_plain = np.nanmax(np.abs(stored.to_numpy().astype(float))) < _LARGEST_EXACT
    else:
        is_plain = pa.types.is_floating(stored.type) or pa.types.is_boolean(stored.type)
    return (stored if is_plain else stored.cast(pa.string())).to_pandas()


def _packed(data: bytes) -> str:
    return base64.b64encode(gzip.compress(data, 4, mtime=0)).decode()
