"""A clean QGIS profile with the plugin in it, for the tests and the benchmark."""

from __future__ import annotations

import os
import shutil
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

SYSTEM_PATH = "/usr/bin:/bin"  # an active venv on PATH would switch QGIS's Python off

# All that would call home is switched off.
_SETTINGS = r"""
[qgis]
checkVersion=false
allowVersionCheck=false
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[app]
plugin_installer\checkOnStart=false
news-feed\disabled=true
[plugins]
automatically-check-for-updates=false
[plugin-manager]
automatically-check-for-updates=false
[fonts]
downloadMissingFonts=false
[PythonPlugins]
processing=true
"""


@dataclass(frozen=True)
class Profile:
    root: Path

    @property
    def folder(self) -> Path:
        return self.root / "profiles" / "default"

    @property
    def plugins(self) -> Path:
        return self.folder / "python" / "plugins"

    def create(self, plugin: Path | None) -> Profile:
        (self.folder / "QGIS").mkdir(parents=True)
        enabled = "" if plugin is None else "geosteiner_qgis=true\n"
        (self.folder / "QGIS" / "QGIS3.ini").write_text(_SETTINGS + enabled)
        if plugin is not None:
            with zipfile.ZipFile(plugin) as archive:
                archive.extractall(self.plugins)
        return self

    def environment(self, **more: str) -> dict[str, str]:
        dropped = ("PYTHON", "VIRTUAL_ENV", "GEOSTEINER_")
        kept = {key: value for key, value in os.environ.items() if not key.startswith(dropped)}
        own = {
            "PATH": SYSTEM_PATH,
            "QGIS_CUSTOM_CONFIG_PATH": str(self.root),
            "QT_QPA_PLATFORM": "offscreen",
            "LC_ALL": "C.UTF-8",
        }
        return kept | own | more


def process_command(algorithm: str, values: Mapping[str, object]) -> list[str]:
    # Debian 12's wrapper passes a flag that the program rejects.
    program = shutil.which("qgis_process.bin", path=SYSTEM_PATH) or "qgis_process"
    pairs = [f"{key}={value}" for key, value in values.items()]
    return [program, "--json", "run", algorithm, "--", *pairs]
