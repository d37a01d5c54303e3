import contextlib
import json
import os
import sqlite3
import subprocess
import time
from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)

from qgis_plugin.headless import memory
from qgis_plugin.profile import process_command

ROOT = Path(__file__).resolve().parents[2]
ZIP = ROOT / "dist" / "geosteiner-qgis.zip"
ENGINE = os.environ["GEOSTEINER_PYTHON"]


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.command, self.texts = [], "", []

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.lines.append(text)

    def pushCommandInfo(self, text):
        self.command = text

    def setProgressText(self, text):
        self.texts.append(text)


def run(algorithm, values, log=None):
    """Through PyQGIS."""
    import processing

    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    values = {"OUTPUT": "TEMPORARY_OUTPUT"} | values
    return processing.run(f"geosteiner:{algorithm}", values, None, log or Log(), context)


def run_process(profile, algorithm, values, **variables):
    """Through qgis_process."""
    command = process_command(f"geosteiner:{algorithm}", values)
    environment = profile.environment(**variables)
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def results_of(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout[done.stdout.index("{") :])["results"]


def command_line(*words):
    command = [ENGINE, "-I", "-m", "geosteiner", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def rows(path, layer, columns="*"):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return database.execute(f"SELECT {columns} FROM {layer}").fetchall()


def village():
    """One street of 300 m, a source at its start, and homes 10 m off it at 100 and 200 m."""
    homes = [([(100, 10)], 500), ([(200, 10)], 50)]
    return {
        "STREETS": memory("LineString", "Main street", [([(0, 0), (300, 0)],)]),
        "CUSTOMERS": memory("Point", "Hämeen kodit", homes, "field=worth:double"),
        "SOURCE": memory("Point", "Exchange", [([(0, 0)],)]),
    }


def fake_python(folder, script):
    """A program that stands where the engine's Python should."""
    path = folder / "python"
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return str(path)


def processes_naming(text):
    """The ids of the processes that have `text` among their arguments."""
    found = []
    for entry in Path("/proc").glob("[0-9]*/cmdline"):
        with contextlib.suppress(OSError):
            if str(text).encode() in entry.read_bytes():
                found.append(int(entry.parent.name))
    return found


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
