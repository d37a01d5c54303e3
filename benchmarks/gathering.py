"""Gathering networks against optima, against the published method, and at scale.

python -m benchmarks.gathering BENCHMARKS DATA [--only PART ...] [--each N]

BENCHMARKS holds estein/ and optima.csv, and DATA holds teapot_dome.gpkg.
"""

from __future__ import annotations

import argparse
import csv
import gzip
import json
import math
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import rasterio
from rasterio.transform import from_origin
from scipy.ndimage import gaussian_filter
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

import geosteiner
from benchmarks.plans import measure
from benchmarks.topologies import optimum, random_problem
from geosteiner.control import RunControl
from geosteiner.gathering.problem import Gathering
from geosteiner.gathering.solve import solve
from geosteiner.gathering.starts import neighbours
from geosteiner.gathering.tariff import formula
from geosteiner.graph.arrays import Floats, floats
from geosteiner.graph.terrain.grid import new_grid
from geosteiner.graph.terrain.surface import spread

_CRS, _WEST, _SOUTH = "EPSG:32633", 480_000, 6_000_000
_SIDE_CELLS, _CELL_M = 2000, 10
_OPTIMAL_RATIO_AT_10000 = 0.967069
_COMMAND = "from geosteiner.cli.main import main; main()"

Row = tuple[str, ...]


def estein(options: argparse.Namespace) -> Iterator[Row]:
    with (options.benchmarks / "optima.csv").open() as table:
        optima = {row["file"]: row["value"] for row in csv.DictReader(table)}
    yield "Points", "Instances", "Mean excess", "Worst", "Longest time"
    for size in range(10, 101, 10):
        excess, seconds = [], []
        for number, points in enumerate(_instances(options, size)[: options.each], 1):
            design = solve(Gathering(points, np.ones(size), formula(0)), RunControl())
            excess.append(design.cost.sum() / float(optima[f"estein{size}.txt.gz#{number}"]) - 1)
            seconds.append(design.solve_seconds)
        figures = f"{np.mean(excess):.4%}", f"{max(excess):.4%}", f"{max(seconds):.2f} s"
        yield str(size), str(len(excess)), *figures


def small(options: argparse.Namespace) -> Iterator[Row]:
    random = np.random.default_rng(1)
    problems = [random_problem(random, 3 + number % 5) for number in range(options.each or 100)]
    optima = np.array([optimum(problem) for problem in problems])
    yield "Method", "Within 0.1% of enumeration", "Worst excess"
    for method in ("auto", "penalty"):
        excess = [solve(each, RunControl(), method).cost.sum() for each in problems] / optima - 1
        yield method, f"{(excess <= 1e-3).sum()} of {len(excess)}", f"{excess.max():.4%}"


def teapot(options: argparse.Namespace) -> Iterator[Row]:
    wells = gpd.read_file(options.data / "teapot_dome.gpkg").query("status == 'PR'")
    yield "Limit", "`penalty`", "Time", "`auto`", "Time", "Saving"
    for limit in (None, 6250, 6000):
        published, auto = (
            geosteiner.gather(
                producers=wells, sink=(-106.2, 43.288), max_length=limit, method=name, time_limit=20
            ).summary
            for name in ("penalty", "auto")
        )
        yield (
            f"{limit:,} m" if limit else "none",
            *(f"{published['cost']:,.0f}", f"{published['solve_seconds']:.1f} s"),
            *(f"{auto['cost']:,.0f}", f"{auto['solve_seconds']:.1f} s"),
            f"{1 - auto['cost'] / published['cost']:.2%}",
        )


def large(options: argparse.Namespace) -> Iterator[Row]:
    points = _instances(options, 10_000)[0] * 10_000
    limit = 1.1 * np.hypot(*(points - points[0]).T).max()
    yield "`estein10000`", "Whole command", "Memory", "Ended", "Result"
    figures, summary = _whole_command(points, "--alpha=0")
    ratio = summary["cost"] / _spanning_length(points)
    yield "alpha 0", *figures, f"{ratio / _OPTIMAL_RATIO_AT_10000 - 1:.3%} over the optimal ratio"
    for name, flags in ("alpha 0.5", ()), ("with a limit", (f"--max-length={limit}",)):
        figures, summary = _whole_command(points, *flags)
        yield name, *figures, f"cost {summary['cost']:,.0f}"


