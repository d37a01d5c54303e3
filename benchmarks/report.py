"""What the map and the report add to a run, and how soon a browser shows the report.

    python -m benchmarks.report PATH_OF_DATA [--only kotka city]

The folder holds montevideo.gpkg (streets, addresses). Kotka is the sample.
"""

from __future__ import annotations

import argparse
import pickle
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import geosteiner
from benchmarks.browser import chromium, what_is_missing

_SAMPLE = Path(__file__).parents[1] / "sample_data" / "kotka.toml"
_PLACES = {"kotka": "Kotka", "city": "Montevideo"}
_REPEATS = 3
# In a process of its own, so that importing matplotlib and Jinja is counted.
_WRITE = """
import importlib, pathlib, pickle, sys, time
result, module, function, path = sys.argv[1:]
result = pickle.loads(pathlib.Path(result).read_bytes())
wall, cpu = time.perf_counter(), time.process_time()
getattr(importlib.import_module(module), function)(result, pathlib.Path(path))
print(time.perf_counter() - wall, time.process_time() - cpu)
"""
_WRITERS = {
    "map.png": ("geosteiner.outputs.maps.picture", "write_map"),
    "report.html": ("geosteiner.outputs.report.page", "write_report"),
}


def _plan(place: str, data: Path) -> Any:
    if place == "kotka":
        return geosteiner.run(_SAMPLE)
    city = data / "montevideo.gpkg"
    return geosteiner.plan(
        streets=f"{city}:streets",
        customers=f"{city}:addresses",
        source=(-56.17, -34.871),
        cost_per_m=50,
        drop_cost_per_m=15,
        prize=600,
    )


def _write(result: Path, path: Path) -> list[float]:
    command = [sys.executable, "-c", _WRITE, str(result), *_WRITERS[path.name], str(path)]
    return [float(seconds) for seconds in subprocess.check_output(command).split()]


def _open(browser: Any, report: Path) -> list[float]:
    """Seconds until the map is drawn, the page's CPU time by then, and the first click's time."""
    page = browser.new_page(viewport={"width": 1280, "height": 1400})
    meter = page.context.new_cdp_session(page)
    meter.send("Performance.enable")
    page.goto(report.as_uri())
    drawn = float(page.wait_for_selector("#map[data-drawn]").get_attribute("data-drawn")) / 1000
    metrics = meter.send("Performance.getMetrics")["metrics"]
    cpu = next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime")
    started = time.perf_counter()
    page.locator("#nearest-table a").first.click()
    page.wait_for_selector(".leaflet-popup")
    clicked = time.perf_counter() - started
    page.close()
    return [drawn, cpu, clicked]


def _medians(runs: list[list[float]]) -> list[float]:
    return [statistics.median(column) for column in zip(*runs, strict=True)]


def _row(place: str, data: Path, folder: Path, browser: Any) -> list[str]:
    result, cells = folder / "result.pickle", [_PLACES[place]]
    result.write_bytes(pickle.dumps(_plan(place, data)))
    for name in _WRITERS:
        wall, cpu = _medians([_write(result, folder / name) for _ in range(_REPEATS)])
        cells += [f"{wall:.1f} s ({cpu:.1f})", f"{(folder / name).stat().st_size / 1e6:.1f} MB"]
    drawn, cpu, click = _medians([_open(browser, folder / "report.html") for _ in range(_REPEATS)])
    return [*cells, f"{drawn:.1f} s ({cpu:.1f})", f"{click:.1f} s"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", choices=_PLACES, default=list(_PLACES))
    arguments = parser.parse_args()
    if missing := what_is_missing():
        parser.error(missing)
    print("| Place | `--map` adds | PNG | `--report` adds | HTML | Map drawn | First click |")
    print("|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for place in arguments.only:
            print(f"| {' | '.join(_row(place, arguments.data, Path(folder), browser))} |")


if __name__ == "__main__":
    main()
