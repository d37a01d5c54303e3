"""Pack the plugin as the QGIS plugin repository wants it: python -m qgis_plugin.build [ZIP]."""

from __future__ import annotations

import json
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

from geosteiner import __version__
from qgis_plugin.describe import describe

ROOT = Path(__file__).resolve().parent.parent
TOP_FOLDER = "geosteiner_qgis"

_PLUGIN = ROOT / "qgis_plugin" / TOP_FOLDER
_SAMPLES = ROOT / "sample_data"
_EPOCH = (2020, 1, 1, 0, 0, 0)  # a fixed date, so that the same source gives the same zip


def build(target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in sorted(_contents().items()):
            entry = zipfile.ZipInfo(f"{TOP_FOLDER}/{name}", _EPOCH)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _contents() -> dict[str, bytes]:
    files = {path.relative_to(_PLUGIN).as_posix(): path for path in _sources(_PLUGIN)}
    engine = [ROOT / "pyproject.toml", ROOT / "README.md", ROOT / "LICENSE"]
    for path in [*engine, *_sources(ROOT / "geosteiner")]:
        files[f"engine/{path.relative_to(ROOT).as_posix()}"] = path
    files |= {f"sample/{path.name}": path for path in _sources(_SAMPLES) if path.suffix != ".py"}
    files |= {"LICENSE": ROOT / "LICENSE", ".bandit": _PLUGIN / ".bandit"}
    contents = {name: path.read_bytes() for name, path in files.items()}
    contents["metadata.txt"] = contents["metadata.txt"].replace(b"@VERSION@", __version__.encode())
    description = describe(sorted(_SAMPLES.glob("*.toml")))
    contents["engine.json"] = json.dumps(description, indent=1).encode()
    return contents


def _sources(folder: Path) -> Iterator[Path]:
    for path in folder.rglob("*"):
        parts = path.relative_to(folder).parts
        is_litter = any(part.startswith((".", "__pycache__")) for part in parts)
        if path.is_file() and not is_litter and not path.name.endswith(("-wal", "-shm")):
            yield path


if __name__ == "__main__":
    build(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist" / "geosteiner-qgis.zip")
