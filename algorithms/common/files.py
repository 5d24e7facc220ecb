"""The files that an input consists of, which no output may change."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProcessingUtils, QgsProviderRegistry


class InputFile(NamedTuple):
    parameter: str
    path: str
    table: str = ""


def files_of(name: str, given: Any, context: QgsProcessingContext) -> list[InputFile]:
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
