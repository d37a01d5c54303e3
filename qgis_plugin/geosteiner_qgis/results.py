"""Load a result as one group. Its styles are in the GeoPackage."""

from __future__ import annotations

import contextlib
import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .layers import file_of

_TOP_DOWN = ("issues", "nodes", "customers", "producers", "network", "existing")
_TITLES = {"plan": "Plan", "gather": "Gathering network", "check": "Check"}


def address(path: Path, layer: str) -> str:
    return f"{path}|layername={layer}"


def load_on_completion(path: Path, layer: str, context: Any) -> None:
    """Ask Processing to load one layer. If it does, the others follow."""
    details = QgsProcessingContext.LayerDetails(layer, context.project(), f"{layer.upper()}_LAYER")
    details.forceName = True
    _completers[:] = [*(each for each in _completers if not sip.isdeleted(each)), _Completer()]
    details.setPostProcessor(_completers[-1])
    context.addLayerToLoadOnCompletion(address(path, layer), details)


def load_result(path: Path, project: Any, loaded: Any = None) -> None:
    """Put the result's layers in a new group. `loaded` is one that the project already has."""
    command, shapes = _contents(path)
    root = project.layerTreeRoot()
    stray = None if loaded is None else root.findLayer(loaded.id())
    title = _TITLES[command] if path.stem == "OUTPUT" else path.stem
    group = root.insertGroup(0, _free_title(title, root))
    for name in sorted(shapes, key=_rank):
        is_loaded = loaded is not None and loaded.name() == name
        for layer in [loaded] if is_loaded else _open(path, name, shapes[name]):
            layer.loadDefaultStyle()
            if not is_loaded:
                project.addMapLayer(layer, False)
            group.addLayer(layer).setExpanded(layer.featureCount() > 0 and name != "nodes")
    if stray is not None:
        stray.parent().removeChildNode(stray)


def _contents(path: Path) -> tuple[str, dict[str, str | None]]:
    """The job that wrote a result, and the geometry type of each of its layers."""
    with contextlib.closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
        command, names = database.execute("SELECT command, layers FROM summary").fetchone()
        query = "SELECT table_name, geometry_type_name FROM gpkg_geometry_columns"
        shapes = dict(database.execute(query).fetchall())
    return command, {name: shapes.get(name) for name in [*json.loads(names), "summary"]}


def _open(path: Path, name: str, shape: str | None) -> Iterator[Any]:
    if shape != "GEOMETRY":
        yield QgsVectorLayer(address(path, name), name, "ogr")
        return
    for part in ("Point", "LineString"):  # a QGIS layer shows only one kind of geometry
        layer = QgsVectorLayer(f"{address(path, name)}|geometrytype={part}", name, "ogr")
        if layer.featureCount():
            yield layer


def _rank(name: str) -> int:
    return _TOP_DOWN.index(name) if name in _TOP_DOWN else len(_TOP_DOWN)


def _free_title(title: str, root: Any) -> str:
    free, number = title, 1
    while root.findGroup(free) is not None:
        number += 1
        free = f"{title} {number}"
    return free


class _Completer(QgsProcessingLayerPostProcessorInterface):
    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if (path := file_of(layer)) is not None:
            load_result(path, context.project(), layer)


class _Rescuer(QObject):
    """Processing loads nothing after Cancel. This carries the best plan to the main thread."""

    cancelled = pyqtSignal(str)


_completers: list[_Completer] = []  # QGIS deletes each after its run, but holds no reference
rescuer = _Rescuer()
