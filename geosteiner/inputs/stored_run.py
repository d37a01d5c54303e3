"""The `summary` layer of a written result: its figures, and how to run it again."""

from __future__ import annotations

import contextlib
import json
import sqlite3
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geosteiner.errors import InputError

FORMAT_VERSION = 1


@dataclass(frozen=True)
class StoredRun:
    command: str
    options: dict[str, Any]
    layers: list[str]
    summary: dict[str, Any]


def read_stored_run(path: Path) -> StoredRun:
    try:
        record = _first_row(path)
        version = int(record["format_version"])
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path.name} is a result in format {version}, and this geosteiner reads formats "
                f"up to {FORMAT_VERSION}. Upgrade geosteiner."
            )
        command, options, layers = (record.pop(key) for key in ("command", "options", "layers"))
        return StoredRun(str(command), dict(options), [str(name) for name in layers], record)
    except InputError:
        raise
    except (sqlite3.Error, KeyError, TypeError, ValueError, RecursionError):
        raise InputError(
            f"{path.name} is not a result of geosteiner: it has no summary layer of ours. Give a "
            "GeoPackage that plan, gather or check wrote."
        ) from None


def _first_row(path: Path) -> dict[str, Any]:
    address = f"{path.resolve().as_uri()}?mode=ro"
    with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
        columns = database.execute("PRAGMA table_info(summary)").fetchall()
        values = database.execute("SELECT * FROM summary LIMIT 1").fetchone()
    return {
        name: _value(value, kind)
        for (_, name, kind, *_), value in zip(columns, values, strict=True)
        if name != "fid"
    }


def _value(value: Any, kind: str) -> Any:
    if kind == "BOOLEAN" and value is not None:
        return bool(value)
    return json.loads(value) if isinstance(value, str) and value.startswith(("[", "{")) else value