def terrain(_: argparse.Namespace) -> Iterator[Row]:
    side = _SIDE_CELLS * _CELL_M
    points = np.random.default_rng(2).uniform(0.02 * side, 0.98 * side, (201, 2))
    yield "200 producers on 2,000 × 2,000 cells", "Whole command", "Memory", "Ended", "Cost"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "costs.tif"
        place = from_origin(_WEST, _SOUTH + side, _CELL_M, _CELL_M)
        shape = {"height": _SIDE_CELLS, "width": _SIDE_CELLS, "count": 1, "dtype": "float32"}
        with rasterio.open(path, "w", crs=_CRS, transform=place, **shape) as raster:
            raster.write(_rough_ground().astype(np.float32), 1)
        for method in ("auto", "penalty"):
            figures, summary = _whole_command(points, f"--cost-raster={path}", f"--method={method}")
            yield f"`{method}`", *figures, f"{summary['cost']:,.0f}"


def surface(_: argparse.Namespace) -> Iterator[Row]:
    from skimage.graph import MCP_Geometric

    cells, middle = _rough_ground(), _SIDE_CELLS // 2
    ways: dict[str, Callable[[], object]] = {
        "geosteiner, 16 neighbours": lambda: spread(
            new_grid(np.pad(cells, 2)), np.full((1, 2), middle + 2.5)
        ),
        "`MCP_Geometric`, 8 neighbours": lambda: MCP_Geometric(cells).find_costs([(middle,) * 2]),
    }
    yield "One least-cost surface", "CPU time, best of three"
    for name, way in ways.items():
        seconds = math.inf
        for _attempt in range(3):
            started = time.process_time()
            way()
            seconds = min(seconds, time.process_time() - started)
        yield name, f"{seconds:.2f} s"


def _rough_ground() -> Floats:
    """Log-normal multipliers, with features of about 50 cells and of about 5."""
    noise = np.random.default_rng(3).normal(size=(_SIDE_CELLS, _SIDE_CELLS))
    broad, fine = gaussian_filter(noise, 25), gaussian_filter(noise, 2.5)
    return floats(np.exp(0.5 * broad / broad.std() + 0.3 * fine / fine.std()))


def _instances(options: argparse.Namespace, size: int) -> Floats:
    packed = (options.benchmarks / f"estein/estein{size}.txt.gz").read_bytes()
    count, *values = map(float, gzip.decompress(packed).split())
    return floats(np.reshape(values, (int(count), -1))[:, 1:].reshape(int(count), size, 2))


def _spanning_length(points: Floats) -> float:
    near = neighbours(points)
    tail = np.arange(len(points)).repeat(np.diff(near.start))
    length = np.hypot(*(points[tail] - points[near.neighbour]).T)
    return float(minimum_spanning_tree(coo_array((length, (tail, near.neighbour)))).sum())


def _whole_command(points: Floats, *flags: str) -> tuple[Row, dict[str, Any]]:
    spots = gpd.GeoSeries.from_xy(points[:, 0] + _WEST, points[:, 1] + _SOUTH, crs=_CRS)
    with tempfile.TemporaryDirectory() as folder:
        spots[:1].to_file(f"{folder}/sink.gpkg")
        spots[1:].to_file(f"{folder}/wells.gpkg")
        files = f"--producers={folder}/wells.gpkg", f"--sink={folder}/sink.gpkg"
        run = measure("-c", _COMMAND, "gather", *files, f"-o{folder}/out.gpkg", "--json", *flags)
    summary = json.loads(run.output)
    return (f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB", summary["stop_reason"]), summary


def _compile() -> None:
    """No figure should include the one-off compilation."""
    points, cells = floats([(5, 5), (25, 8), (22, 24)]), np.ones((30, 30))
    solve(Gathering(points, np.ones(3), formula(0.5), grid=new_grid(cells)), RunControl())


def main() -> None:
    parts = {part.__name__: part for part in (large, terrain, estein, small, teapot, surface)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmarks", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--each", type=int, help="instances of each size, and small problems")
    options = parser.parse_args()
    _compile()
    for name in options.only:
        for number, row in enumerate(parts[name](options)):
            print("| " + " | ".join(row) + " |", flush=True)
            if number == 0:
                print("|" + "---|" * len(row))
        print()


if __name__ == "__main__":
    main()
