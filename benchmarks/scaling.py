"""How reading and building the street graph grow with ten times the input.

    python -m benchmarks.scaling [--only grid ...]

It draws its own inputs.
"""

from __future__ import annotations

import argparse
import json
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.plans import measure

_CRS, _ORIGIN = "EPSG:32633", (500_000.0, 6_000_000.0)
_REPEATS = 3


def grid(size: int) -> tuple[Any, Any]:
    """`size` customers, ten to a block, on streets that cross without shared vertices."""
    import numpy as np

    ticks = np.arange(round((size / 10) ** 0.5) + 1) * 100.0
    across = np.array([[(0, tick), (ticks[-1], tick)] for tick in ticks])
    homes = np.random.default_rng(0).uniform(0, ticks[-1], (size, 2))
    return np.r_[across, across[:, :, ::-1]], homes


def one_street(size: int) -> tuple[Any, Any]:
    """`size` customers along a single segment."""
    import numpy as np

    homes = np.random.default_rng(0).uniform((0, -50), (5000, 50), (size, 2))
    return np.array([[(0.0, 0.0), (5000.0, 0.0)]]), homes


def one_line(size: int) -> tuple[Any, Any]:
    """A winding line of `size` vertices, with a customer to each thousand."""
    import numpy as np

    east = np.arange(size) * 0.05
    line = np.c_[east, 30 * np.sin(east / 50)]
    return line[None], line[::1000] + np.array([0, 8])


_CASES: dict[str, tuple[Callable[[int], tuple[Any, Any]], int]] = {
    "grid": (grid, 50_000),
    "one-street": (one_street, 5_000),
    "one-line": (one_line, 100_000),
}


def draw(case: str, size: int, path: Path) -> None:
    import geopandas as gpd
    import shapely

    streets, homes = _CASES[case][0](size)
    layers = {
        "streets": shapely.linestrings(streets + _ORIGIN),
        "customers": shapely.points(homes + _ORIGIN),
        "source": [shapely.Point(_ORIGIN)],
    }
    for name, shapes in layers.items():
        gpd.GeoDataFrame(geometry=shapes, crs=_CRS).to_file(path, layer=name)


def build(path: Path) -> dict[str, float]:
    """The time and the growth of peak memory, once everything is imported and loaded."""
    from geosteiner.inputs.findings import Findings
    from geosteiner.jobs.routing import lay_routes
    from geosteiner.jobs.site import read_site
    from geosteiner.jobs.site_options import SiteOptions

    def run(file: Path) -> None:
        options = SiteOptions(
            streets=f"{file}:streets", customers=f"{file}:customers", source=f"{file}:source"
        )
        findings = Findings()
        lay_routes(read_site(options, findings), options, findings, one_piece=True)

    run(path.with_name("warm-up.gpkg"))
    before, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    run(path)
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    unit = 1 if sys.platform == "darwin" else 1024
    return {"s": time.process_time() - started, "mb": grown * unit / 1e6}


def _in_a_child(*words: object) -> str:
    return measure("-m", "benchmarks.scaling", *map(str, words)).output


def _best_of_several(case: str, size: int, folder: Path) -> tuple[float, float]:
    path = folder / f"{case}-{size}.gpkg"
    _in_a_child("--draw", case, size, path)
    runs = [json.loads(_in_a_child("--build", path)) for _ in range(_REPEATS)]
    return min(run["s"] for run in runs), min(run["mb"] for run in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the street graph at two sizes.")
    parser.add_argument("--only", nargs="+", choices=list(_CASES), default=list(_CASES))
    parser.add_argument("--draw", nargs=3, help=argparse.SUPPRESS)
    parser.add_argument("--build", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.draw:
        draw(arguments.draw[0], int(arguments.draw[1]), Path(arguments.draw[2]))
    elif arguments.build:
        print(json.dumps(build(arguments.build)))
    else:
        _table(arguments.only)


def _table(cases: list[str]) -> None:
    print("| Case | Size | CPU s | Growth | Added MB | Growth |\n|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        _in_a_child("--draw", "grid", 100, Path(name, "warm-up.gpkg"))
        for case in cases:
            size = _CASES[case][1]
            (time_1, memory_1), (time_10, memory_10) = (
                _best_of_several(case, count, Path(name)) for count in (size, 10 * size)
            )
            print(
                f"| {case} | {size:,} → {10 * size:,} | {time_1:.2f} → {time_10:.2f} "
                f"| {time_10 / time_1:.1f}× | {memory_1:,.0f} → {memory_10:,.0f} "
                f"| {memory_10 / memory_1:.1f}× |",
                flush=True,
            )


if __name__ == "__main__":
    main()
