"""Read the terrain that the options name, for the part of the map that a job needs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely
from pyproj import CRS

from geosteiner.errors import InputError
from geosteiner.graph.arrays import Floats
from geosteiner.graph.terrain.grid import BORDER
from geosteiner.inputs.crs import to_crs
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.prices import read_prices
from geosteiner.jobs.terrain_options import TerrainOptions
from geosteiner.outputs.backdrop import Backdrop, Ground
from geosteiner.routes.linework import Geometries, single_parts
from geosteiner.routes.terrain import GRAZE_M, Scenery, Terrain, outlines
from geosteiner.routes.terrain_frame import (
    BYTES_PER_CELL,
    MOST_CELLS,
    Frame,
    choose_frame,
    pixel_size,
)

if TYPE_CHECKING:
    from geosteiner.inputs.raster_multipliers import Multipliers
    from geosteiner.inputs.rasters import Raster

_WIDENINGS = (1.0, 4.0, 16.0, 64.0)


class TerrainReader:
    """Lays a grid over `points`, which are the places that lines must reach."""

    def __init__(
        self, options: TerrainOptions, crs: CRS, points: Floats, findings: Findings
    ) -> None:
        self._options, self._crs, self._points, self._findings = options, crs, points, findings
        self._barriers = _barriers(options, crs, findings)
        self._said: set[str] = set()

    def under_streets(self) -> Terrain:
        terrain = self._read(0.0, None)
        assert terrain is not None
        return terrain

    def ever_wider(self) -> Iterator[Terrain]:
        """The usual window, then wider ones for as long as somebody is cut off in the last."""
        frame = None
        for widening in _WIDENINGS:
            terrain = self._read(widening, frame)
            if terrain is None:
                return
            yield terrain
            frame = terrain.frame

    def _read(self, widening: float, earlier: Frame | None) -> Terrain | None:
        with ExitStack() as files:
            sources = list(self._sources(files))
            rasters = [source.raster for source in sources]
            for raster in rasters:
                self._check_cover(raster)
            frame, wanted = choose_frame(self._points, rasters, self._options.cell_size, widening)
            if frame == earlier:
                return None
            self._note_coarsening(frame, wanted)
            return self._laid(frame, sources, on_streets=not widening)

    def _laid(self, frame: Frame, sources: list[Multipliers], on_streets: bool) -> Terrain:
        multiplier, height = np.ones(frame.shape), None
        is_nodata, is_closed = np.zeros((2, *frame.shape), np.bool_)
        barriers = self._barriers_in(frame, on_streets)
        fences, forbidden = [outlines(barriers)], [barriers]
        for source in sources:
            from geosteiner.routes.terrain_layers import heights, overlay

            pixel = pixel_size(source.raster, self._points)
            layer = overlay(source, frame, pixel, on_streets=on_streets)
            with np.errstate(invalid="ignore"):
                multiplier *= layer.multiplier
            is_nodata |= layer.is_nodata
            is_closed |= layer.is_closed
            fences.append(layer.fences)
            forbidden.append(layer.forbidden)
            if source.raster.flag == "--dem":
                height = heights(source.raster, frame, pixel)
        multiplier[np.isnan(multiplier)] = np.inf  # free in one raster, forbidden in the other
        scenery = Scenery(is_closed, height, barriers)
        return Terrain(
            frame, multiplier, is_nodata, np.concatenate(fences), np.concatenate(forbidden), scenery
        )

    def _sources(self, files: ExitStack) -> Iterator[Multipliers]:
        options = self._options
        if options.cost_raster is None and options.dem is None:
            return
        from geosteiner.inputs.raster_multipliers import Classes, Costs, Slopes, in_feet
        from geosteiner.inputs.rasters import open_raster

        if options.cost_raster is not None:
            raster = files.enter_context(
                open_raster(options.cost_raster, "--cost-raster", self._crs, options.input_crs)
            )
            if options.raster_classes is None:
                yield Costs(raster)
            else:
                table, flag = options.raster_classes, "--raster-classes"
                yield Classes(
                    raster,
                    read_prices(table, flag, "multiplier", key="value", encoding=options.encoding),
                )
        if options.dem is not None:
            dem = files.enter_context(
                open_raster(options.dem, "--dem", self._crs, options.input_crs)
            )
            if "foot" in dem.crs.axis_info[0].unit_name and not in_feet(dem):
                self._say(
                    "height_unit",
                    f"The CRS of {dem.name} is in feet, but its heights are taken as metres. If "
                    'they are feet too, set the unit of its band to "ft".',
                )
            yield Slopes(dem, options.slope_cost, options.max_slope)

    def _check_cover(self, raster: Raster) -> None:
        if raster.dataset.count > 1:
            self._say("several_bands", f"{raster.name} has several bands. The first is used.")
        if not raster.covers(self._points).any():
            column, row = raster.to_pixels(self._points[:1])[0]
            west, south, east, north = raster.dataset.bounds
            raise InputError(
                f"{raster.flag}: {raster.name} misses the data. In its CRS, {raster.crs.name}, it "
                f"covers x {west:.8g} to {east:.8g} and y {south:.8g} to {north:.8g}, and the data "
                f"is at {raster.place(column - 0.5, row - 0.5)}. Check the file and its CRS."
            )

    def _barriers_in(self, frame: Frame, on_streets: bool) -> Geometries:
        box = shapely.box(*frame.bounds)
        inside = shapely.intersection(self._barriers[shapely.intersects(box, self._barriers)], box)
        if on_streets:  # a street along a barrier's edge does not enter it
            inside = shapely.buffer([shapely.union_all(inside)], -GRAZE_M, join_style="mitre")
        return _polygons(inside)

    def _note_coarsening(self, frame: Frame, wanted: float) -> None:
        if frame.size > wanted:
            cells = math.prod(frame.shape) * (frame.size / wanted) ** 2
            self._say(
                "coarsened",
                f"Cells of {wanted:.3g} m would number {cells:,.0f} and need about "
                f"{cells * BYTES_PER_CELL / 1e9:,.1f} GB. The most is {MOST_CELLS:,}, so the grid "
                f"was coarsened to {frame.size:.3g} m. Forbidden ground stays closed, but gaps "
                "narrower than a cell may be missed.",
            )

    def _say(self, code: str, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._findings.add(code, "warning", message)


def with_terrain(backdrop: Backdrop, terrain: object) -> Backdrop:
    if not isinstance(terrain, Terrain):
        return backdrop
    is_closed, height, barriers = terrain.scenery
    inner = np.s_[BORDER:-BORDER, BORDER:-BORDER]
    multiplier = np.where(is_closed, np.inf, terrain.multiplier_by_cell)[inner]
    rim = BORDER * terrain.frame.size
    west, south, east, north = terrain.frame.bounds
    bounds = west + rim, south + rim, east - rim, north - rim
    ground = Ground(bounds, multiplier, None if height is None else height[inner])
    is_plain = height is None and (multiplier == 1).all()
    return replace(backdrop, barriers=barriers, ground=None if is_plain else ground)


def _barriers(options: TerrainOptions, crs: CRS, findings: Findings) -> Geometries:
    layer = options.read("barriers", findings)
    return (
        np.empty(0, object) if layer is None else _polygons(to_crs(layer, crs, findings).geometry)
    )


def _polygons(shapes: Geometries) -> Geometries:
    parts, _ = single_parts(shapes)
    return np.asarray(parts[(shapely.get_type_id(parts) == 3) & ~shapely.is_empty(parts)])
