"""Coordinates that cannot be where they claim: no CRS, swapped axes, or a stray point at 0,0."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from geosteiner.errors import InputError
from geosteiner.graph.arrays import Bools
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layer import Layer
from geosteiner.inputs.repair import report, rows_with, without

_STRAY_DEGREES = 1.0
_STRAY_UNITS = 100_000.0


def stated_crs(stated: Any, input_crs: str | None, name: str, flag: str) -> CRS:
    """The CRS that a layer states, or else the one that the user gave for such layers."""
    for candidate in (stated, input_crs):
        try:
            crs = None if candidate is None else CRS.from_user_input(candidate).to_2d()
        except CRSError:
            continue
        if crs is not None and _is_on_earth(crs):
            return crs
    raise InputError(
        f"{flag}: {name} states no CRS that places it on the Earth. Name its CRS with --input-crs, "
        "as in --input-crs EPSG:25832, or EPSG:4326 for longitude and latitude."
    )


def _is_on_earth(crs: CRS) -> bool:
    return (crs.is_projected or crs.is_geographic) and not crs.name.lower().startswith("undefined")


def swapped(layer: Layer, rows: Bools, findings: Findings) -> Layer:
    """The layer with x and y exchanged in `rows`."""
    geometry = layer.geometry.copy()
    geometry[rows] = shapely.transform(geometry[rows], lambda places: places[:, ::-1])
    layer = replace(layer, geometry=geometry)
    axes = "longitude and latitude" if layer.crs.is_geographic else "x and y"
    if rows.sum() == shapely.is_geometry(geometry).sum():
        message = f"{layer.name} had its {axes} swapped, and they were put right."
        findings.add("swapped_axes", "warning", message, geometry[rows][0], crs=layer.crs)
    else:
        fault = f"had its {axes} swapped, and they were put right."
        report(layer, rows, findings, "swapped_axes", "warning", fault)
    return layer


def within_range(layer: Layer, input_crs: str | None, findings: Findings) -> Layer:
    """Deal with coordinates that are said to be degrees, and cannot be."""
    if not layer.crs.is_geographic:
        return layer
    x, y = np.abs(shapely.get_coordinates(layer.geometry)).T
    beyond = rows_with(layer.geometry, (x > 360) | (y > 90))
    if not beyond.any():
        return layer
    fits_swapped = beyond & ~rows_with(layer.geometry, (x > 90) | (y > 180))
    lost = beyond & ~fits_swapped
    if lost.sum() > shapely.is_geometry(layer.geometry).sum() / 2:
        return _relabelled(layer, lost, input_crs, findings)
    if fits_swapped.any():
        layer = swapped(layer, fits_swapped, findings)
    fault = "has coordinates that are no longitude and latitude, and was left out."
    report(layer, lost, findings, "stray_point", "warning", fault, placed=False)
    return without(layer, lost)


def _relabelled(layer: Layer, lost: Bools, input_crs: str | None, findings: Findings) -> Layer:
    """GeoJSON means degrees unless it says otherwise, and is often written without saying so."""
    crs = None if input_crs is None else stated_crs(None, input_crs, layer.name, layer.flag)
    if crs is None or crs.is_geographic:
        x, y = shapely.get_coordinates(layer.geometry[lost][0])[0]
        raise InputError(
            f"{layer.flag}: {layer.name} should be in longitude and latitude, but has coordinates "
            f"such as {x:.10g}, {y:.10g}. Name their true CRS with --input-crs."
        )
    message = f"{layer.name} cannot be in the degrees that it claims, and was read as {crs.name}."
    findings.add("crs_replaced", "warning", message)
    return replace(layer, crs=crs)


def without_null_island(layer: Layer, findings: Findings) -> Layer:
    """Set aside what lies at 0,0, far from all else: where a failed address search puts it."""
    places = shapely.get_coordinates(layer.geometry)
    at_zero = ~places.any(axis=1)
    if not at_zero.any() or at_zero.all():
        return layer
    nearest = np.abs(places[~at_zero]).max(axis=1).min()
    if nearest < (_STRAY_DEGREES if layer.crs.is_geographic else _STRAY_UNITS):
        return layer
    stray = rows_with(layer.geometry, at_zero)
    fault = "has a point at 0,0, far from the rest, and was left out. Give it its true place."
    report(layer, stray, findings, "stray_point", "warning", fault, placed=False)
    return without(layer, stray)
