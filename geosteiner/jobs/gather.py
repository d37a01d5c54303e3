"""The `gather` job: files → inputs → terrain → gathering → outputs."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from pyproj import CRS

from geosteiner.control import RunControl
from geosteiner.errors import InfeasibleError, InputError, listing
from geosteiner.gathering import tariff
from geosteiner.gathering.problem import CutOffError, Design, Gathering, OutOfReachError
from geosteiner.gathering.solve import solve, star_cost
from geosteiner.graph.arrays import Floats, Ints, floats, ints
from geosteiner.inputs.catalogue import Catalogue, read_catalogue
from geosteiner.inputs.crs import crs_name, project_layers
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layer import Layer
from geosteiner.inputs.spelling import quoted
from geosteiner.jobs.gather_options import GatherOptions
from geosteiner.jobs.monitor import Monitor
from geosteiner.jobs.terrain import TerrainReader, with_terrain
from geosteiner.outputs.backdrop import Backdrop
from geosteiner.outputs.gather_layers import gather_layers, gather_summary, pipes
from geosteiner.outputs.result import Result
from geosteiner.routes.terrain import Terrain

_NAME_FIELDS = ("name", "well", "id")


@dataclass(frozen=True)
class _Field:
    """The problem on the map, in metres, and the rows that its producers come from."""

    crs: CRS
    producers: Layer
    flow: Floats  # by row
    rows: Ints
    problem: Gathering
    catalogue: Catalogue | None

    def named(self, points: Ints) -> str:
        """Producers as the user knows them: by row, and by name if a field seems to hold one."""
        rows, found = self.rows[points - 1], map(self.producers.find, _NAME_FIELDS)
        column = next((column for column in found if column is not None), None)
        labels = [self.producers.row_name(row) for row in rows]
        if column is not None:
            names = column.astype("string").fillna("").to_numpy()[rows]
            labels = [
                f"{quoted(name)} in {label}" for name, label in zip(names, labels, strict=True)
            ]
        noun = "producer" if len(rows) == 1 else "producers"
        return f"{len(rows):,} {noun} of {self.producers.name} ({listing(labels)})"


def run_gather(options: GatherOptions, monitor: Monitor) -> Result:
    findings = Findings()
    monitor.stage("reading")
    field = _read(options, findings)
    if options.has_terrain:
        design, star, terrain = _over_terrain(field, options, monitor, findings)
    else:
        design = _solved(field, field.problem, options, monitor.control(options), 1.0)
        star, terrain = star_cost(field.problem, design), None

    monitor.stage("making layers")
    network = pipes(design, field.rows, field.flow)
    layers = gather_layers(
        network, field.problem.points[0], field.producers, field.flow, field.catalogue, findings
    )
    summary = gather_summary(network, design, field.flow, star) | {"crs": crs_name(field.crs)}
    backdrop = Backdrop(sources=shapely.points(field.problem.points[:1]))
    return Result(layers, summary, with_terrain(backdrop, terrain))


def _read(options: GatherOptions, findings: Findings) -> _Field:
    layers = [options.read(name, findings) for name in ("producers", "sink")]
    crs, (producers, sink) = project_layers(layers, options.crs, findings)
    flow = producers.amounts(options.flow, "--flow")
    sinks = np.unique(shapely.get_coordinates(sink.geometry), axis=0)
    if len(sinks) != 1:
        raise InputError(f"--sink: {sink.name} has {len(sinks):,} points. Give exactly one.")

    spots, row = shapely.get_coordinates(producers.geometry, return_index=True)
    rows, first, parts = np.unique(row, return_index=True, return_counts=True)
    findings.add(
        "several_points",
        "warning",
        "This producer has several points. The line goes to the first; split it to join them all.",
        shapely.points(spots[first[parts > 1]]),
    )
    catalogue = None
    prices = tariff.formula(options.alpha, options.cost_per_m, options.fixed_cost_per_m)
    if options.catalogue is not None:
        catalogue = read_catalogue(options.catalogue, encoding=options.encoding)
        prices = tariff.catalogue(catalogue.capacity, catalogue.cost_per_m)
        if (options.alpha, options.cost_per_m, options.fixed_cost_per_m) != (0.5, 1, 0):
            message = "--catalogue sets all prices. --alpha and the costs per metre are not used."
            findings.add("unused_option", "warning", message)
    limit = math.inf if options.max_length is None else options.max_length
    problem = Gathering(floats(np.r_[sinks, spots[first]]), np.r_[0.0, flow[rows]], prices, limit)
    return _Field(crs, producers, flow, ints(rows), problem, catalogue)


def _solved(
    field: _Field, problem: Gathering, options: GatherOptions, control: RunControl, unit: float
) -> Design:
    try:
        return solve(problem, control, options.method)
    except OutOfReachError as error:
        least = math.ceil(error.least * unit * 100 - 1e-7) / 100
        raise InfeasibleError(
            f"no network meets --max-length {options.max_length:.10g}. The least that can be met "
            f"is {least:.2f} m, the shortest way from {field.named(ints([error.point]))}."
        ) from None


def _over_terrain(
    field: _Field, options: GatherOptions, monitor: Monitor, findings: Findings
) -> tuple[Design, float, Terrain]:
    points, control, cut_off = field.problem.points, None, ints([])
    for terrain in TerrainReader(options, field.crs, points, findings).ever_wider():
        size = terrain.frame.size
        problem = replace(
            field.problem,
            points=_footing(field, terrain),
            max_length=field.problem.max_length / size,
            grid=terrain.grid,
        )
        control = control or monitor.control(options)
        try:
            design = _solved(field, problem, options, control, size)
        except CutOffError as error:
            cut_off = ints(error.points)
            if terrain.may_go_round(points[cut_off]) and terrain.may_go_round(points[:1]):
                continue
            break
        forest = design.forest._replace(xy=terrain.frame.to_map(design.forest.xy))
        on_map = replace(design, forest=forest, cost=design.cost * size)
        return on_map, star_cost(problem, design) * size, terrain
    raise InfeasibleError(
        f"forbidden ground or nodata cuts {field.named(cut_off)} off from the sink. Open a way, "
        "or try a smaller --cell-size if there is a narrow one."
    )


def _footing(field: _Field, terrain: Terrain) -> Floats:
    cells = terrain.footing(field.problem.points)
    stranded = ints(np.flatnonzero(np.isnan(cells[:, 0])))
    if len(stranded):
        who = "the sink" if stranded[0] == 0 else field.named(stranded)
        x, y = field.problem.points[stranded[0]]
        raise InfeasibleError(
            f"no line can reach {who}: the ground at x {x:.0f}, y {y:.0f} in "
            f"{crs_name(field.crs)} is forbidden, is nodata or lies outside a raster. Move or "
            "remove the point, or open the ground there."
        )
    return cells
