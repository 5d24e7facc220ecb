"""Finds the files that a layer consists of, so that no output changes an input."""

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
    QgsVectorLayer,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from . import gdal_calls, servers
from .servers import ServerError

# Files that need no other, and that GDAL would have to read to the end to say so.
_SELF_CONTAINED = (".geojson", ".json", ".kml", ".kmz", ".gpx", ".dxf", ".ods", ".xlsx")
# The tiles of a larger mosaic are not opened to find their side files, which would take minutes.
_MAX_TILES_TO_OPEN = 200
# How GDAL's path of a file in an archive begins, as in /vsizip/{land.zip}/land.tif.
_ARCHIVE_PREFIX = re.compile(r"^(/vsi(zip|gzip|tar)/\{?)+")

# A file or a server's database, and a table in it. The table is "" where the whole file is meant.
Location = tuple[str, str]


class InputFile(NamedTuple):
    """A file, or a table in a database, that an output must not overwrite.

    Attributes:
        owner: What a message calls the parameter or the dataset that it belongs to.
        path: The file, or the name that `servers.server_tables` gives a database.
        table: The table, or "" if the whole file is meant.
    """

    owner: str
    path: str
    table: str = ""


def files_behind(owner: str, given: Any, context: QgsProcessingContext) -> list[InputFile]:
    """Every file and table that an input is read from, with side files and the sources of views.

    Args:
        owner: The label of the parameter, which each result carries.
        given: Its value: a layer, a text that names one, or the path of a plain file.
        context: Where layers are looked up by name or ID.
    """
    layer = given
    if not isinstance(layer, QgsMapLayer):
        # A plain file is not loaded as a layer, which would keep it open until the run is over.
        may_load = not os.path.isfile(str(given))
        layer = QgsProcessingUtils.mapLayerFromString(str(given), context, may_load)
    project = context.project() or QgsProject.instance()
    if layer is None:
        locations = _source_locations("ogr", str(given), project)
    else:
        locations = _layer_locations(layer, project)
    return [InputFile(owner, path, table) for path, table in dict.fromkeys(locations)]


def is_database(path: str) -> bool:
    """Whether the path names a GeoPackage or SQLite file, in which one table can be replaced."""
    return path.lower().endswith((".gpkg", ".sqlite"))


def layer_names(path: str) -> list[str]:
    """The names of a file's vector layers; none if it does not open."""
    dataset = gdal_calls.open_dataset(path, gdal.OF_VECTOR)
    if dataset is None:
        return []
    return [dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())]


def sublayer_names(path: str) -> list[str]:
    """The names of the vector layers, sheets and raster subdatasets that one file holds."""
    dataset = gdal_calls.open_dataset(path, gdal.OF_RASTER)
    subdatasets = [] if dataset is None else dataset.GetSubDatasets()
    raster_names = [address.rpartition(":")[2] for address, _ in subdatasets]
    return layer_names(path) + raster_names


def gdal_file_list(path: str) -> list[str]:
    """The files that GDAL reads for a dataset, the main one first; none if it does not open."""
    if path.lower().endswith(_SELF_CONTAINED):
        return [path]
    dataset = gdal_calls.open_dataset(path)
    if dataset is None:
        return []
    return dataset.GetFileList() or []


def own_files(path: str) -> list[str]:
    """A dataset's main file and its side files, without those that it merely refers to.

    Its own files are told by their names, which differ from the main one only after a dot.
    """
    stem = os.path.abspath(os.path.splitext(path)[0]).lower()
    files = []
    for file in gdal_file_list(path):
        name = os.path.abspath(file).lower()
        if name == stem or name.startswith(f"{stem}."):
            files.append(file)
    return files


def is_vsi_path(path: str) -> bool:
    """Whether the path is in one of GDAL's virtual file systems, such as /vsimem/."""
    return path.startswith(tuple(gdal.GetFileSystemsPrefixes()))


