"""Writes features through a sink of QGIS, and counts them to see that all arrived."""

from __future__ import annotations

import os
import re
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsFeatureSink,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameters,
    QgsProperty,
    QgsWkbTypes,
)

from ...core.progress import NO_PROGRESS, Progress
from ..common import fields, files
from ..common.gdal_calls import GdalError
from ..common.servers import ServerError
from ..common.text import tr
from .destinations import Destination, FormatError
from .formats import declare_dxf_unit, sheet_name
from .placement import StagedOutput
from .reading_back import check_features, count_features
from .tables import Table
from .vsi_files import copy_folder_to_disk

_FEATURES_AT_ONCE = 1000


@dataclass(frozen=True)
class TableWriter:
    """Writes a table through the feature sink of one output.

    Attributes:
        definition: The sink's parameter.
        destination: Where the table is to go.
        given: The parameter's value: a text, or a QgsProcessingOutputLayerDefinition with options.
        context: The run's context, which takes any temporary layer.
    """

    definition: QgsProcessingParameterFeatureSink
    destination: Destination
    given: Any
    context: QgsProcessingContext

    def stage(self, table: Table, folder: Path, progress: Progress) -> StagedOutput:
        """Write a table to a staging folder, under the name of its destination.

        The files are made and counted in GDAL's memory, and then copied to the folder, since a sink
        says nothing when the disk fills.

        Raises:
            FormatError: If the format cannot hold the table.
            OSError: If the folder cannot take the files.
        """
        memory_folder = f"/vsimem/{uuid.uuid4().hex}"
        stem, extension = os.path.splitext(self.destination.file_name)
        safe_stem = re.sub(r"[\\:]", "_", stem)  # GDAL and QGIS would take these for separators
        target = QgsProcessingOutputLayerDefinition(f"{memory_folder}/{safe_stem}{extension}")
        target.createOptions = self._create_options(safe_stem)
        gpx_layer = self._gpx_layer(table)
        gdal.Mkdir(memory_folder, 0o755)
        try:
            address = self._write_to_sink(table, target, progress)
            file_name = _find_written_file(memory_folder, address)
            memory_path = f"{memory_folder}/{file_name}"
            check_features(memory_path, gpx_layer, len(table.features))
            layer_names = files.layer_names(memory_path)
            copy_folder_to_disk(memory_folder, folder)
        except (FormatError, GdalError) as error:
            raise FormatError(str(error).replace(f"{memory_folder}/", "")) from None
        finally:
            gdal.RmdirRecursive(memory_folder)

        if self.destination.extension == ".dxf":
            declare_dxf_unit(folder / file_name, table.crs)
        if safe_stem != stem:
            for file in list(folder.iterdir()):
                file.rename(folder / file.name.replace(safe_stem, stem, 1))
        main_file = folder / file_name.replace(safe_stem, stem, 1)
        if gpx_layer:
            return StagedOutput(main_file, gpx_layer, has_empty_layers=True)
        return StagedOutput(main_file, layer_names[0] if layer_names else "")

    def write_in_place(self, table: Table, progress: Progress = NO_PROGRESS) -> str:
        """Write a table straight to its destination, and return its layer's ID or address."""
        destination = self.destination
        target = self.given
        appends = False
        if isinstance(target, QgsProcessingOutputLayerDefinition):
            target = QgsProcessingOutputLayerDefinition(target)
            target.sink = QgsProperty.fromValue(destination.address)
            target.destinationProject = None  # nothing is loaded until all outputs are written
            appends = target.useRemapping()
        expected_count = len(table.features)
        if appends:
            expected_count += count_features(destination)
            # QGIS 3.22 does this too late, and maps every field to NULL.
            self.context.expressionContext().setFields(self._stored_fields(table))
        try:
            layer_id = self._write_to_sink(table, target, progress)
        except FormatError as error:
            is_on_server = not (destination.path or destination.is_temporary_layer)
            if is_on_server:
                raise ServerError(error) from None
            remedy = tr("Check that you may write to it, and that its disk is not full.")
            raise destination.write_error(error, remedy) from None
        if destination.path and count_features(destination) < expected_count:
            raise GdalError(tr("some features did not arrive"))
        return layer_id

    def _write_to_sink(self, table: Table, target: Any, progress: Progress) -> str:
        """Open a sink for the value `target`, fill it, close it, and return its ID or address."""
        columns = self._stored_fields(table)
        try:
            sink, layer_id = QgsProcessingParameters.parameterAsSink(
                self.definition, target, columns, table.geometry_type, table.crs, self.context
            )
        except QgsProcessingException as error:
            raise FormatError(str(error)) from None
        try:
            for chunk in progress.chunks(len(table.features), _FEATURES_AT_ONCE):
                if not sink.addFeatures(table.features[chunk], QgsFeatureSink.Flag.FastInsert):
                    raise FormatError(sink.lastError())
            if not sink.flushBuffer():
                raise FormatError(sink.lastError())
        finally:
            del sink  # closes the file
        return layer_id

    def _create_options(self, stem: str) -> dict[str, Any]:
        """The user's options for the sink, with the name of the table or sheet."""
        options = {}
        if isinstance(self.given, QgsProcessingOutputLayerDefinition):
            options = dict(self.given.createOptions)
        if self.destination.extension == ".xlsx":
            options["layerName"] = sheet_name(self.destination.table or stem)
        elif self.destination.table:
            options["layerName"] = self.destination.table
        return options

    def _gpx_layer(self, table: Table) -> str:
        """Which of a GPX file's fixed layers takes the features; "" for any other format."""
        if self.destination.extension != ".gpx":
            return ""
        return "tracks" if QgsWkbTypes.isMultiType(table.geometry_type) else "waypoints"

    def _stored_fields(self, table: Table) -> QgsFields:
        stored = QgsFields()
        for column in table.columns:
            stored.append(fields.field_for_format(column, self.destination.extension))
        return stored


def _find_written_file(folder: str, address: str) -> str:
    """The real name of the file that a sink wrote. A driver may change its extension's case."""
    expected = Path(address.partition("|")[0]).name.lower()
    for name in gdal.ReadDir(folder) or []:
        if name.lower() == expected:
            return name
    raise FormatError(tr("no file was made"))
