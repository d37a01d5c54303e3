"""The GeoPackage that a new result replaces: whether it is in use, and what of it is kept."""

from __future__ import annotations

import contextlib
import json
import sqlite3
from collections.abc import Collection, Iterator
from pathlib import Path

from geosteiner.errors import listing

# The tables in which a GeoPackage keeps rows about a layer.
_REGISTERS = (
    *("gpkg_extensions", "gpkg_data_columns", "gpkg_metadata_reference", "gpkg_ogr_contents"),
    *("gpkg_geometry_columns", "gpkg_contents"),
)


@contextlib.contextmanager
def connected(path: Path, mode: str = "ro") -> Iterator[sqlite3.Connection]:
    address = f"{path.resolve().as_uri()}?mode={mode}"
    with contextlib.closing(sqlite3.connect(address, uri=True, timeout=0.2)) as database:
        yield database


def sql_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def is_in_use(path: Path) -> bool:
    """Whether a program, such as QGIS, holds the file in a way that a swap would harm.

    It would keep its log of changes beside the new file, and later apply it to that.
    """
    try:
        with connected(path, "rw") as database:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("BEGIN EXCLUSIVE")
            database.rollback()
    except sqlite3.Error as error:
        return "locked" in str(error)
    return False


def copy_what_is_kept(path: Path, draft: Path, new_layers: Collection[str]) -> None:
    """If `path` holds anything but an earlier result, start `draft` as a copy without that."""
    if not _is_geopackage(path):
        return
    with connected(path) as old:
        contents = {name for (name,) in old.execute("SELECT table_name FROM gpkg_contents")}
        earlier = _result_layers(old)
        clashing = {name for name in contents - earlier if name.lower() in new_layers}
        if clashing and earlier:
            raise FileExistsError(f"the result would replace your {listing(sorted(clashing))}")
        ours = earlier | clashing
        if not _holds_more(old, ours):
            return
        with connected(draft, "rwc") as new:
            old.backup(new)
            new.execute("PRAGMA journal_mode = DELETE")
            for layer in ours:
                _drop(new, layer)
            new.commit()


def _is_geopackage(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        header = file.read(72)
    return header.startswith(b"SQLite format 3") and header[68:70] == b"GP"


def _tables(database: sqlite3.Connection) -> set[str]:
    rows = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
    return {name for (name,) in rows}


def _result_layers(database: sqlite3.Connection) -> set[str]:
    try:
        listed, _ = database.execute("SELECT layers, format_version FROM summary").fetchone()
        return {*map(str, json.loads(listed)), "summary"}
    except (sqlite3.OperationalError, TypeError, ValueError):
        return set()


def _holds_more(database: sqlite3.Connection, ours: set[str]) -> bool:
    others = _tables(database) - ours
    return any(not name.startswith(("gpkg_", "rtree_", "sqlite_")) for name in others)


def _drop(database: sqlite3.Connection, layer: str) -> None:
    tables = _tables(database)
    columns = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?"
    if "gpkg_geometry_columns" in tables:
        for (column,) in database.execute(columns, [layer]).fetchall():
            database.execute(f"DROP TABLE IF EXISTS {sql_name(f'rtree_{layer}_{column}')}")
    database.execute(f"DROP TABLE IF EXISTS {sql_name(layer)}")
    for register in _REGISTERS:
        if register in tables:
            database.execute(f"DELETE FROM {register} WHERE table_name = ?", [layer])  # nosec B608
