"""Tell whether a run has changed: by its options and the content of its inputs, not their place."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path
from typing import Any

from geosteiner._version import __version__
from geosteiner.jobs.files import input_path, stored_options
from geosteiner.jobs.options import Options, declared

_READ_UP_TO = 500_000_000  # bytes; a larger file is known by its size and its time of change
_COMPANIONS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".dat", ".map", ".mid", ".tfw", ".gpkg-wal")


class Fingerprints:
    def __init__(self) -> None:
        self._files: dict[Path, str] = {}

    def of(self, job: str, options: Options) -> str:
        values: dict[str, Any] = stored_options(options)
        values.pop("threads", None)
        for each in declared(type(options)):
            if named := input_path(each, values.get(each.name)):
                values[each.name] = [self._dataset(named.path), named.layer]
        return digest(json.dumps([__version__, job, values], sort_keys=True).encode())

    def _dataset(self, path: Path) -> str:
        if path not in self._files:
            self._files[path] = digest("".join(map(_file, _parts(path))).encode())
        return self._files[path]


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


def _parts(path: Path) -> list[Path]:
    if path.is_dir():
        return sorted(part for part in path.rglob("*") if part.is_file())
    if not path.is_file():
        return []
    if path.suffix.lower() == ".parquet":  # one of very many, in a batch by areas
        return [path]
    siblings = (other for other in path.parent.iterdir() if other.stem.lower() == path.stem.lower())
    companions = (other for other in siblings if other.suffix.lower() in _COMPANIONS)
    return [path, *sorted(other for other in companions if other.stat().st_size)]


def _file(path: Path) -> str:
    try:
        status = path.stat()
        if status.st_size > _READ_UP_TO:
            return f"{status.st_size} {status.st_mtime_ns}"
        return digest(path.read_bytes())
    except OSError:  # the run will say so
        return ""
