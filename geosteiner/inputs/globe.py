"""Where layers lie on the Earth, and whether they lie together.

Places are compared as points in space, so the antimeridian and the poles need no care.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from geosteiner.errors import InputError
from geosteiner.graph.arrays import Floats, floats
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layer import Layer
from geosteiner.inputs.positions import swapped
from geosteiner.inputs.repair import first_vertices

LON_LAT = CRS.from_epsg(4326)

_RADIUS_KM = 6371.0
_FAR_FROM_STREETS_KM = 100.0
_FAR_FROM_POINTS_KM = 300.0  # an offshore field may lie this far from its terminal
_OUTLIER_KM = 1000.0
_SAMPLE = 2000


@functools.lru_cache(maxsize=32)
def projection(source: CRS, target: CRS) -> Callable[[Floats], Floats]:
    """A function from rows of x and y to the same in `target`; infinite where there are none."""
    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(
            f"there is no way from the CRS {source.name} to {target.name}. Assign the layer its "
            "true CRS in a GIS."
        ) from None

    def project(places: Floats) -> Floats:
        x, y = places.T.tolist() if len(places) == 1 else places.T  # one row would be a scalar
        return np.column_stack(transformer.transform(x, y))

    return project


def has_lines(layer: Layer) -> bool:
    return bool((shapely.get_dimensions(layer.geometry) == 1).any())


def extent(layers: Sequence[Layer]) -> Floats:
    """Some lon/lat places that span the layers, without the few that lie far from the rest."""
    places = np.concatenate([_sample(layer) for layer in layers])
    points = _in_space(places)
    away = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    return floats(places[away <= max(_OUTLIER_KM, np.quantile(away, 0.9))])


def middle(places: Floats) -> tuple[float, float]:
    points = _in_space(places)
    x, y, z = (points.min(axis=0) + points.max(axis=0)) / 2
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


def brought_near(layer: Layer, main: Layer, findings: Findings) -> Layer:
    """Put right the rows that lie with `main` only if swapped, and refuse a layer far from it."""
    box = _in_space(extent([main]))
    low, high = box.min(axis=0), box.max(axis=0)

    def km_away(places: Floats) -> Floats:
        points = _in_space(projection(layer.crs, LON_LAT)(places))
        gaps = np.linalg.norm(np.maximum(low - points, points - high).clip(0), axis=1)
        return np.asarray(np.nan_to_num(gaps, nan=np.inf, posinf=np.inf))

    most = _FAR_FROM_STREETS_KM if has_lines(main) else _FAR_FROM_POINTS_KM
    places = first_vertices(layer.geometry)
    away = km_away(places)
    fits_swapped = away > most
    fits_swapped[fits_swapped] = km_away(places[fits_swapped, ::-1]) <= most
    # If all rows are swapped, it may be the main layer that is wrong.
    main_is_surer = (layer.typed and not main.typed) or (
        layer.crs.is_geographic and main.crs.is_projected
    )
    if fits_swapped.any() and (main_is_surer or (away <= most).sum() > fits_swapped.sum()):
        return swapped(layer, fits_swapped, findings)
    if away.min() > most and not _surrounds(layer, box):
        raise _far_apart(layer, main, away.min(), bool(fits_swapped.any()))
    return layer


def _surrounds(layer: Layer, points: Floats) -> bool:
    """Whether a long line or a wide polygon comes by, though it starts far away."""
    if (shapely.get_dimensions(layer.geometry) < 1).all():
        return False
    x, y, z = points.mean(axis=0)
    place = np.degrees([[np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]])
    centre = shapely.points(projection(LON_LAT, layer.crs)(place))[0]
    reach = 1.0 if layer.crs.is_geographic else 1000 * _FAR_FROM_STREETS_KM
    with np.errstate(invalid="ignore"):
        return bool(shapely.dwithin(layer.geometry, centre, reach).any())


def _far_apart(layer: Layer, main: Layer, km: float, fits_swapped: bool) -> InputError:
    distance = f"over {km:,.0f} km" if np.isfinite(km) else "far"
    cure = (
        "One of them has its longitude and latitude swapped: longitude comes first."
        if fits_swapped
        else "One of them probably has the wrong CRS. Assign the right one, or check --input-crs."
    )
    return InputError(
        f"{layer.flag}: {layer.name} (CRS {_label(layer.crs)}) lies {distance} from {main.name} "
        f"(CRS {_label(main.crs)}). {cure}"
    )


def _label(crs: CRS) -> str:
    code = crs.to_authority()
    return f"{':'.join(code)}, {crs.name}" if code else str(crs.name)


def _sample(layer: Layer) -> Floats:
    """Lon/lat of some vertices, the outermost among them."""
    vertices = shapely.get_coordinates(layer.geometry)
    if len(vertices):
        outermost = vertices[np.r_[vertices.argmin(axis=0), vertices.argmax(axis=0)]]
        chosen = np.concatenate([vertices[:: len(vertices) // _SAMPLE + 1], outermost])
        places = projection(layer.crs, LON_LAT)(np.unique(chosen, axis=0))
        if (usable := np.isfinite(places).all(axis=1)).any():
            return floats(places[usable])
    raise InputError(
        f"{layer.flag}: {layer.name} lies nowhere on the Earth in its CRS, {_label(layer.crs)}. "
        "Assign the right one, or check --input-crs."
    )


def _in_space(places: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        lon, lat = np.radians(places).T
        flat = np.cos(lat)
        unit = np.column_stack([flat * np.cos(lon), flat * np.sin(lon), np.sin(lat)])
    return floats(_RADIUS_KM * unit)
