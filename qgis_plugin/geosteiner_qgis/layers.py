"""Hand the engine a layer just as QGIS shows it: as its own file if that is the same, else a copy.

QGIS's own "compatible path" helper is no use here. It loses unsaved edits, an assigned CRS,
virtual fields, and rows with a repeated fid.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterFileWriter,
    QgsRasterPipe,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

_READ_ALIKE = (".gpkg", ".fgb", ".geojson", ".shp")  # by QGIS and by the engine
_UNSET_ENCODINGS = ("UTF-8", "System")
_NO_ERROR = 0


def file_of(layer: Any) -> Path | None:
    """The local file behind a layer, if there is one."""
    path = _address(layer).get("path")
    try:
        return Path(path).resolve() if path and Path(path).is_file() else None
    except OSError:
        return None


def _address(layer: Any) -> dict[str, Any]:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return {key: value for key, value in parts.items() if value}


class VectorInput:
    """Made on the main thread. Only `export` may be called on another."""

    suffix = ".gpkg"

    def __init__(self, algorithm: Any, key: str, value: Any, context: Any) -> None:
        self._source = algorithm.parameterAsSource({key: value}, key, context)
        if self._source is None:
            raise QgsProcessingException(algorithm.invalidSourceError({key: value}, key))
        is_whole = True
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            is_filtered = value.selectedFeaturesOnly or getattr(value, "filterExpression", "")
            is_whole, value = not is_filtered and value.featureLimit < 0, value.source
        layer = algorithm.parameterAsVectorLayer({key: value}, key, context)
        self.name: str = self._source.sourceName()
        self.file = None if layer is None else file_of(layer)
        self.is_its_file = is_whole and self.file is not None and _is_as_stored(layer, self.file)
        self.layer_in_file = _address(layer).get("layerName") if self.is_its_file else None

    def export(self, path: Path, context: Any, feedback: Any) -> None:
        fields = _distinct_fields(self._source.fields())
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.fileEncoding = "GPKG", "UTF-8"
        options.layerOptions = [
            f"FID={_unused('row', fields.names())}",
            f"GEOMETRY_NAME={_unused('geom', fields.names())}",
            "SPATIAL_INDEX=NO",
        ]
        crs, any_shape = self._source.sourceCrs(), QgsWkbTypes.Type.Unknown
        writer = QgsVectorFileWriter.create(
            str(path), fields, any_shape, crs, context.transformContext(), options
        )
        try:
            if writer.hasError() != _NO_ERROR:
                raise _not_copied(self.name, writer.errorMessage())
            for feature in self._features(feedback):
                if feedback.isCanceled():
                    return
                if not writer.addFeature(feature):
                    raise _not_copied(self.name, writer.errorMessage())
        finally:
            del writer  # which closes the file

    def _features(self, feedback: Any) -> list[Any]:
        # Faulty geometries are for the engine to repair and report.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        features = []
        for feature in self._source.getFeatures(QgsFeatureRequest(), unchecked):
            if feedback.isCanceled():
                break
            features.append(feature)
        # Unsaved features count down from -1, and belong at the end.
        return sorted(features, key=lambda feature: (feature.id() < 0, abs(feature.id())))


class RasterInput:
    """Made on the main thread. Only `export` may be called on another."""

    suffix = ".tif"
    layer_in_file = None

    def __init__(self, algorithm: Any, key: str, value: Any, context: Any) -> None:
        layer = algorithm.parameterAsRasterLayer({key: value}, key, context)
        if layer is None:
            raise QgsProcessingException(algorithm.invalidRasterError({key: value}, key))
        provider = layer.dataProvider()
        self.name: str = layer.name()
        self.file = file_of(layer)
        self.is_its_file = (
            self.file is not None
            and layer.providerType() == "gdal"
            and set(_address(layer)) == {"path"}
            and layer.crs() == provider.crs()
            and not provider.userNoDataValues(1)
        )
        self._grid = (provider.xSize(), provider.ySize(), provider.extent(), layer.crs())
        self._provider = None if self.is_its_file else provider.clone()

    def export(self, path: Path, context: Any, feedback: Any) -> None:
        if not self._grid[0]:
            raise _not_copied(self.name, "it has no cells of its own. Export the area as a GeoTIFF")
        pipe = QgsRasterPipe()
        pipe.set(self._provider)
        writer = QgsRasterFileWriter(str(path))
        if writer.writeRaster(pipe, *self._grid, context.transformContext()) != _NO_ERROR:
            raise _not_copied(self.name, f"{path} could not be written")


def scratch_file(name: str) -> Path:
    """A path in a new folder, which QGIS removes when it closes."""
    return Path(QgsProcessingUtils.generateTempFilename(name))


def _is_as_stored(layer: Any, file: Path) -> bool:
    provider = layer.dataProvider()
    return (
        layer.providerType() == "ogr"
        and file.suffix.lower() in _READ_ALIKE
        and set(_address(layer)) <= {"path", "layerName"}
        and (file.suffix.lower() != ".gpkg" or len(provider.subLayers()) == 1 or _is_named(layer))
        and not layer.subsetString()
        and not layer.isEditable()
        and layer.crs() == provider.crs()
        and layer.fields().names() == provider.fields().names()
        and provider.encoding() in _UNSET_ENCODINGS
    )


def _is_named(layer: Any) -> bool:
    return "layerName" in _address(layer)


def _distinct_fields(fields: Any) -> Any:
    """A GeoPackage takes names that differ only in letter case for the same."""
    distinct = QgsFields()
    for field in map(QgsField, fields):
        field.setName(_unused(field.name(), distinct.names()))
        field.setLength(0)  # QGIS would cut longer text short
        distinct.append(field)
    return distinct


def _unused(name: str, names: Iterable[str]) -> str:
    taken = {each.lower() for each in names}
    while name.lower() in taken:
        name += "_"
    return name


def _not_copied(name: str, cause: str) -> Any:
    return QgsProcessingException(f"The layer “{name}” could not be handed to the engine: {cause}.")
