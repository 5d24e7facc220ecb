"""Where an output is to go, however that was spelled."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from errno import EFBIG, ENAMETOOLONG, ENOSPC
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingOutputLayerDefinition,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ...core import PathError
from ..common import files, servers
from ..common.gdal_calls import GdalError
from ..common.servers import ServerError
from ..common.text import InputError, tr

# Windows takes paths of 259 characters, and staging lengthens a path.
_LONG_WINDOWS_PATH = 220
_FILE_PROVIDERS = ("", "ogr", "spatialite")
# As in "ogr:" or "postgres://". A drive letter is too short to match.
_PROVIDER_PREFIX = re.compile(r"(\w{3,}):(?://)?")
# As in "PG:" or "MSSQL:", with which GDAL's address of a server begins.
_DRIVER_PREFIX = re.compile(r"\w\w+:")


class FormatError(Exception):
    """The chosen format cannot hold the result, for the reason given."""


@dataclass(frozen=True)
class Destination:
    """The file, table or temporary layer to which one output goes.

    Attributes:
        parameter: The name of the output's parameter.
        address: What QGIS or the user calls it.
        path: Its file; "" for a temporary layer, or a table on a server.
        table: Its table in that file, if the user named one.
        in_place: Whether it cannot be staged, so that QGIS must write straight to it. That holds
            for temporary layers, servers, the SpatiaLite provider, and appending.
        label: The parameter as messages name it.
        driver: GDAL's driver for a raster, if one was chosen besides the extension.
    """

    parameter: str
    address: str
    path: str = ""
    table: str = ""
    in_place: bool = False
    label: str = ""
    driver: str = ""

    @classmethod
    def from_sink(cls, parameter: str, address: str, given: Any) -> Destination:
        """The destination of a feature sink.

        Args:
            parameter: The name of the sink's parameter.
            address: Its value as text, such as "a.shp", "a.gpkg|layername=route", "memory:", or
                "ogr:dbname='a.gpkg' table=route".
            given: Its value as it came. A QgsProcessingOutputLayerDefinition may also name a table,
                or ask to append.

        Raises:
            PathError: If the address names a data provider that QGIS does not have.
        """
        provider, source = _split_provider(address)
        if provider and provider not in QgsProviderRegistry.instance().providerList():
            raise cls(parameter, address).write_error(
                tr('QGIS has no data provider "{}"', provider),
                tr("Choose a file, or pick the table with the button beside the output."),
            )
        is_file = provider in _FILE_PROVIDERS and not _DRIVER_PREFIX.match(source)
        if address == "TEMPORARY_OUTPUT" or not is_file:
            return cls(parameter, address, in_place=True)

        path, table = _path_and_table(provider, source)
        appends = False
        if isinstance(given, QgsProcessingOutputLayerDefinition):
            appends = given.useRemapping()
            table = table or given.createOptions.get("layerName") or ""
        if provider == "spatialite":
            return cls(parameter, address, path, table, in_place=True)
        if not QgsVectorFileWriter.driverForExtension(_extension_without_dot(path)):
            path += ".gpkg"  # as QGIS does
        if appends and table and not provider:
            address = f"ogr://{path}|layername={table}"
        return cls(parameter, address, path, table, in_place=appends)

    @property
    def is_temporary_layer(self) -> bool:
        return self.address.startswith(("TEMPORARY_OUTPUT", "memory:"))

    @property
    def location(self) -> files.Location:
        """Its file or database, and its table, named as `files_behind` names those of an input.

        Both are "" for a temporary layer. For a table on PostgreSQL this asks the server, and
        raises PathError if no table can be made there.
        """
        if self.path:
            return files.archive_or_file(self.path), self.table
        provider, source = _split_provider(self.address)
        with self.explain_failures():
            tables = servers.server_tables(provider, source)
            if not tables:
                return "", ""
            postgres = servers.postgres_uri(provider, source)
            if postgres is not None:
                servers.check_schema(postgres)
        return tables[0]

    @property
    def is_on_disk(self) -> bool:
        """Whether it is a file, and not in a virtual file system of GDAL's such as /vsimem/."""
        return bool(self.path) and not files.is_vsi_path(self.path)

    @property
    def file_name(self) -> str:
        return os.path.basename(self.path)

    @property
    def extension(self) -> str:
        """The file's extension in lower case, such as ".gpkg"; "" if there is no file."""
        return Path(self.path).suffix.lower()

    def sibling_path(self, file_name: str) -> str:
        """The path of another file in the same folder, which stays spelled as it was given."""
        return self.path.removesuffix(self.file_name) + file_name

    @contextmanager
    def explain_failures(self) -> Iterator[None]:
        """Turn any failure to write in a `with` block into a PathError with cause and remedy."""
        try:
            yield
        except OSError as error:
            raise self.write_error(error.strerror or error, self._remedy_for(error)) from None
        except ServerError as error:
            remedy = tr(
                "Check that the server is running, that the database and the schema exist, and "
                "that you may write to them."
            )
            raise self.write_error(error, remedy) from None
        except GdalError as error:
            remedy = tr(
                "Check that the disk is not full, and that the file is neither damaged nor being "
                "changed by another program."
            )
            raise self.write_error(error, remedy) from None
        except FormatError as error:
            remedy = tr(
                "The {} format cannot hold this result. Choose GeoPackage (.gpkg) for features "
                "and GeoTIFF (.tif) for rasters.",
                _extension_without_dot(self.path).upper() or tr("chosen"),
            )
            raise self.write_error(error, remedy) from None

    def write_error(self, cause: object, remedy: str) -> PathError:
        """The error to raise when this cannot be written. Both texts are already translated."""
        name = self.path or self.address
        return InputError("{} cannot be written ({}). {}", name, cause, remedy)

    def _remedy_for(self, error: OSError) -> str:
        """What the user can do about an error of the file system."""
        if error.errno in (ENOSPC, EFBIG) or "quota" in str(error.strerror):
            remedy = tr("The disk is full. Make room on it, or choose another disk.")
        else:
            remedy = tr(
                "Choose a file in a folder that exists and that you may write to, and close any "
                "program that has the file open."
            )
        length = len(os.path.abspath(self.path))
        if error.errno == ENAMETOOLONG or (os.name == "nt" and length > _LONG_WINDOWS_PATH):
            remedy += " " + tr(
                "The path has {} characters, which may be too long: choose a shorter one.", length
            )
        return remedy


def _split_provider(address: str) -> tuple[str, str]:
    """The key of the data provider that an address begins with, or "", and the rest of it."""
    prefix = _PROVIDER_PREFIX.match(address)
    if prefix is None:
        return "", address
    provider = "postgres" if prefix[1] == "postgis" else prefix[1]
    return provider, address[prefix.end() :]


def _path_and_table(provider: str, source: str) -> tuple[str, str]:
    """The file and any table in "dbname='a.gpkg' table=route", or in "a.gpkg|layername=route"."""
    if provider:
        uri = QgsDataSourceUri(source)
        if uri.database():
            return uri.database(), uri.table()
    path = source.partition("|")[0]
    table = QgsProviderRegistry.instance().decodeUri("ogr", source).get("layerName")
    return path, table or ""


def _extension_without_dot(path: str) -> str:
    return os.path.splitext(path)[1].removeprefix(".")
