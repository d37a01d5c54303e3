"""Bring one raster onto the working grid, and keep the true outline of what it forbids."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from rasterio.transform import Affine
from rasterio.warp import Resampling, reproject
from rasterio.windows import Window

from geosteiner.graph.arrays import Bools, Floats, bools, floats
from geosteiner.inputs.raster_multipliers import Multipliers
from geosteiner.inputs.rasters import Raster
from geosteiner.routes.linework import Geometries
from geosteiner.routes.terrain_frame import Frame

_TILE_PIXELS = 1500
_MOST_FENCES = 1_000_000
_LONGEST_RUN = 32  # pixels, over which a row stays straight in another CRS


class Overlay(NamedTuple):
    multiplier: Floats  # by cell
    is_nodata: Bools
    is_closed: Bools  # throughout
    fences: Floats  # in metres
    forbidden: Geometries


def overlay(source: Multipliers, frame: Frame, pixel: float, *, on_streets: bool) -> Overlay:
    """A cell gets the mean of its open pixels. On streets nodata is open, at the plain price."""
    raster, is_aligned = source.raster, frame.is_aligned(source.raster)
    resampling = Resampling.nearest if is_aligned else Resampling.average
    multiplier, is_nodata = np.full(frame.shape, np.nan), np.ones(frame.shape, np.bool_)
    fences, forbidden = [np.empty((0, 4))], [np.empty(0, object)]
    for cells, tile, window in _tiles(raster, frame, pixel):
        values = source.read(window)
        is_closed = np.isinf(values) if on_streets else ~np.isfinite(values)
        if on_streets:
            missing = _warped(raster, window, floats(np.isnan(values)), tile, resampling)
            is_nodata[cells] = ~(missing < 0.5)
            values[np.isnan(values)] = 1
        values[is_closed] = np.nan
        multiplier[cells] = _warped(raster, window, values, tile, resampling)
        if is_closed.any() and (on_streets or not is_aligned):
            share = math.prod(tile.shape) / math.prod(frame.shape)
            edges, boxes = _outlined(raster, window, is_closed, max(1000, _MOST_FENCES * share))
            fences.append(edges)
            forbidden.append(boxes)
    is_closed = np.isnan(multiplier) & ~(is_nodata & on_streets)
    if not is_aligned:
        _spread_to_fences(multiplier)
    multiplier[np.isnan(multiplier)] = 1 if on_streets else np.inf
    return Overlay(
        multiplier, is_nodata, is_closed, np.concatenate(fences), np.concatenate(forbidden)
    )


def heights(dem: Raster, frame: Frame, pixel: float) -> Floats:
    """By cell, for pictures."""
    height = np.full(frame.shape, np.nan)
    for cells, tile, window in _tiles(dem, frame, pixel):
        height[cells] = _warped(dem, window, dem.read(window), tile, Resampling.bilinear)
    return height


def _tiles(
    raster: Raster, frame: Frame, pixel: float
) -> Iterator[tuple[tuple[slice, slice], Frame, Window]]:
    """Parts of the frame whose pixels are few enough to hold at once."""
    for cells, tile in frame.tiles(
        int(np.clip(_TILE_PIXELS * pixel / frame.size, 8, _TILE_PIXELS))
    ):
        window = raster.window(tile.bounds, rim=1)
        if window is not None:
            yield cells, tile, window


def _warped(raster: Raster, window: Window, values: Floats, tile: Frame, how: Resampling) -> Floats:
    cells = np.full(tile.shape, np.nan)
    reproject(
        values,
        cells,
        src_transform=raster.transform_of(window),
        src_crs=raster.crs.to_wkt(),
        src_nodata=np.nan,
        dst_transform=Affine(tile.size, 0, tile.west, 0, -tile.size, tile.north),
        dst_crs=raster.working.to_wkt(),
        dst_nodata=np.nan,
        resampling=how,
    )
    return cells


def _spread_to_fences(multiplier: Floats) -> None:
    """Resampling can miss a sliver of open ground, so let the fence decide where it ends."""
    for cells in (multiplier, multiplier.T):
        inner = cells[1:-1]
        np.copyto(inner, np.fmax(cells[2:], cells[:-2]), where=np.isnan(inner))


def _outlined(
    raster: Raster, window: Window, is_closed: Bools, most: float
) -> tuple[Floats, Geometries]:
    """The edges of the closed pixels, and boxes that cover them. Too fine a lace is filled in."""
    scale = 1
    while True:
        upright = np.argwhere(is_closed[:, 1:] != is_closed[:, :-1])[:, ::-1]
        level = np.argwhere(is_closed[1:] != is_closed[:-1])[:, ::-1]
        if len(upright) + len(level) <= most:
            break
        even = np.pad(is_closed, [(0, side % 2) for side in is_closed.shape], "edge")
        is_closed, scale = bools(even.reshape(len(even) // 2, 2, -1, 2).any(axis=(1, 3))), 2 * scale

    def placed(corners: np.ndarray) -> Floats:
        pixels = np.minimum(corners.reshape(-1, 2) * scale, (window.width, window.height))
        return raster.to_map(floats(pixels + np.array([window.col_off, window.row_off])))

    starts = np.r_[upright + np.array([1, 0]), level + np.array([0, 1])]
    edges = np.c_[placed(starts), placed(np.r_[upright, level] + 1)]
    goes_on = np.pad(is_closed[:, 1:] & is_closed[:, :-1], [(0, 0), (1, 1)])
    goes_on[:, ::_LONGEST_RUN] = False
    row, left = np.nonzero(is_closed & ~goes_on[:, :-1])
    right = np.nonzero(is_closed & ~goes_on[:, 1:])[1] + 1
    rings = placed(np.c_[left, row, right, row, right, row + 1, left, row + 1])
    return edges, shapely.polygons(rings.reshape(-1, 4, 2))
