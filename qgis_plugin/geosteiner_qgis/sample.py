"""Put a sample's layers in the project, and give the values that plan it."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDatumTransform,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .description import FOLDER, Option, jobs, samples, version
from .engine import home
from .results import address

_RASTER_OPACITY = 0.45


def title_of(name: str) -> str:
    return name.replace("_", " ").capitalize()


def load_sample(name: str, project: Any) -> tuple[str, dict[str, Any], list[Any]]:
    """Returns the algorithm's id, the values of its parameters, and the layers."""
    sample, folder = samples()[name], _own_copy()
    values: dict[str, Any] = {}
    layers = []
    for option in jobs()[sample["job"]].options:
        if (value := sample["values"].get(option.name)) is None:
            continue
        if isinstance(value, dict) and option.kind in ("layer", "raster"):
            layers.append(_layer(option, folder / value["file"], value["layer"], project))
            values[option.key] = layers[-1].id()
        else:
            values.update([_plain_value(option, value, folder)])
    if not project.mapLayers():
        _adopt_crs(layers, project)
    new = [layer for layer in layers if project.mapLayer(layer.id()) is None]
    if new:
        group = project.layerTreeRoot().insertGroup(0, f"Sample: {title_of(name)}")
        for layer in sorted(new, key=_depth):
            group.addLayer(project.addMapLayer(layer, False)).setExpanded(False)
    return f"geosteiner:{sample['job']}", values, layers


def _adopt_crs(layers: list[Any], project: Any) -> None:
    """Also take the preferred transformations, or QGIS would ask a newcomer to choose them."""
    crs, context = layers[0].crs(), project.transformContext()
    for other in (layer.crs() for layer in layers):
        if other != crs and not context.hasTransform(other, crs):
            usable = [way for way in QgsDatumTransform.operations(other, crs) if way.isAvailable]
            if usable:
                context.addCoordinateOperation(other, crs, usable[0].proj)
    project.setTransformContext(context)
    project.setCrs(crs)


def _own_copy() -> Path:
    """Files that are open in the plugin's folder would hinder its update, and be lost by it."""
    folder = home() / f"sample-{version()}"
    folder.mkdir(parents=True, exist_ok=True)
    for file in (FOLDER / "sample").iterdir():
        if not (folder / file.name).exists():
            shutil.copyfile(file, folder / file.name)
    return folder


def _plain_value(option: Option, value: Any, folder: Path) -> tuple[str, Any]:
    if isinstance(value, dict):
        return option.key, str(folder / value["file"])
    if isinstance(value, list):
        text = ",".join(f"{number:.15g}" for number in value)
        return (option.point_key, f"{text} [EPSG:4326]") if option.clickable else (option.key, text)
    is_field = option.kind == "number" and isinstance(value, str)
    return option.field_key if is_field else option.key, value


def _layer(option: Option, file: Path, inner: str | None, project: Any) -> Any:
    source = str(file) if inner is None else address(file, inner)
    for layer in project.mapLayers().values():
        if layer.source() == source:
            return layer
    if option.kind == "raster":
        layer = QgsRasterLayer(source, file.stem)
        layer.renderer().setOpacity(_RASTER_OPACITY)
    else:
        layer = QgsVectorLayer(source, inner or file.stem, "ogr")
        layer.renderer().setSymbol(_quiet_symbol(layer, option))
    return layer


def _quiet_symbol(layer: Any, option: Option) -> Any:
    """Greys, for the result to stand out from."""
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        return QgsFillSymbol.createSimple({"color": "#e0ddd8", "outline_style": "no"})
    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        colour, width = ("#555555", "0.6") if option.name == "existing" else ("#c4c4c4", "0.2")
        return QgsLineSymbol.createSimple({"color": colour, "width": width})
    shape, size = ("star", "5") if option.clickable else ("circle", "1.6")
    return QgsMarkerSymbol.createSimple({"name": shape, "size": size, "color": "#555555"})


def _depth(layer: Any) -> int:
    """Points lie over lines, those over polygons, and all over rasters."""
    return int(layer.geometryType()) if isinstance(layer, QgsVectorLayer) else 9
