"""The styles stored in a result, which QGIS applies whenever it opens one of its layers."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd

from geosteiner.outputs.maps.marks import BLUE, CONNECTED, INK, KINDS, REASONS
from geosteiner.outputs.qml import Category, categorized

STYLE_NAME = "geosteiner"

_THINNEST, _THICKEST = 0.3, 1.8  # mm
_CONNECTED = Category("connected", "Connected", CONNECTED, 1.6, "circle")
_PRODUCER = Category("producer", "Producer", "#e8590c", 2.4, "circle")
_SEVERITIES = (
    Category("error", "Error", "#d62f2f", 4.2, "triangle"),
    Category("warning", "Warning", "#e69500", 3.2, "triangle"),
    Category("info", "Note", "#7b8794", 2.2, "triangle"),
)
_NODES = {
    "sink": Category("sink", "Sink", INK, 3.6, "square"),
    "start": Category("start", "Start", INK, 3.0, "square"),
    "tie_in": Category("tie_in", "Tie-in", INK, 1.4, "square"),
    "tap": Category("tap", "Tap", BLUE, 1.0, "circle", hollow=True, shown=False),
}
_TABLE = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME
    DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"""
_REGISTER = """INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id)
    VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"""
# QGIS looks for an empty schema, not a null one. A default that the user saved stays the default.
_INSERT = """INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name,
    f_geometry_column, styleName, styleQML, styleSLD, description, useAsDefault)
    VALUES ('', '', :layer, 'geom', :name, :qml, '', '',
    NOT EXISTS (SELECT 1 FROM layer_styles WHERE f_table_name = :layer AND useAsDefault))"""


def add_styles(database: sqlite3.Connection, layers: Mapping[str, pd.DataFrame]) -> None:
    """Replace our own styles in a GeoPackage that holds `layers`."""
    database.execute(_TABLE)
    database.execute(_REGISTER)
    database.execute("DELETE FROM layer_styles WHERE styleName = ?", [STYLE_NAME])
    for layer, qml in styles_of(layers).items():
        database.execute(_INSERT, {"layer": layer, "name": STYLE_NAME, "qml": qml})
    database.commit()


def styles_of(layers: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """By layer. The legends list only what is there."""
    makers: dict[str, Callable[[pd.DataFrame], str | None]] = {
        "network": _network,
        "customers": _customers,
        "producers": lambda _: _all_alike(_PRODUCER),
        "nodes": _nodes,
        "existing": _existing,
        "issues": lambda issues: _issues(issues, with_notes="network" not in layers),
    }
    made = {name: makers[name](frame) for name, frame in layers.items() if name in makers}
    return {name: qml for name, qml in made.items() if qml is not None}


def _network(network: pd.DataFrame) -> str:
    width = _width_by_load(network, "flow" if "flow" in network else "demand")
    if "kind" not in network:
        return _all_alike(Category("line", "New line", BLUE, 0.8, width=width))
    present = _values(network, "kind")
    lines = [
        Category(kind, label, colour, _THINNEST if kind == "drop" else 0.8, width=width)
        for kind, (label, colour) in reversed(KINDS.items())
        if kind in present
    ]
    return categorized("kind", lines)


def _width_by_load(lines: pd.DataFrame, column: str) -> str:
    """By the square root, or else the trunk alone would stand out."""
    most = float(lines[column].max()) if column in lines and len(lines) else 0.0
    if not most > 0:
        return ""
    return f'{_THINNEST} + {_THICKEST - _THINNEST:g} * sqrt(coalesce("{column}", 0) / {most:.6g})'


def _customers(customers: pd.DataFrame) -> str:
    present = _values(customers, "reason")
    left_out = [
        Category(reason, label, colour, 1.3, "circle", hollow=True)
        for reason, (label, colour) in REASONS.items()
        if reason in present
    ]
    return categorized("coalesce(\"reason\", 'connected')", [_CONNECTED, *left_out])


def _nodes(nodes: pd.DataFrame) -> str:
    fork = Category("", "", BLUE, 1.4, "circle", hollow=True, shown=False)
    kinds = [
        _NODES.get(kind, replace(fork, value=kind, label=kind.capitalize()))
        for kind in _values(nodes, "kind")
    ]
    return categorized("kind", sorted(kinds, key=lambda kind: (not kind.shown, kind.value)))


def _existing(existing: pd.DataFrame) -> str | None:
    shapes = set(existing.geom_type.dropna())
    if shapes == {"Point"}:
        return _all_alike(Category("existing", "Existing network", INK, 2.4, "diamond"))
    if "Point" in shapes:
        return None  # QGIS opens it as two layers, and one style cannot serve both
    return _all_alike(Category("existing", "Existing network", INK, 0.9))


def _issues(issues: pd.DataFrame, *, with_notes: bool) -> str:
    """Over a plan, the notes of small repairs start switched off."""
    present = _values(issues, "severity")
    kinds = [
        replace(kind, shown=with_notes or kind.value != "info")
        for kind in _SEVERITIES
        if kind.value in present
    ]
    return categorized("severity", kinds)


def _all_alike(category: Category) -> str:
    return categorized(f"'{category.value}'", [category])


def _values(frame: pd.DataFrame, column: str) -> set[str]:
    return set(frame[column].dropna().unique()) if column in frame else set()
