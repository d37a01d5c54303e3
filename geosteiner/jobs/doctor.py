"""The self-test: small real jobs with known answers, which between them compile the kernels."""

from __future__ import annotations

import platform
import re
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from geosteiner._version import __version__
from geosteiner.jobs.monitor import Monitor

_LIBRARIES = (
    *("numpy", "scipy", "numba", "highspy", "pandas", "pyarrow", "geopandas", "shapely"),
    *("pyogrio", "pyproj", "rasterio", "matplotlib", "networkx", "distributed"),
)


@dataclass(frozen=True)
class Check:
    name: str
    error: str | None
    seconds: float


def versions() -> dict[str, str | None]:
    """None for a library that is not installed."""
    found: dict[str, str | None] = {
        "geosteiner": __version__,
        "python": platform.python_version(),
        "system": platform.platform(terse=True),
    }
    for library in _LIBRARIES:
        try:
            found[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            found[library] = None
    return found


def run_checks(monitor: Monitor) -> Iterator[Check]:
    """Whatever goes wrong in a check is its result, since a broken library may raise anything."""
    try:
        from geosteiner.jobs.self_tests import SELF_TESTS
    except Exception as error:
        yield Check("loading the libraries", _described(error), 0.0)
        return
    for number, (name, test) in enumerate(SELF_TESTS.items(), 1):
        monitor.stage(f"testing {name} ({number} of {len(SELF_TESTS)})")
        started, fault = time.perf_counter(), None
        try:
            with tempfile.TemporaryDirectory() as folder:
                test(Path(folder))
        except Exception as error:
            fault = _described(error)
        yield Check(name, fault, time.perf_counter() - started)


def _described(error: Exception) -> str:
    return re.sub(r"\s+", " ", f"{type(error).__name__}: {error}")[:500]
