"""What a run needs from its input layers, taken on the main thread where they may be touched."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import (
    NULL,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
)

from ...core import PathError
from .bands import Band, band_of
from ..common.text import tr


class InputFile(NamedTuple):
    parameter: str
    path: str
    table: str = ""


class InputLayers:
    band: Band  # where the algorithm has a raster

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self.sources: dict[str, QgsProcessingFeatureSource] = {}
        self.files: list[InputFile] = []
        for definition in algorithm.parameterDefinitions():
            name = definition.name()
            given = plain_value(values.get(name), context)
            if definition.type() == "raster":
                layer = algorithm.parameterAsRasterLayer(values, name, context)
                if layer is None or not layer.isValid():
                    raise _unreadable(name, given)
                is_default = plain_value(values.get("BAND"), context) is None
                number = 1 if is_default else algorithm.parameterAsInt(values, "BAND", context)
                self.band = band_of(layer, number)
                self.files += [InputFile(name, path) for path in self.band.files]
            elif definition.type() == "source" and given is not None:
                source = algorithm.parameterAsSource(values, name, context)
                if source is None:
                    raise _unreadable(name, given)
                self.sources[name] = source
                self.files += _files_of(name, given, context)


def plain_value(value: Any, context: QgsProcessingContext) -> Any:
    """A parameter's value without the wrappers that dialogs and models add; None if empty."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    elif isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    is_empty = isinstance(value, (str, type(NULL))) and not value
    return None if is_empty else value


def _files_of(name: str, given: Any, context: QgsProcessingContext) -> list[InputFile]:
    layer = given
    if not isinstance(layer, QgsMapLayer):
        layer = QgsProcessingUtils.mapLayerFromString(str(given), context)
    if layer is None:
        return []
    registry = QgsProviderRegistry.instance()
    parts = registry.decodeUri(layer.providerType(), layer.source())
    path, table = parts.get("path"), parts.get("layerName") or ""
    if not path:
        return []
    if not table and path.lower().endswith((".gpkg", ".sqlite")):
        tables = registry.providerMetadata("ogr").querySublayers(path)
        table = tables[parts.get("layerId") or 0].name()
    return [InputFile(name, path, table)]


def _unreadable(name: str, given: Any) -> PathError:
    return PathError(
        tr("{} ({}) cannot be opened. Check that it exists, is complete and opens in QGIS.").format(
            name, given.source() if isinstance(given, QgsMapLayer) else given
        )
    )