def archive_or_file(path: str) -> str:
    """The archive that holds a file, such as land.zip for /vsizip/land.zip/a.tif, or the file."""
    if not _ARCHIVE_PREFIX.match(path):
        return path
    archive = _ARCHIVE_PREFIX.sub("", path)
    while not os.path.isfile(archive.rstrip("}")) and archive != os.path.dirname(archive):
        archive = os.path.dirname(archive)
    return archive.rstrip("}")


def _layer_locations(layer: QgsMapLayer, project: QgsProject) -> Iterator[Location]:
    """What a layer reads, with the layers that are joined to it or that its query names."""
    yield from _source_locations(layer.providerType(), layer.source(), project)
    related_ids = [dependency.layerId() for dependency in layer.dependencies()]
    if isinstance(layer, QgsVectorLayer):
        related_ids += [join.joinLayerId() for join in layer.vectorJoins()]
    for layer_id in related_ids:
        related = project.mapLayer(layer_id)
        if related is not None:
            yield from _source_locations(related.providerType(), related.source(), project)


def _source_locations(provider: str, source: str, project: QgsProject) -> Iterator[Location]:
    """What a data provider reads for the address `source`."""
    if provider == "virtual":
        yield from _virtual_layer_locations(source, project)
        return
    if provider == "virtualraster":
        formula, _ = QgsRasterDataProvider.decodeVirtualRasterProviderUri(source)
        for operand in formula.rInputLayers:
            yield from _source_locations(operand.provider, operand.uri, project)
        return
    uri_parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    path = uri_parts.get("path") or ""
    if not path or servers.postgres_uri(provider, source):
        with suppress(ServerError):  # reading it will fail too, and say why
            yield from servers.server_tables(provider, source, follow_views=True)
    elif is_database(path):
        yield path, _table_name(provider, uri_parts)
    else:
        prefix = uri_parts.get("vsiPrefix") or ""
        suffix = uri_parts.get("vsiSuffix") or ""
        for file in _files_behind_dataset(prefix + path + suffix):
            yield file, ""


def _virtual_layer_locations(source: str, project: QgsProject) -> Iterator[Location]:
    """What a virtual layer reads: layers of the project, and sources that it embeds."""
    definition = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(source.encode()))
    for source_layer in definition.sourceLayers():
        if source_layer.isReferenced():
            layer = project.mapLayer(source_layer.reference())
            if layer is not None:
                yield from _layer_locations(layer, project)
        else:
            yield from _source_locations(source_layer.provider(), source_layer.source(), project)


def _table_name(provider: str, uri_parts: dict[str, Any]) -> str:
    """The table of a database file that a decoded address names, numbers or leaves to default."""
    if uri_parts.get("layerName"):
        return uri_parts["layerName"]
    if provider == "gdal":
        return "(raster)"  # any name that no table of features has
    names = layer_names(uri_parts["path"])
    index = uri_parts.get("layerId") or 0
    return names[index] if index < len(names) else ""


def _files_behind_dataset(path: str) -> list[str]:
    """A dataset's files, and those of every dataset that it refers to.

    A VRT lists its sources, but not their side files, so each source is opened in turn.
    """
    seen = {path: None}  # a set that keeps its order
    to_open = [path]
    while to_open:
        name = to_open.pop()
        if _is_remote(name):
            continue  # asking a server takes long, and no output goes there
        new_files = [file for file in gdal_file_list(name) if file not in seen]
        seen.update(dict.fromkeys(new_files))
        if len(new_files) <= _MAX_TILES_TO_OPEN:
            to_open += new_files
        else:
            to_open += [file for file in new_files if file.lower().endswith(".vrt")]
    return [archive_or_file(name) for name in seen]


def _is_remote(path: str) -> bool:
    """Whether a file, or the archive that holds it, is neither on a disk nor in memory."""
    outer_path = _ARCHIVE_PREFIX.sub("", path)
    return is_vsi_path(outer_path) and not outer_path.startswith("/vsimem/")
