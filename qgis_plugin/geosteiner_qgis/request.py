"""Turn a dialog's values into the engine's flags."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProperty,
)

from .description import Job, Option
from .layers import RasterInput, VectorInput, file_of, scratch_file
from .wording import Wording

_PUBLIC_CODES = ("EPSG:", "ESRI:")


class Request:
    """One run's values. It is made on the main thread, where layers may be looked at."""

    def __init__(self, algorithm: Any, job: Job, values: Mapping[str, Any], context: Any) -> None:
        self.wording = Wording(job.options)
        self._algorithm, self._values, self._context = algorithm, values, context
        self._inputs: dict[str, VectorInput | RasterInput] = {}
        self._texts: dict[str, str] = {}
        self._switches: list[str] = []
        self.outputs: dict[str, Path] = {}  # by parameter
        for option in job.options:
            self._take(option)
        for option in job.options:
            if option.key in self.outputs:
                self._refuse_open_file(option)

    def flags(self, context: Any, feedback: Any) -> list[str]:
        """The engine's arguments. Layers that are not simply a file are copied to one."""
        texts = {flag: self._address(flag, context, feedback) for flag in self._inputs}
        return [f"{flag}={text}" for flag, text in (texts | self._texts).items()] + self._switches

    def _address(self, flag: str, context: Any, feedback: Any) -> str:
        layer = self._inputs[flag]
        path = layer.file
        if path is None or not layer.is_its_file:
            path = scratch_file(flag.lstrip("-") + layer.suffix)
            feedback.pushInfo(f"Copying “{layer.name}” as QGIS has it, until QGIS closes.")
            layer.export(path, context, feedback)
            self.wording.call(str(path), layer.name)
        if layer.layer_in_file is None:
            self.wording.call(path.name, layer.name)
            return str(path)
        self.wording.call(f"{path.name}:{layer.layer_in_file}", layer.name)
        return f"{path}|layername={layer.layer_in_file}"

    def _take(self, option: Option) -> None:
        if option.of and option.kind == "number" and self._is_given(option.field_key):
            self._texts[option.flag] = self._field(option)
        elif option.clickable and self._is_given(option.point_key):
            self._texts[option.flag] = self._position(option)
        elif option.kind == "output":
            if path := self._read("FileOutput", option.key):
                self.outputs[option.key] = Path(path).absolute()
                self._texts[option.flag] = str(self.outputs[option.key])
        elif not self._is_given(option.key):
            return
        elif option.kind in ("layer", "raster"):
            reader = VectorInput if option.kind == "layer" else RasterInput
            value = self._values[option.key]
            self._inputs[option.flag] = reader(self._algorithm, option.key, value, self._context)
        elif option.kind == "switch":
            self._switches += [option.flag] * self._read("Boolean", option.key)
        elif (value := self._value(option)) != option.default:
            self._texts[option.flag] = str(value)

    def _value(self, option: Option) -> Any:
        if option.kind == "crs":
            crs = self._read("Crs", option.key)
            if not crs.isValid():
                raise QgsProcessingException(f"“{option.label}” is not a CRS that QGIS knows.")
            wkt = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED
            return crs.authid() if crs.authid().startswith(_PUBLIC_CODES) else crs.toWkt(wkt)
        readers = {"number": "Double", "whole": "Int", "table": "File", "choice": "EnumString"}
        return self._read(readers.get(option.kind, "String"), option.key)

    def _field(self, option: Option) -> str:
        name = str(self._read("String", option.field_key))
        if re.fullmatch(r"[\d.,+\-_ ]+(e[-+]?\d+)?", name, re.IGNORECASE):
            raise QgsProcessingException(
                f"“{option.label}”: the name of the field “{name}” would be taken for a number. "
                "Rename the field, or copy it to a virtual field."
            )
        return name

    def _position(self, option: Option) -> str:
        if self._is_given(option.key):
            raise QgsProcessingException(
                f"“{option.label}” is given both as a layer and as a point. Clear one of them."
            )
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        point = self._read("Point", option.point_key, degrees)
        return f"{point.x()!r},{point.y()!r}"

    def _refuse_open_file(self, option: Option) -> None:
        """The engine cannot guard these: it sees only copies of some inputs, and no project."""
        path = self.outputs[option.key].resolve()
        for layer in self._inputs.values():
            if layer.file == path:
                raise QgsProcessingException(
                    f"“{option.label}”: {path.name} holds the input “{layer.name}”, and is never "
                    "replaced. Give another name."
                )
        project = self._context.project()
        for layer in project.mapLayers().values() if project and path.exists() else ():
            if file_of(layer) == path:
                raise QgsProcessingException(
                    f"“{option.label}”: {path.name} is open in this project, as “{layer.name()}”. "
                    "Remove its layers, or give another name."
                )

    def _is_given(self, key: str) -> bool:
        value = self._values.get(key)
        if isinstance(value, QgsProperty):
            value = value.value(self._context.expressionContext())[0]
        if isinstance(value, QgsCoordinateReferenceSystem):
            return bool(value.isValid())
        return not (value is None or value == "" or (type(value) is type(NULL) and value.isNull()))

    def _read(self, kind: str, key: str, *more: Any) -> Any:
        read = getattr(self._algorithm, f"parameterAs{kind}")
        return read(self._values, key, self._context, *more)
