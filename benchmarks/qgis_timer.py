"""The half of benchmarks.qgis that runs in QGIS's Python. It prints its times as JSON."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProcessingFeedback, QgsProject

from qgis_plugin.headless import hard_town, start
from qgis_plugin.profile import Profile, process_command


def ways_to_plan(profile: Profile) -> dict[str, Callable[[str], Any]]:
    """Each plans Kotka, and writes the file that it is given."""
    import processing
    from geosteiner_qgis.results import load_result
    from geosteiner_qgis.sample import load_sample

    project = QgsProject.instance()
    algorithm, values, _ = load_sample("kotka", project)
    layers = {key: layer for key in values if (layer := project.mapLayer(str(values[key])))}
    files = values | {key: layer.source() for key, layer in layers.items()}
    copies = values | {key: layer.materialize(QgsFeatureRequest()) for key, layer in layers.items()}
    scenario = str(profile.plugins / "geosteiner_qgis" / "sample" / "kotka.toml")
    command = [os.environ["GEOSTEINER_PYTHON"], "-m", "geosteiner", "run", scenario, "-o"]

    def plugin(given: dict[str, Any], output: str) -> None:
        processing.run(algorithm, given | {"OUTPUT": output})
        load_result(Path(output), project)

    return {
        "command": lambda output: _call([*command, output]),
        "files": lambda output: plugin(values, output),
        "copies": lambda output: plugin(copies, output),
        "process": lambda output: _call(process_command(algorithm, files | {"OUTPUT": output})),
    }


def _call(command: list[str]) -> None:
    subprocess.run(command, check=True, capture_output=True)


def seconds_to_cancel(values: dict[str, Any], percent: float) -> float:
    """Cancel once the progress bar has reached `percent`."""
    import processing

    feedback = QgsProcessingFeedback()
    pressed: list[float] = []

    def press(progress: float) -> None:
        if progress >= percent and not pressed:
            pressed.append(time.perf_counter())
            feedback.cancel()

    feedback.progressChanged.connect(press)
    values = values | {"TIME_LIMIT": 100, "OUTPUT": "TEMPORARY_OUTPUT"}
    results = processing.run("geosteiner:plan", values, feedback=feedback)
    if results["STOP_REASON"] != "cancelled":
        raise RuntimeError("the run ended before it was cancelled")
    return time.perf_counter() - pressed[0]


def measure(profile: Profile, repeats: int) -> dict[str, list[float]]:
    ways = ways_to_plan(profile)
    times: dict[str, list[float]] = {name: [] for name in ways}
    ways["command"](str(profile.root / "compiled.gpkg"))
    for repeat in range(repeats):
        for name, way in ways.items():
            started = time.perf_counter()
            way(str(profile.root / f"{name}{repeat}.gpkg"))
            times[name].append(time.perf_counter() - started)
    town = hard_town()
    return times | {"cancel": [seconds_to_cancel(town, 1 + step) for step in range(repeats)]}


if __name__ == "__main__":
    clean = Profile(Path(sys.argv[1]))
    with start(clean):
        print(json.dumps(measure(clean, int(sys.argv[2]))))
