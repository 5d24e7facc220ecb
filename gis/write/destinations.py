"""Where an output is to go, however that was spelled."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from errno import EFBIG, ENAMETOOLONG, ENOSPC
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

_NEARLY_TOO_LONG = 220


class FormatError(Exception):
    """What was written is not what was meant, for the reason given."""


@dataclass(frozen=True)
class Destination:
    parameter: str
    address: str
    """What QGIS or the user calls it."""
    path: str = ""
    """Its file, unless it is a temporary layer or on a database server."""
    table: str = ""
    in_place: bool = False
    """Whether QGIS must write straight to it, as it must to append."""
    label: str = ""
    """The parameter as messages name it."""
    driver: str = ""
    """Of a raster, if one was chosen besides the extension."""

    @classmethod
    def of_sink(cls, parameter: str, address: str, given: Any) -> Destination:
        is_defined = isinstance(given, QgsProcessingOutputLayerDefinition)
        appends = is_defined and given.useRemapping()
        provider, rest = _split(address)
        if provider and provider not in QgsProviderRegistry.instance().providerList():
            raise cls(parameter, address).refusal(
                tr('QGIS has no data provider "{}"', provider),
                tr("Choose a file, or pick the table with the button beside the output."),
            )
        is_file = provider in ("", "ogr", "spatialite") and not re.match(r"\w\w+:", rest)
        if address == "TEMPORARY_OUTPUT" or not is_file:
            return cls(parameter, address, in_place=True)
        uri = QgsDataSourceUri(rest if provider else "")
        path, table = uri.database(), uri.table()
        if not path:
            path = rest.partition("|")[0]
            table = QgsProviderRegistry.instance().decodeUri("ogr", rest).get("layerName")
        table = table or (given.createOptions.get("layerName") if is_defined else "") or ""
        if provider == "spatialite":
            return cls(parameter, address, path, table, in_place=True)
        if not QgsVectorFileWriter.driverForExtension(os.path.splitext(path)[1][1:]):
            path += ".gpkg"  # as QGIS does
        if appends and not provider and table:
            address = f"ogr://{path}|layername={table}"
        return cls(parameter, address, path, table, in_place=appends)

    @property
    def is_temporary_layer(self) -> bool:
        return self.address.startswith(("TEMPORARY_OUTPUT", "memory:"))

    @property
    def location(self) -> tuple[str, str]:
        """Its file or server, and its table, as `files_of` would give them for an input."""
        if self.path:
            return files.archive_or_file(self.path), self.table
        provider, rest = _split(self.address)
        with self.explaining():
            found = servers.server_tables(provider, rest)
            if found and (table := servers.postgres_uri(provider, rest)):
                servers.check_schema(table)
        return found[0] if found else ("", "")

    @property
    def is_on_disk(self) -> bool:
        """Not so are GDAL's own file systems, such as /vsimem/."""
        return bool(self.path) and not files.is_vsi_path(self.path)

    @property
    def file_name(self) -> str:
        return os.path.basename(self.path)

    def beside(self, file_name: str) -> str:
        """Another file in the same folder, which stays spelled as it was given."""
        return self.path[: len(self.path) - len(self.file_name)] + file_name

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turns a failure to write into its cause and remedy."""
        try:
            yield
        except OSError as error:
            remedy = tr(
                "Choose a file in a folder that exists and that you may write to, and close any "
                "program that has the file open."
            )
            if error.errno in (ENOSPC, EFBIG) or "quota" in str(error.strerror):
                remedy = tr("The disk is full. Make room on it, or choose another disk.")
            length = len(os.path.abspath(self.path))
            if error.errno == ENAMETOOLONG or (os.name == "nt" and length > _NEARLY_TOO_LONG):
                remedy += " " + tr(
                    "The path has {} characters, which may be too long: choose a shorter one.",
                    length,
                )
            raise self.refusal(error.strerror or error, remedy) from None
        except ServerError as error:
            remedy = tr(
                "Check that the server is running, that the database and the schema exist, and "
                "that you may write to them."
            )
            raise self.refusal(error, remedy) from None
        except GdalError as error:
            remedy = tr(
                "Check that the disk is not full, and that the file is neither damaged nor being "
                "changed by another program."
            )
            raise self.refusal(error, remedy) from None
        except FormatError as error:
            raise self.refusal(
                error,
                tr(
                    "The {} format cannot hold this result. Choose GeoPackage (.gpkg) for features "
                    "and GeoTIFF (.tif) for rasters.",
                    os.path.splitext(self.path)[1][1:].upper() or tr("chosen"),
                ),
            ) from None

    def refusal(self, cause: object, remedy: str) -> PathError:
        name = self.path or self.address
        return InputError("{} cannot be written ({}). {}", name, cause, remedy)


def _split(address: str) -> tuple[str, str]:
    """The provider, if one is named, and the rest."""
    provider, rest = re.findall(r"(?s)(?:(\w{3,}):(?://)?)?(.*)", address)[0]
    return "postgres" if provider == "postgis" else provider, rest
