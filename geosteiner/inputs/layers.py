"""Read a layer from whatever the user gave."""

from __future__ import annotations

import os
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from geosteiner.inputs import positions, repair, size_limits
from geosteiner.inputs.features import Features, Request
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layer import Layer
from geosteiner.inputs.sources import LayerSource, Shape, parse_layer
from geosteiner.inputs.table import Table
from geosteiner.inputs.vector_files import from_frame, read_file


def read_layer(
    source: LayerSource,
    flag: str,
    shapes: Sequence[Shape],
    findings: Findings,
    *,
    encoding: str | None = None,
    input_crs: str | None = None,
) -> Layer:
    """A layer in its own CRS. `project_layers` brings it to the working one, and makes it valid."""
    request = Request(flag, tuple(shapes), findings, encoding)
    found = _features(source, request)
    table = found.table
    size_limits.VERTICES.check(int(shapely.get_num_coordinates(found.geometry).sum()), table.name)
    repair.refuse_unusable(found, request)
    layer = Layer(
        **vars(table),
        geometry=found.geometry,
        crs=positions.stated_crs(found.crs, input_crs, table.name, flag),
        flag=flag,
        typed=found.typed,
    )
    layer = repair.tidy(layer, request)
    layer = positions.without_null_island(layer, findings)
    layer = positions.within_range(layer, input_crs, findings)
    repair.report_repeats(layer, findings)
    return layer


def _features(source: LayerSource, request: Request) -> Features:
    if isinstance(source, (str, os.PathLike)):
        return read_file(parse_layer(source), request)
    if isinstance(source, tuple):
        table = Table(name=f"the position {source[0]},{source[1]}", frame=pd.DataFrame(index=[0]))
        return Features(table, np.array([shapely.Point(source)]), "EPSG:4326", typed=True)
    return from_frame(source, f"the {request.flag.removeprefix('--')} layer", request.flag)
