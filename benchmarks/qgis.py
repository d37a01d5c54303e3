"""What the QGIS plugin adds to the command line's time on Kotka, and how soon Cancel returns.

    python -m benchmarks.qgis [--repeats 5]

It needs QGIS, and uses the sample and a grid that it draws.
"""

from __future__ import annotations

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from qgis_plugin.build import ROOT, build
from qgis_plugin.profile import Profile

_ROWS = {
    "command": "The command line",
    "files": "The plugin, on files, with the result loaded",
    "copies": "The plugin, on memory layers, with the result loaded",
    "process": "qgis_process, with the start of QGIS",
}


def measure(qgis_python: str, repeats: int) -> dict[str, list[float]]:
    with tempfile.TemporaryDirectory() as scratch:
        build(plugin := Path(scratch, "plugin.zip"))
        profile = Profile(Path(scratch, "qgis")).create(plugin)
        environment = profile.environment(GEOSTEINER_PYTHON=sys.executable)
        command = [qgis_python, "-m", "benchmarks.qgis_timer", str(profile.root), str(repeats)]
        printed = subprocess.check_output(command, env=environment, cwd=ROOT, text=True)
    return dict(json.loads(printed.splitlines()[-1]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--qgis-python", default="/usr/bin/python3")
    arguments = parser.parse_args()
    times = measure(arguments.qgis_python, arguments.repeats)
    print("| Kotka, by | Median (s) | Added (s) |\n|---|--:|--:|")
    for key, label in _ROWS.items():
        added = [own - base for own, base in zip(times[key], times["command"], strict=True)]
        print(f"| {label} | {statistics.median(times[key]):.2f} | {statistics.median(added):.2f} |")
    median, worst = statistics.median(times["cancel"]), max(times["cancel"])
    print(f"\nCancel returns with a plan in {median:.2f} s, and at worst in {worst:.2f} s.")


if __name__ == "__main__":
    main()
