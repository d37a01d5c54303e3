"""The roads and the buildings of an OpenStreetMap extract."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from geosteiner.errors import InputError
from geosteiner.inputs.datasets import Dataset
from geosteiner.inputs.features import Features, Request
from geosteiner.inputs.gdal_layers import GdalLayer, read_gdal_layer

# Tagged as highways, but no way on the ground.
_NO_ROADS = "'proposed', 'planned', 'abandoned', 'razed', 'corridor', 'elevator', 'platform', 'no'"
_ROAD_TAGS = ("osm_id", "name", "highway", "bridge", "tunnel", "layer", "surface")
_BUILDING_TAGS = (
    *("osm_id", "name", "building", "building:levels", "building:flats"),
    *("addr:street", "addr:housenumber", "addr:postcode"),
)
_THEMES = {
    "--streets": ("lines", f"highway IS NOT NULL AND highway NOT IN ({_NO_ROADS})", _ROAD_TAGS),
    "--customers": ("multipolygons", "building IS NOT NULL AND building <> 'no'", _BUILDING_TAGS),
}


def has_theme(dataset: Dataset, layer: str | None, flag: str) -> bool:
    is_osm = dataset.path.suffix.lower() in (".osm", ".pbf")
    return is_osm and flag in _THEMES and layer in (None, _THEMES[flag][0])


def read_theme(dataset: Dataset, name: str, request: Request) -> Features:
    layer, where, tags = _THEMES[request.flag]
    features = read_gdal_layer(GdalLayer(dataset, layer, where=where), name, request)
    frame = features.table.frame
    if not len(frame):
        what = "roads" if layer == "lines" else "buildings"
        raise InputError(f"{request.flag}: {name} has no {what}. Give an extract that has.")
    if "osm_way_id" in frame:
        frame = frame.assign(osm_id=frame["osm_id"].fillna(frame["osm_way_id"]))
    columns = {tag.replace(":", "_"): _tag(frame, tag) for tag in tags}
    return replace(features, table=replace(features.table, frame=pd.DataFrame(columns)))


def _tag(frame: pd.DataFrame, tag: str) -> pd.Series:
    if tag in frame:
        return frame[tag]
    values = frame["other_tags"].astype("string").str.extract(rf'"{tag}"=>"((?:[^"\\]|\\.)*)"')[0]
    return values.str.replace(r"\\(.)", r"\1", regex=True)
