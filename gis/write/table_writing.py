"""Writes features through QGIS, and counts them again."""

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
from .placement import Staged
from .reading_back import check_features, count_features
from .staging import download
from .tables import Table


@dataclass(frozen=True)
class TableWriter:
    definition: QgsProcessingParameterFeatureSink
    destination: Destination
    given: Any
    context: QgsProcessingContext

    def stage(self, table: Table, folder: Path, progress: Progress) -> Staged:
        """The file is made in memory, since a sink says nothing when the disk fills."""
        memory = f"/vsimem/{uuid.uuid4().hex}"
        stem, extension = os.path.splitext(self.destination.file_name)
        plain = re.sub(r"[\\:]", "_", stem)  # GDAL and QGIS would read more into these
        target = QgsProcessingOutputLayerDefinition(f"{memory}/{plain}{extension}")
        options = dict(getattr(self.given, "createOptions", {}))
        if self.destination.table:
            options["layerName"] = self.destination.table
        if self._extension == ".xlsx":
            options["layerName"] = sheet_name(self.destination.table or plain)
        target.createOptions = options
        gdal.Mkdir(memory, 0o755)
        try:
            written = self._fill(table, target, progress).partition("|")[0]
            # A driver may change the case of the extension.
            names = {name.lower(): name for name in gdal.ReadDir(memory) or []}
            name = names.get(Path(written).name.lower())
            if name is None:
                raise FormatError(tr("no file was made"))
            path = f"{memory}/{name}"
            layer = ""
            if self._extension == ".gpx":
                layer = "tracks" if QgsWkbTypes.isMultiType(table.geometry_type) else "waypoints"
            check_features(path, layer, len(table.features))
            download(memory, folder)
            if self._extension == ".dxf":
                declare_dxf_unit(folder / name, table.crs)
            for file in list(folder.iterdir()) if plain != stem else []:
                file.rename(folder / file.name.replace(plain, stem, 1))
            first = next(iter(files.layer_names(path)), "")
            return Staged(folder / name.replace(plain, stem, 1), layer or first, bool(layer))
        except (FormatError, GdalError) as error:
            raise FormatError(str(error).replace(f"{memory}/", "")) from None
        finally:
            gdal.RmdirRecursive(memory)

    def write_in_place(self, table: Table, progress: Progress = NO_PROGRESS) -> str:
        """Write straight to the destination, and return what QGIS calls it."""
        destination, target = self.destination, self.given
        if isinstance(target, QgsProcessingOutputLayerDefinition):
            target = QgsProcessingOutputLayerDefinition(target)
            target.sink = QgsProperty.fromValue(destination.address)
            target.destinationProject = None
        appends = getattr(target, "useRemapping", bool)()
        before = count_features(destination) if appends else 0
        if appends:  # QGIS 3.22 does this too late, and maps every field to NULL
            self.context.expressionContext().setFields(self._columns(table))
        try:
            layer_id = self._fill(table, target, progress)
        except FormatError as error:
            if not (destination.path or destination.is_temporary_layer):
                raise ServerError(error) from None
            remedy = tr("Check that you may write to it, and that its disk is not full.")
            raise destination.refusal(error, remedy) from None
        meant = before + len(table.features)
        if destination.path and count_features(destination) < meant:
            raise GdalError(tr("some features did not arrive"))
        return layer_id

    def _fill(self, table: Table, target: Any, progress: Progress) -> str:
        columns = self._columns(table)
        try:
            sink, layer_id = QgsProcessingParameters.parameterAsSink(
                self.definition, target, columns, table.geometry_type, table.crs, self.context
            )
        except QgsProcessingException as error:
            raise FormatError(str(error)) from None
        try:
            for chunk in progress.chunks(len(table.features), 1000):
                if not sink.addFeatures(table.features[chunk], QgsFeatureSink.Flag.FastInsert):
                    raise FormatError(sink.lastError())
            if not sink.flushBuffer():
                raise FormatError(sink.lastError())
        finally:
            del sink  # closes the file
        return layer_id

    def _columns(self, table: Table) -> QgsFields:
        columns = QgsFields()
        for column in table.columns:
            columns.append(fields.field_for_format(column, self._extension))
        return columns

    @property
    def _extension(self) -> str:
        return Path(self.destination.path).suffix.lower()
