"""The files that a layer consists of, so that no output changes an input."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from osgeo import gdal
from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from . import gdal_calls
from .gdal_calls import GdalError

# Files that hold several tables, of which one can be replaced alone.
DATABASES = (".gpkg", ".sqlite")


class InputFile(NamedTuple):
    parameter: str
    path: str
    table: str = ""


def files_of(name: str, given: Any, context: QgsProcessingContext) -> list[InputFile]:
    """Every file behind a layer, the text that names one, or the path of a plain file."""
    layer = given
    if not isinstance(layer, QgsMapLayer):
        # A plain file is not loaded as a layer, which would keep it open until the run is over.
        is_file = os.path.isfile(str(given))
        layer = QgsProcessingUtils.mapLayerFromString(str(given), context, not is_file)
    if layer is None:
        found = _behind_source("ogr", str(given), context)
    else:
        found = _behind_layer(layer, context)
    return [InputFile(name, path, table) for path, table in dict.fromkeys(found)]


def listed_files(path: str) -> list[str]:
    """The files that GDAL reads for a dataset; none if it is not one."""
    with suppress(GdalError):
        if dataset := gdal_calls.call(gdal.OpenEx, path):
            return gdal_calls.call(dataset.GetFileList) or []
    return []


def _behind_layer(layer: QgsMapLayer, context: QgsProcessingContext) -> Iterator[tuple[str, str]]:
    yield from _behind_source(layer.providerType(), layer.source(), context)
    # Joined layers, and those that the query of a virtual layer names.
    others = [dependency.layerId() for dependency in layer.dependencies()]
    others += [join.joinLayerId() for join in getattr(layer, "vectorJoins", list)()]
    for other in filter(None, map((context.project() or QgsProject.instance()).mapLayer, others)):
        yield from _behind_source(other.providerType(), other.source(), context)


def _behind_source(
    provider: str, source: str, context: QgsProcessingContext
) -> Iterator[tuple[str, str]]:
    if provider == "virtual":
        definition = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(source.encode()))
        for part in definition.sourceLayers():
            if not part.isReferenced():
                yield from _behind_source(part.provider(), part.source(), context)
            elif layer := (context.project() or QgsProject.instance()).mapLayer(part.reference()):
                yield from _behind_layer(layer, context)
        return
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    path = parts.get("path") or ""
    if path.lower().endswith(DATABASES):
        yield path, parts.get("layerName") or _table_at(path, parts.get("layerId") or 0)
    elif path:
        whole = f"{parts.get('vsiPrefix') or ''}{path}{parts.get('vsiSuffix') or ''}"
        yield from ((file, "") for file in _behind_dataset(whole))


def _table_at(database: str, index: int) -> str:
    with suppress(GdalError):
        dataset = gdal_calls.call(gdal.OpenEx, database, gdal.OF_VECTOR)
        if dataset and index < dataset.GetLayerCount():
            return dataset.GetLayer(index).GetName()
    return ""


def _behind_dataset(path: str) -> list[str]:
    """A VRT lists its sources, but not their side files, so each is asked in turn."""
    found, waiting = {path: None}, [path]
    while waiting:
        name = waiting.pop()
        if re.search(r"/vsi(?!zip|gzip|tar|mem)", name):  # no output goes to a server
            continue
        new = [file for file in listed_files(name) if file not in found]
        found.update(dict.fromkeys(new))
        waiting += new
    return [_on_disk(name) for name in found]


def _on_disk(name: str) -> str:
    """The archive that holds a file, or else the file."""
    path, is_packed = re.subn(r"^(/vsi(zip|gzip|tar)/\{?)+", "", name)
    while is_packed and not os.path.isfile(path.rstrip("}")) and path != os.path.dirname(path):
        path = os.path.dirname(path)
    return path.rstrip("}") if is_packed else name
