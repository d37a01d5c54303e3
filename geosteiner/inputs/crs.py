"""Choose a CRS that is true in ground metres, and bring every layer to it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import TransverseMercatorConversion

from geosteiner.errors import InputError
from geosteiner.graph.arrays import Floats
from geosteiner.inputs import globe
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layer import Layer
from geosteiner.inputs.repair import made_valid, report, rows_with, without

MOST_SCALE_ERROR = 0.002

_STEP_M = 100.0
_WGS84 = Geod(ellps="WGS84")


def project_layers(
    layers: Sequence[Layer | None], crs: str | None, findings: Findings
) -> tuple[CRS, list[Any]]:
    """The working CRS, and each layer in it. The first layer is the main one; None stays None."""
    main, *others = (layer for layer in layers if layer is not None)
    others = [globe.brought_near(layer, main, findings) for layer in others]
    places = globe.extent([main] if globe.has_lines(main) else [main, *others])
    working = _chosen(main, places, findings) if crs is None else _demanded(crs, places)
    projected = (to_crs(layer, working, findings) for layer in (main, *others))
    return working, [None if layer is None else next(projected) for layer in layers]


def to_crs(layer: Layer, crs: CRS, findings: Findings) -> Layer:
    if layer.crs != crs:
        geometry = shapely.transform(layer.geometry, globe.projection(layer.crs, crs))
        lost = rows_with(geometry, ~np.isfinite(shapely.get_coordinates(geometry)).all(axis=1))
        fault = "lies too far from the rest to be drawn on one map, and was left out."
        report(layer, lost, findings, "stray_point", "warning", fault, placed=False)
        layer = without(replace(layer, geometry=geometry), lost)
    return made_valid(replace(layer, crs=crs), findings)


def crs_name(crs: CRS) -> str:
    """A text that --crs takes: a code if the CRS was given by one, or else its WKT."""
    identifier = crs.to_json_dict().get("id")
    return f"{identifier['authority']}:{identifier['code']}" if identifier else str(crs.to_wkt())


def scale_error(crs: CRS, places: Floats) -> float:
    """The worst share by which a length in `crs` is wrong, at any of the lon/lat `places`."""
    project = globe.projection(globe.LON_LAT, crs)
    starts = np.repeat(places, 4, axis=0)
    bearings = np.tile([0.0, 45.0, 90.0, 135.0], len(places))
    lon, lat, _ = _WGS84.fwd(starts[:, 0], starts[:, 1], bearings, np.full(len(starts), _STEP_M))
    with np.errstate(invalid="ignore"):
        lengths = np.hypot(*(project(np.column_stack([lon, lat])) - project(starts)).T)
    return float(np.nan_to_num(np.abs(lengths / _STEP_M - 1), nan=np.inf, posinf=np.inf).max())


def _is_in_metres(crs: CRS) -> bool:
    return crs.is_projected and all(axis.unit_conversion_factor == 1 for axis in crs.axis_info[:2])


def _chosen(main: Layer, places: Floats, findings: Findings) -> CRS:
    if _is_in_metres(main.crs) and scale_error(main.crs, places) < MOST_SCALE_ERROR:
        return main.crs
    lon, lat = globe.middle(places)
    utm = CRS.from_epsg((32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60)
    if scale_error(utm, places) < MOST_SCALE_ERROR:
        return utm
    # Shrinking the middle by half the error at the edges halves the worst error.
    error = scale_error(_transverse_mercator(lon, lat, 1.0), places)
    local = _transverse_mercator(lon, lat, round(1 - min(error, 0.02) / 2, 5))
    if (error := scale_error(local, places)) >= MOST_SCALE_ERROR:
        message = (
            f"{main.name} is too wide for any flat map: lengths may be wrong by {error:.1%}. "
            "Plan its regions apart."
        )
        findings.add("scale_error", "warning", message)
    return local


def _transverse_mercator(lon: float, lat: float, scale: float) -> CRS:
    lon, lat = round(lon, 2), round(lat, 2)
    conversion = TransverseMercatorConversion(lat, lon, 1e6, 1e6, scale)
    name = f"WGS 84 / Transverse Mercator at {lon:g},{lat:g}"
    return CRS(ProjectedCRS(conversion, name, geodetic_crs=globe.LON_LAT).to_wkt())


def _demanded(name: str, places: Floats) -> CRS:
    crs = CRS.from_user_input(name).to_2d()
    cure = "Leave --crs out to have a true one chosen, or name a local CRS in metres."
    if not _is_in_metres(crs):
        raise InputError(f"--crs: {crs.name} is not in metres. {cure}")
    if (error := scale_error(crs, places)) >= MOST_SCALE_ERROR:
        by = f"by {error:.1%}" if error < 10 else "many times over"
        raise InputError(f"--crs: lengths in {crs.name} are wrong {by} where the data lies. {cure}")
    return crs
