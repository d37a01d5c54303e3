"""The Processing parameters that stand for an option."""

from __future__ import annotations

import html
from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from .description import Option
from .wording import Wording

_SHAPES = {
    "point": QgsProcessing.SourceType.TypeVectorPoint,
    "line": QgsProcessing.SourceType.TypeVectorLine,
    "polygon": QgsProcessing.SourceType.TypeVectorPolygon,
}
_TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.xls *.ods);;All files (*)"
_FORMATS = {".gpkg": "GeoPackage", ".html": "HTML files", ".png": "PNG images"}


def parameters_for(option: Option, wording: Wording) -> Iterator[Any]:
    for parameter, help_text in _alternatives(option):
        parameter.setHelp(html.escape(wording(help_text), quote=False))
        if option.advanced:
            make_advanced(parameter)
        yield parameter


def make_advanced(parameter: Any) -> None:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)


def _alternatives(option: Option) -> Iterator[tuple[Any, str]]:
    yield _parameter(option), option.help
    if option.kind == "number" and option.of:
        field = _field(option.field_key, f"{option.label}, from a field", option.of)
        yield field, f"A value for each feature. It takes the place of {option.flag}."
    if option.clickable:
        label = f"{option.label}, clicked on the map"
        point = QgsProcessingParameterPoint(option.point_key, label, optional=True)
        yield point, f"One position, in place of a layer for {option.flag}."


def _parameter(option: Option) -> Any:
    key, default = option.key, option.default
    label = f"{option.label} ({option.unit})" if option.unit else option.label
    optional = default is None and (option.clickable or not option.required)
    if option.kind == "layer":
        shapes = [_SHAPES[shape] for shape in option.shapes]
        return QgsProcessingParameterFeatureSource(key, label, shapes, optional=optional)
    if option.kind in ("number", "whole"):
        return _number(option, label, optional)
    if option.kind == "field":
        return _field(key, label, option.of)
    if option.kind == "choice":
        choices = list(option.choices)
        return QgsProcessingParameterEnum(key, label, choices, False, default, optional, True)
    if option.kind == "table":
        return QgsProcessingParameterFile(key, label, optional=optional, fileFilter=_TABLES)
    if option.kind == "output":
        formats = (f"{_FORMATS.get(end, end[1:].upper())} (*{end})" for end in option.suffixes)
        return QgsProcessingParameterFileDestination(
            key, label, ";;".join(formats), optional=optional, createByDefault=not optional
        )
    plain = {
        "raster": QgsProcessingParameterRasterLayer,
        "switch": QgsProcessingParameterBoolean,
        "crs": QgsProcessingParameterCrs,
        "text": QgsProcessingParameterString,
    }
    return plain[option.kind](key, label, default, optional=optional)


def _number(option: Option, label: str, optional: bool) -> Any:
    types = QgsProcessingParameterNumber.Type
    kind = types.Integer if option.kind == "whole" else types.Double
    number = QgsProcessingParameterNumber(option.key, label, kind, option.default, optional)
    number.setMinimum(option.least)
    if option.most is not None:
        number.setMaximum(option.most)
    return number


def _field(key: str, label: str, layer: str) -> Any:
    # Any type will do, since the engine reads numbers that are stored as text.
    return QgsProcessingParameterField(key, label, None, layer.upper(), optional=True)
