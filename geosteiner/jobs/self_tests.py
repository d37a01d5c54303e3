"""The jobs that `doctor` runs. Each raises an error unless its answer is right."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import rasterio
import shapely

from geosteiner.jobs.api import check, gather, plan
from geosteiner.jobs.solve import solve
from geosteiner.outputs.read_result import read_result
from geosteiner.steiner.problem import Problem

_CRS, _EAST, _NORTH = "EPSG:32633", 500_000, 6_000_000
_SECONDS = 3.0  # for each search


def _layer(shapes: Any, **columns: Any) -> gpd.GeoDataFrame:
    placed = gpd.GeoSeries(shapes, crs=_CRS).translate(_EAST, _NORTH)
    return gpd.GeoDataFrame(columns, geometry=placed)


def _expect(what: str, value: float, expected: float, share: float = 0.002) -> None:
    if not math.isclose(value, expected, rel_tol=share):
        raise ArithmeticError(f"{what} is {value:g}, and should be {expected:g}")


def _expect_at_most(what: str, value: float, most: float) -> None:
    _expect(what, value, min(value, most), 1e-9)


def _files(folder: Path) -> None:
    """One street: two homes pay for 950 m of it and their drops, and a third does not."""
    _layer(shapely.linestrings([[(0, 0), (1000, 0)]])).to_crs(4326).to_file(folder / "street.shp")
    places = shapely.points([(0, 0), (900, 10), (950, 10), (500, 200)])
    homes = _layer(places[1:], worth=[600, 600, 150])
    site = {"streets": folder / "street.shp", "customers": homes, "source": _layer(places[:1])}
    plan(**site, prize="worth", output=folder / "plan.gpkg")
    _expect("the cost", read_result(folder / "plan.gpkg").network["cost"].sum(), 970)
    _expect("the count of customers in reach", check(**site).summary["customers_reachable"], 3)


def _town() -> dict[str, Any]:
    """A grid of streets with uneven prices, large enough to need every stage of a solver."""
    chance = np.random.default_rng(0)
    corners = 100.0 * np.indices((12, 12)).transpose(1, 2, 0)
    blocks = [np.stack([ends[:-1], ends[1:]], 2) for ends in (corners, corners.swapaxes(0, 1))]
    streets = shapely.linestrings(np.concatenate(blocks).reshape(-1, 2, 2))
    return {
        "streets": _layer(streets, price=chance.uniform(1, 1.5, len(streets))),
        "customers": _layer(shapely.points(chance.uniform(0, 1100, (120, 2)))),
        "cost_per_m": "price",
        "time_limit": _SECONDS,
    }


def _plans(_: Path) -> None:
    rooted = _town() | {"source": _layer(shapely.points([(500, 500)]))}
    for options in (rooted, rooted | {"prize": 130}, _town() | {"prize": 130}):
        best, quick = (plan(**options, method=name).summary for name in ("auto", "heuristic"))
        _expect_at_most("the bound", best["bound"], quick["objective"])
        _expect_at_most("the quick bound", quick["bound"], best["objective"])


def _limits(_: Path) -> None:
    backbone = _layer(shapely.linestrings([[(500, 400), (500, 600)]]))
    options: dict[str, Any] = _town() | {"existing": backbone, "prize": 200, "gap": 0.001}
    limits: dict[str, Any] = {"budget": 3000, "max_hops": 5, "max_length": 600}
    columns = {"max_hops": "hops", "max_length": "distance_m"}
    cases: list[dict[str, Any]] = [*({name: limits[name]} for name in limits), limits]
    for chosen in cases:
        network = plan(**options | chosen, phases=(1000, 1000)).network
        for name, most in chosen.items():
            used = network["cost"].sum() if name == "budget" else network[columns[name]].max()
            _expect_at_most(f"what the plan uses of {name}", used, most)


def _cube(dimensions: int, **settings: Any) -> Problem:
    """The corners of a hypercube, half of them wanted: small, and hard to reduce."""
    corners = np.arange(2**dimensions)
    bits = (corners[:, None] >> np.arange(dimensions)) & 1
    tail, axis = np.nonzero(bits == 0)
    wanted = bits.sum(axis=1) % 2 == 0
    wish = {"prize": 5.0 * wanted} if "budget" in settings else {"required": wanted}
    return Problem(len(corners), tail, tail + 2**axis, np.ones(len(tail)), **wish, **settings)


def _graphs(_: Path) -> None:
    # In four dimensions, three inner corners join the eight wanted ones by 10 edges.
    for method in ("auto", "branch-and-cut"):
        _expect(f"the optimum by {method}", solve(_cube(4), method=method).objective, 10)
    harder = solve(_cube(6), time_limit=_SECONDS / 3)
    _expect_at_most("the bound", harder.bound or 0.0, harder.objective)


def _published_methods(_: Path) -> None:
    cases = {
        ("voss", "minhig", "maxhig", "mm", "nrbi"): _cube(4, root=0, max_hops=4),
        ("greedy", "destroy-repair", "tabu"): _cube(
            4, root=0, max_hops=4, budget=7, objective="revenue"
        ),
    }
    for methods, problem in cases.items():
        best = solve(problem, time_limit=_SECONDS).objective
        for method in methods:
            found = solve(problem, method=method, iterations=100).objective
            lesser, greater = (found, best) if problem.objective == "revenue" else (best, found)
            _expect_at_most(f"the lesser value of auto and {method}", lesser, greater)


def _gathering(_: Path) -> None:
    """Two equal flows meet at a right angle, and many cost less together than apart."""
    sink, pair = (_layer(shapely.points(at)) for at in ([(0, 0)], [(1000, 300), (1000, -300)]))
    wells = _layer(shapely.points(np.random.default_rng(0).uniform(0, 1000, (30, 2))))
    for method in ("auto", "penalty"):
        cost = gather(producers=pair, sink=sink, method=method).summary["cost"]
        _expect("the cost", cost, 1300 * math.sqrt(2))
        many = gather(
            producers=wells, sink=sink, method=method, max_length=1420, time_limit=_SECONDS
        )
        _expect_at_most("the cost", many.summary["cost"], many.summary["star_cost"])
        _expect_at_most("the longest path", many.summary["longest_path_m"], 1420)


def _terrain(folder: Path) -> None:
    """All ground costs double, and a lake lies beside the straight way."""
    grid = rasterio.Affine(25, 0, _EAST - 200, 0, -25, _NORTH + 1300)
    with rasterio.open(folder / "cost.tif", "w", "GTiff", 60, 60, 1, _CRS, grid, "float32") as file:
        file.write(np.full((1, 60, 60), 2, np.float32))
    ground: dict[str, Any] = {
        "cost_raster": folder / "cost.tif",
        "barriers": _layer([shapely.box(410, 410, 490, 490)]),
        "time_limit": _SECONDS,
    }
    start, end = (_layer(shapely.points([at])) for at in ((0, 0), (800, 0)))
    _expect("the cost", plan(customers=end, source=start, **ground).summary["cost"], 1600, 0.02)
    plan(**_town() | ground, source=start)
    wells = _layer(shapely.points([(1000, 300), (1000, 900), (300, 1000), (700, 700), (600, 100)]))
    for reach in (None, 1450):
        summary = gather(producers=wells, sink=start, max_length=reach, **ground).summary
        _expect_at_most("twice the length", 2 * summary["length_m"], summary["cost"])


SELF_TESTS: dict[str, Callable[[Path], None]] = {
    "files and projections": _files,
    "plans": _plans,
    "proofs": _graphs,
    "limits": _limits,
    "published methods": _published_methods,
    "gathering": _gathering,
    "terrain": _terrain,
}
