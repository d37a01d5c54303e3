"""The Pythons on this machine that an environment might be built on."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

_NAMES = ("python3", *(f"python3.{minor}" for minor in range(14, 9, -1)), "python")
_CONDAS = ("miniforge3", "miniconda3", "anaconda3")


def candidates() -> list[Path]:
    """The likeliest first. sys.executable is no guide: on Windows and macOS it is QGIS itself."""
    own = [Path(sys.base_prefix, name) for name in ("python.exe", "bin/python3")]
    others = [*_on_path(), *_in_usual_places()]
    # The Python inside QGIS.app makes environments that do not work.
    ordered = [*others, *own] if sys.platform == "darwin" else [*own, *others]
    distinct: dict[Path, Path] = {}
    for python in ordered:
        # The "python" in WindowsApps may only open the shop.
        if "WindowsApps" not in python.parts and os.access(python, os.X_OK):
            distinct.setdefault(python.resolve(), python)
    return list(distinct.values())


def pip_wheels() -> list[Path]:
    """Copies of pip that a Linux distribution keeps apart from its Python."""
    return sorted(Path("/usr/share/python-wheels").glob("pip-*.whl"), reverse=True)


def _on_path() -> Iterator[Path]:
    return (Path(found) for found in map(shutil.which, _NAMES) if found)


def _in_usual_places() -> Iterator[Path]:
    """QGIS is often started with a PATH of its own, or none."""
    home = Path.home()
    if sys.platform == "win32":
        places = [
            (home, "AppData/Local/Programs/Python/Python3*/python.exe"),
            (Path(os.environ.get("PROGRAMFILES", "C:/")), "Python3*/python.exe"),
            *((home, f"{conda}/python.exe") for conda in _CONDAS),
        ]
    else:
        places = [
            (Path("/Library/Frameworks/Python.framework/Versions"), "3.*/bin/python3"),
            (Path("/opt/homebrew/bin"), "python3"),
            (Path("/usr/local/bin"), "python3"),
            (home, ".pyenv/versions/3.1*/bin/python3"),
            *((home, f"{conda}/bin/python3") for conda in _CONDAS),
        ]
    for folder, pattern in places:
        yield from sorted(folder.glob(pattern), reverse=True)
