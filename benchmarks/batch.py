"""Plan a city in the squares of a grid, with one worker and with two.

    python -m benchmarks.batch PATH_OF_DATA [--squares N] [--side M]

The folder holds montevideo.gpkg (streets, addresses). Run `geosteiner doctor` first.
"""

from __future__ import annotations

import argparse
import csv
import json
import statistics
import tempfile
from pathlib import Path

from benchmarks.plans import Measured, measure

_REPEATS = 5
# A child's peak memory starts at its parent's, so the grid is drawn in a process of its own.
_GRID = """
import sys, geopandas, numpy, shapely
city, output, side, count = sys.argv[1], sys.argv[2], float(sys.argv[3]), int(sys.argv[4])
homes = geopandas.read_file(city, layer="addresses").to_crs(32721).get_coordinates().to_numpy()
x, y = side * numpy.unique(homes // side, axis=0)[: count or None].T
geopandas.GeoSeries(shapely.box(x, y, x + side, y + side), crs=32721).to_file(output)
"""
_SCENARIO = """
command = "plan"
streets = {streets}
customers = {customers}
source = [-56.17, -34.871]
prize = 600
cost_per_m = 50
drop_cost_per_m = 15
threads = 1
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--squares", type=int, default=0, help="only the first so many")
    parser.add_argument("--side", type=float, default=2000.0, help="of a square, in metres")
    arguments = parser.parse_args()
    city = arguments.data.resolve() / "montevideo.gpkg"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        grid = (city, folder / "grid.gpkg", arguments.side, arguments.squares)
        measure("-c", _GRID, *map(str, grid))
        layers = {"streets": f"{city}:streets", "customers": f"{city}:addresses"}
        scenario = _SCENARIO.format(**{name: json.dumps(path) for name, path in layers.items()})
        (folder / "city.toml").write_text(scenario, encoding="utf-8")
        _compare(folder)


def _compare(folder: Path) -> None:
    ways = {"1": 1, "2": 2, "2, started again": 2}
    runs: dict[str, list[Measured]] = {label: [] for label in ways}
    for repeat in range(_REPEATS):  # in turns, so that a slow minute of the machine hits all alike
        for label, workers in ways.items():
            words = [folder / "city.toml", "-o", folder / f"by{workers}-{repeat}"]
            words += ["--areas", folder / "grid.gpkg", f"--workers={workers}"]
            runs[label].append(measure("-m", "geosteiner", "batch", *map(str, words)))
    seconds = {label: statistics.median(run.seconds for run in runs[label]) for label in ways}
    print("| Workers | Seconds | Speed-up | Peak MB | Runs | Failed | Profit |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for label, workers in ways.items():
        speed_up = f"{seconds['1'] / seconds[label]:.2f}×" if label.isdecimal() else ""
        table = folder / f"by{workers}-0" / "results.csv"
        with table.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        profits = [float(row["profit"]) for row in rows if row["profit"]]
        print(
            f"| {label} | {seconds[label]:.1f} | {speed_up} "
            f"| {max(run.megabytes for run in runs[label]):.0f} "
            f"| {len(rows)} | {len(rows) - len(profits)} | {sum(profits):,.0f} |"
        )


if __name__ == "__main__":
    main()
