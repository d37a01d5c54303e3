"""Mend the geometries that can safely be mended, set the others aside, and report both."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from shapely import GeometryType

from geosteiner.errors import InputError
from geosteiner.graph.arrays import Bools, Floats
from geosteiner.inputs.features import Features, Request
from geosteiner.inputs.findings import Findings, Severity
from geosteiner.inputs.layer import Geometries, Layer
from geosteiner.inputs.sources import Shape

_SHAPES: tuple[Shape, ...] = ("point", "line", "polygon")  # by dimension
_MULTI = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)
_MOST_LISTED = 1000  # findings of one kind in one layer; the rest are counted in one more


def report(
    layer: Layer,
    rows: Bools,
    findings: Findings,
    code: str,
    severity: Severity,
    fault: str,
    *,
    placed: bool = True,
) -> None:
    """One finding for each of the `rows`, which ends in the words `fault`."""
    chosen = np.flatnonzero(rows)
    listed, rest = chosen[:_MOST_LISTED], len(chosen) - _MOST_LISTED
    each = int(layer.flag in ("--customers", "--producers"))
    messages = [f"In {layer.name}, {layer.row_name(row)} {fault}" for row in listed]
    where = layer.geometry[listed] if placed else None
    findings.add(code, severity, messages, where, customers=each, crs=layer.crs)
    if rest > 0:
        message = f"In {layer.name}, each of {rest:,} more features {fault}"
        findings.add(code, severity, message, customers=each * rest)


def without(layer: Layer, rows: Bools) -> Layer:
    """The layer with no geometry in `rows`."""
    if not rows.any():
        return layer
    geometry = layer.geometry.copy()
    geometry[rows] = None
    return replace(layer, geometry=geometry)


def shapes_in(geometry: Geometries) -> set[str]:
    parts = shapely.get_parts(
        geometry[shapely.get_type_id(geometry) == GeometryType.GEOMETRYCOLLECTION]
    )
    dimensions = np.unique(shapely.get_dimensions(np.concatenate([geometry, parts])))
    return {_SHAPES[dimension] for dimension in dimensions if dimension >= 0}


def rows_with(geometry: Geometries, marked_vertices: Bools) -> Bools:
    """The rows that have one of the marked vertices."""
    rows = np.zeros(len(geometry), np.bool_)
    if marked_vertices.any():
        rows[shapely.get_coordinates(geometry, return_index=True)[1][marked_vertices]] = True
    return rows


def refuse_unusable(found: Features, request: Request) -> None:
    if not (shapely.get_num_coordinates(found.geometry) > 0).any():
        what = "no feature with a geometry" if len(found.table) else "no features"
        raise InputError(
            f"{request.flag}: {found.table.name} has {what}. Give a layer of {request.wanted}."
        )


def tidy(layer: Layer, request: Request) -> Layer:
    """Leave only flat geometries of the wanted shapes, with finite coordinates."""
    geometry, findings = layer.geometry.copy(), request.findings
    raised = shapely.get_coordinate_dimension(geometry) > 2
    geometry[raised] = shapely.force_2d(geometry[raised])
    unusable = rows_with(geometry, ~np.isfinite(shapely.get_coordinates(geometry)).all(axis=1))
    unusable |= shapely.is_missing(geometry) | shapely.is_empty(geometry)
    geometry[unusable] = None
    refuse_unusable(Features(layer, geometry), request)
    layer = replace(layer, geometry=geometry)
    fault = "has no usable geometry or coordinates, and was left out."
    report(layer, unusable, findings, "no_geometry", "warning", fault, placed=False)

    found = shapes_in(geometry)
    layer = _unwrapped(_outlines_closed(layer, request), request)
    wanted = [_SHAPES.index(shape) for shape in request.shapes]
    wrong = ~np.isin(shapely.get_dimensions(layer.geometry), wanted) & ~unusable
    if (wrong | unusable).all():
        raise InputError(
            f"{layer.flag} needs {request.wanted}, and {layer.name} holds "
            f"{' and '.join(f'{shape}s' for shape in sorted(found))}. Give another layer."
        )
    fault = f"is not among the {request.wanted} that {layer.flag} takes, and was left out."
    report(layer, wrong, findings, "wrong_geometry", "warning", fault)
    return without(layer, wrong)


def _outlines_closed(layer: Layer, request: Request) -> Layer:
    """Drawings have no polygons: a building is a line that ends where it starts."""
    if "polygon" not in request.shapes or "line" in request.shapes:
        return layer
    geometry = layer.geometry.copy()
    rings = shapely.get_num_points(geometry) > 3
    rings[rings] = shapely.is_closed(geometry[rings])
    if rings.any():
        points, ring = shapely.get_coordinates(geometry[rings], return_index=True)
        geometry[rings] = shapely.polygons(shapely.linearrings(points, indices=ring))
        message = f"In {layer.name}, {rings.sum():,} closed lines were taken as outlines."
        request.findings.add("closed_lines", "info", message)
    return replace(layer, geometry=geometry)


def _unwrapped(layer: Layer, request: Request) -> Layer:
    """Turn each collection into its parts of the highest wanted dimension."""
    geometry = layer.geometry.copy()
    rings = shapely.get_type_id(geometry) == GeometryType.LINEARRING
    geometry[rings] = shapely.from_wkb(shapely.to_wkb(geometry[rings]))  # WKB has only lines
    rows = np.flatnonzero(shapely.get_type_id(geometry) == GeometryType.GEOMETRYCOLLECTION)
    parts, owner = geometry[rows], rows
    while (shapely.get_type_id(parts) >= GeometryType.MULTIPOINT).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        owner = owner[index]
    dimensions = np.where(shapely.is_empty(parts), -1, shapely.get_dimensions(parts))
    kept = np.full(len(geometry), -1)
    for dimension in sorted(_SHAPES.index(shape) for shape in request.shapes):
        if (chosen := dimensions == dimension).any():
            _MULTI[dimension](parts[chosen], indices=owner[chosen], out=geometry)
            kept[owner[chosen]] = dimension
    trimmed = np.zeros(len(geometry), np.bool_)
    trimmed[owner[(dimensions != kept[owner]) & (kept[owner] >= 0)]] = True
    layer = replace(layer, geometry=geometry)
    fault = "mixes shapes. Only its parts of one wanted shape were kept."
    report(layer, trimmed, request.findings, "mixed_geometry", "info", fault)
    return layer


def made_valid(layer: Layer, findings: Findings) -> Layer:
    """Mend outlines that cross themselves. One with no area becomes a point."""
    invalid = shapely.get_dimensions(layer.geometry) == 2
    invalid[invalid] = ~shapely.is_valid(layer.geometry[invalid])
    if not invalid.any():
        return layer
    broken = layer.geometry[invalid]
    mended = shapely.make_valid(broken, method="structure", keep_collapsed=False)
    flat = shapely.is_empty(mended)
    mended[flat] = shapely.points(first_vertices(broken[flat]))
    geometry = layer.geometry.copy()
    geometry[invalid] = mended
    layer = replace(layer, geometry=geometry)
    fault = "had an outline that crossed itself or had no area, and was mended."
    report(layer, invalid, findings, "invalid_geometry", "info", fault)
    return layer


def first_vertices(geometry: Geometries) -> Floats:
    """A place on each geometry, or nan. Unlike a centre, it is right across the antimeridian."""
    counts = shapely.get_num_coordinates(geometry)
    places = np.full((len(geometry), 2), np.nan)
    places[counts > 0] = shapely.get_coordinates(geometry)[(np.cumsum(counts) - counts)[counts > 0]]
    return places


def report_repeats(layer: Layer, findings: Findings) -> None:
    """Note the rows that equal an earlier one. All are kept: two flats may share a door."""
    x, y = first_vertices(layer.geometry).T
    rows = np.flatnonzero(pd.Series(x + 1j * y).duplicated(keep=False).to_numpy() & ~np.isnan(x))
    if not len(rows):
        return
    suspects = layer.frame.iloc[rows].set_axis(range(layer.frame.shape[1]), axis=1)
    for position in suspects.select_dtypes(exclude=["number", "bool", "string"]):
        suspects[position] = [repr(cell) for cell in suspects[position]]  # it may be unhashable
    repeated = np.zeros(len(layer), np.bool_)
    repeated[rows] = suspects.assign(wkb=shapely.to_wkb(layer.geometry[rows])).duplicated()
    fault = "repeats an earlier one in its place and all its values. Both count."
    report(layer, repeated, findings, "repeated_feature", "info", fault)
