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
    QgsRasterDataProvider,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from . import gdal_calls, servers
from .servers import ServerError

# Files that need no other, and that GDAL would have to read to the end to say so.
_SELF_CONTAINED = (".geojson", ".json", ".kml", ".kmz", ".gpx", ".dxf", ".ods", ".xlsx")
_MOST_TILES = 200
_ARCHIVE = re.compile(r"^(/vsi(zip|gzip|tar)/\{?)+")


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


def is_database(path: str) -> bool:
    """Whether one table of the file can be replaced alone."""
    return path.lower().endswith((".gpkg", ".sqlite"))


def layer_names(path: str) -> list[str]:
    dataset = gdal_calls.opened(path, gdal.OF_VECTOR)
    count = 0 if dataset is None else dataset.GetLayerCount()
    return [dataset.GetLayer(index).GetName() for index in range(count)] if dataset else []


def part_names(path: str) -> list[str]:
    """The layers, sheets or separate rasters that one file holds."""
    dataset = gdal_calls.opened(path, gdal.OF_RASTER)
    rasters = [] if dataset is None else dataset.GetSubDatasets()
    return layer_names(path) + [address.rpartition(":")[2] for address, _ in rasters]


def listed_files(path: str) -> list[str]:
    """The files that GDAL reads for a dataset; none if it is not one."""
    if path.lower().endswith(_SELF_CONTAINED):
        return [path]
    dataset = gdal_calls.opened(path)
    return [] if dataset is None else dataset.GetFileList() or []


def side_files(path: str) -> list[str]:
    """A dataset's own files, without those that it merely refers to."""
    stem = os.path.abspath(os.path.splitext(path)[0]).lower()
    listed = listed_files(path)
    return [file for file in listed if f"{os.path.abspath(file).lower()}.".startswith(f"{stem}.")]


def is_virtual(path: str) -> bool:
    """Whether it is in one of GDAL's own file systems, such as /vsimem/."""
    return path.startswith(tuple(gdal.GetFileSystemsPrefixes()))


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
    if provider == "virtualraster":
        formula, _ = QgsRasterDataProvider.decodeVirtualRasterProviderUri(source)
        for layer in formula.rInputLayers:
            yield from _behind_source(layer.provider, layer.uri, context)
        return
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    path = parts.get("path") or ""
    if not path or servers.postgres_table(provider, source):
        with suppress(ServerError):  # reading it will fail too, and say why
            yield from servers.on_server(provider, source, is_input=True)
    elif is_database(path) and provider == "gdal":
        yield path, parts.get("layerName") or "(raster)"
    elif is_database(path):
        by_number = layer_names(path)[parts.get("layerId") or 0 :]
        yield path, parts.get("layerName") or next(iter(by_number), "")
    else:
        whole = f"{parts.get('vsiPrefix') or ''}{path}{parts.get('vsiSuffix') or ''}"
        yield from ((file, "") for file in _behind_dataset(whole))


def _behind_dataset(path: str) -> list[str]:
    """A VRT lists its sources, but not their side files, so each is asked in turn."""
    found, waiting = {path: None}, [path]
    while waiting:
        name = waiting.pop()
        if is_virtual(unpacked := _ARCHIVE.sub("", name)) and not unpacked.startswith("/vsimem/"):
            continue  # asking a server takes long, and no output goes there
        new = [file for file in listed_files(name) if file not in found]
        found.update(dict.fromkeys(new))
        # Opening all tiles of a large mosaic would take minutes.
        waiting += [one for one in new if len(new) <= _MOST_TILES or one.lower().endswith(".vrt")]
    return [on_disk(name) for name in found]


def on_disk(name: str) -> str:
    """The archive that holds a file, or else the file."""
    path, is_packed = _ARCHIVE.subn("", name)
    while is_packed and not os.path.isfile(path.rstrip("}")) and path != os.path.dirname(path):
        path = os.path.dirname(path)
    return path.rstrip("}") if is_packed else name
