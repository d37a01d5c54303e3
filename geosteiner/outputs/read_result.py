"""Open a written result again."""

from __future__ import annotations

import tempfile
from pathlib import Path

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geosteiner.errors import InputError
from geosteiner.inputs.datasets import gdal_offline, plain_path
from geosteiner.inputs.sources import PathSource, existing_file
from geosteiner.inputs.stored_run import read_stored_run
from geosteiner.outputs.result import Result


def read_result(path: PathSource) -> Result:
    """Open a GeoPackage that `plan`, `gather` or `check` wrote.

    Raises:
        InputError: It is no such file, or it is in a format newer than this version reads.
    """
    file = existing_file(path, "read_result")
    stored = read_stored_run(file)
    with tempfile.TemporaryDirectory() as scratch, gdal_offline(Path(scratch)):
        try:
            readable = plain_path(file, Path(scratch))
            layers = {name: _read(readable, name) for name in stored.layers}
        except (DataLayerError, DataSourceError) as error:
            raise InputError(
                f"{file.name} has lost a part of its result: {error}. Run it again."
            ) from None
    result = Result(layers, stored.summary)
    result.command, result.options, result.path = stored.command, stored.options, file
    return result


def _read(path: Path, layer: str) -> object:
    frame = pyogrio.read_dataframe(path, layer=layer, use_arrow=True)
    info = pyogrio.read_info(path, layer=layer)
    for name, kind in zip(info["fields"], info["dtypes"], strict=True):
        if kind.startswith("int") and frame[name].dtype.kind == "f":  # it has nulls
            frame[name] = frame[name].astype("Int64")
    return frame
