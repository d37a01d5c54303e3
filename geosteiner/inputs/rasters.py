"""Rasters in their own CRS and cell size, read one window at a time."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import rasterio
from pyproj import CRS, Transformer
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.transform import Affine
from rasterio.windows import Window

from geosteiner.errors import InputError
from geosteiner.graph.arrays import Floats, floats
from geosteiner.inputs.sources import PathSource, existing_file

Bounds = tuple[float, float, float, float]  # west, south, east, north

# Formats that hold their own cells. Others, such as VRT and WMS, can point anywhere on a network.
_DRIVERS = (
    "GTiff", "HFA", "AAIGrid", "AIG", "EHdr", "ENVI", "GPKG", "netCDF", "SRTMHGT", "DTED", "XYZ",
    "USGSDEM", "GRASSASCIIGrid", "SAGA", "RST", "GSAG", "GSBG", "GS7BG", "JP2OpenJPEG", "PNG",
)  # fmt: skip
_SIDE_POINTS = 21


@dataclass(frozen=True)
class Raster:
    """The first band of a file. A pixel position is a column and a row, as floats."""

    dataset: Any
    name: str
    flag: str
    crs: CRS
    working: CRS

    @cached_property
    def _transformer(self) -> Transformer:
        return Transformer.from_crs(self.crs, self.working, always_xy=True)

    def to_map(self, pixels: Floats) -> Floats:
        x, y = _applied(self.dataset.transform, pixels[:, 0], pixels[:, 1])
        return floats(np.column_stack(self._transformer.transform(x, y)))

    def to_pixels(self, xy: Floats) -> Floats:
        x, y = self._transformer.transform(xy[:, 0], xy[:, 1], direction="INVERSE")
        if self.crs.is_geographic and self.dataset.bounds.right > 180:
            x = np.where(x < self.dataset.bounds.left - 90, x + 360, x)
        with np.errstate(invalid="ignore"):
            return floats(np.column_stack(_applied(~self.dataset.transform, x, y)))

    def covers(self, xy: Floats) -> np.ndarray:
        pixels = self.to_pixels(xy)
        return np.asarray(((pixels >= 0) & (pixels <= self.dataset.shape[::-1])).all(axis=1))

    def steps(self, pixel: Floats) -> Floats:
        """The metres east and north of one step along a row, and of one down a column."""
        corners = self.to_map(pixel + np.array([(0.0, 0), (1, 0), (0, 1)]))
        return floats(corners[1:] - corners[0])

    def window(self, bounds: Bounds, rim: int) -> Window | None:
        """The pixels under `bounds` and `rim` more, reaching at most `rim` beyond the raster."""
        pixels = self.to_pixels(outline(bounds))
        pixels = pixels[np.isfinite(pixels).all(axis=1)]
        if not len(pixels):
            return None
        low = np.maximum(np.floor(pixels.min(axis=0) + 1e-6), 0) - rim
        high = np.minimum(np.ceil(pixels.max(axis=0) - 1e-6), self.dataset.shape[::-1]) + rim
        return Window(*low.astype(int), *(high - low).astype(int)) if (high > low).all() else None

    def clipped(self, bounds: Bounds) -> Bounds:
        """The part of `bounds` in which the raster may have cells."""
        window = self.window(bounds, 0)
        if window is None:
            return bounds
        (top, bottom), (left, right) = window.toranges()
        rim = self.to_map(outline((left, top, right, bottom)))
        west, south = np.fmax(rim.min(axis=0), bounds[:2])
        east, north = np.fmin(rim.max(axis=0), bounds[2:])
        return west, south, east, north

    def transform_of(self, window: Window) -> Affine:
        a, b, _, d, e, _ = self.dataset.transform[:6]
        x, y = _applied(self.dataset.transform, window.col_off, window.row_off)
        return Affine(a, b, x, d, e, y)

    def read(self, window: Window) -> Floats:
        """The values in a window: NaN for nodata and beyond the raster's edge."""
        values = np.full((window.height, window.width), np.nan)
        (top, bottom), (left, right) = window.toranges()
        rows = max(top, 0), min(bottom, self.dataset.height)
        columns = max(left, 0), min(right, self.dataset.width)
        if rows[0] < rows[1] and columns[0] < columns[1]:
            try:
                cells = self.dataset.read(1, window=(rows, columns), masked=True)
            except RasterioError:
                raise InputError(
                    f"{self.flag}: {self.name} is damaged or cut short. Export it again."
                ) from None
            inside = values[rows[0] - top : rows[1] - top, columns[0] - left : columns[1] - left]
            inside[:] = cells.astype(float).filled(np.nan)
        return floats(values * self.dataset.scales[0] + self.dataset.offsets[0])

    def place(self, column: float, row: float) -> str:
        """Where a pixel is, for a message."""
        x, y = _applied(self.dataset.transform, column + 0.5, row + 0.5)
        digits = 5 if self.crs.is_geographic else 0
        return f"x {x:.{digits}f}, y {y:.{digits}f} (row {row:.0f}, column {column:.0f})"


@contextmanager
def open_raster(
    source: PathSource, flag: str, working: CRS, input_crs: str | None
) -> Iterator[Raster]:
    path = existing_file(source, flag, folder_too=True)
    try:
        with warnings.catch_warnings(), rasterio.Env():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            dataset = rasterio.DatasetReader(path.absolute(), driver=_DRIVERS)
    except (RasterioError, OSError):
        raise InputError(
            f"{flag}: {path.name} cannot be read as a raster. Save it as a GeoTIFF."
        ) from None
    with dataset, rasterio.Env():
        if not dataset.count or dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise InputError(
                f"{flag}: {path.name} has no band with a place on the map. Georeference it, or "
                "save the band that you mean as a GeoTIFF."
            )
        if not dataset.crs and input_crs is None:
            raise InputError(f"{flag}: {path.name} states no CRS. Name it with --input-crs.")
        crs = CRS.from_user_input(dataset.crs.to_wkt() if dataset.crs else input_crs)
        if not (crs.is_geographic or crs.is_projected):
            raise InputError(f"{flag}: the CRS of {path.name} is not tied to the Earth. Set one.")
        yield Raster(dataset, path.name, flag, crs, working)


def _applied(transform: Affine, x: Any, y: Any) -> tuple[Any, Any]:
    """Spelled out, as the operator for this differs between versions of affine."""
    a, b, c, d, e, f = transform[:6]
    return a * x + b * y + c, d * x + e * y + f


def outline(bounds: Bounds) -> Floats:
    """Points along the sides of a box, which may bend in another CRS."""
    west, south, east, north = bounds
    x, y = np.meshgrid(
        np.linspace(west, east, _SIDE_POINTS), np.linspace(south, north, _SIDE_POINTS)
    )
    return floats(np.c_[x.ravel(), y.ravel()])
