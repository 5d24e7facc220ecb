"""Writes features through QGIS, and reads them back."""

from __future__ import annotations

import os
import re
import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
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
from ..common.text import tr
from .destinations import Destination, FormatError
from .placement import Staged
from .reading_back import compare_features, count_features
from .staging import download

# How text begins that a spreadsheet would run as a formula, by kind of file.
_FORMULAS = {".csv": re.compile(r"\s*([=@]|[-+](?![\d.]*$))"), ".ods": re.compile("of:=")}
# A field of this name becomes the table's key.
_KEYS = {".gpkg": "fid", ".sqlite": "ogc_fid"}
_SAMPLE_SHAPES = {
    QgsProcessing.SourceType.TypeVectorPoint: "Point (1 1)",
    QgsProcessing.SourceType.TypeVectorLine: "LineString (1 1, 2 2)",
    QgsProcessing.SourceType.TypeVectorPolygon: "Polygon ((1 1, 2 2, 2 1, 1 1))",
}


@dataclass
class Table:
    """The features of one output."""

    columns: list[QgsField]
    geometry_type: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem
    features: list[QgsFeature] = field(default_factory=list)

    def add(self, row: list[Any], geometry: QgsGeometry | None = None) -> None:
        """The row must hold Python's own numbers: QGIS drops a feature that has numpy's."""
        feature = QgsFeature()
        feature.setAttributes(row)
        feature.setGeometry(QgsGeometry() if geometry is None else geometry)
        self.features.append(feature)

    def quote_text(self, beginning: re.Pattern[str]) -> None:
        """Put an apostrophe before text that begins so, which keeps it text in a spreadsheet."""
        for feature in self.features:
            for index, value in enumerate(feature.attributes()):
                if isinstance(value, str) and beginning.match(value):
                    feature.setAttribute(index, f"'{value}")


@dataclass(frozen=True)
class TableWriter:
    definition: QgsProcessingParameterFeatureSink
    destination: Destination
    given: Any
    context: QgsProcessingContext

    def sample(self, crs: QgsCoordinateReferenceSystem) -> Table:
        """A small table of the kind to come."""
        shape = QgsGeometry.fromWkt(_SAMPLE_SHAPES.get(self.definition.dataType(), ""))
        kind = QgsWkbTypes.Type.NoGeometry if shape.isNull() else shape.wkbType()
        columns = [fields.whole("path_id", ""), fields.real("length", ""), fields.text("unit", "")]
        table = Table(columns, kind, crs)
        table.add([1, 1.5, "meters"], shape)
        return table

    def stage(self, table: Table, folder: Path, progress: Progress) -> Staged:
        """The file is made in memory, since a sink says nothing when the disk fills."""
        memory = f"/vsimem/{uuid.uuid4().hex}"
        stem, extension = os.path.splitext(self.destination.file_name)
        plain = re.sub(r"[\\:]", "_", stem)  # GDAL and QGIS would read more into these
        target = QgsProcessingOutputLayerDefinition(f"{memory}/{plain}{extension}")
        options = dict(getattr(self.given, "createOptions", {}))
        if self.destination.table:
            options["layerName"] = self.destination.table
        target.createOptions = options
        gdal.Mkdir(memory, 0o755)
        try:
            written = self._fill(table, target, progress.part(0, 0.6)).partition("|")[0]
            # A driver may change the case of the extension.
            names = {name.lower(): name for name in gdal.ReadDir(memory) or []}
            name = names.get(Path(written).name.lower())
            if name is None:
                raise FormatError(tr("no file was made"))
            path = f"{memory}/{name}"
            inexact = compare_features(path, table.columns, table.features, progress.part(0.6, 1))
            download(memory, folder)
            for file in list(folder.iterdir()) if plain != stem else []:
                file.rename(folder / file.name.replace(plain, stem, 1))
            layer = next(iter(files.layer_names(path)), "")
            return Staged(folder / name.replace(plain, stem, 1), layer, inexact)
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
            columns.append(fields.as_stored(column, self._extension))
        return columns

    def adapt(self, table: Table, warn: Callable[[str], object]) -> None:
        """Change what the format would take for a formula or for a key."""
        if self._extension in _FORMULAS:
            table.quote_text(_FORMULAS[self._extension])
        names = [column.name().lower() for column in table.columns]
        key = _KEYS.get(self._extension)
        if key in names and not self.destination.in_place:
            index = names.index(key)
            values = [feature.attributes()[index] for feature in table.features]
            if len({value for value in values if isinstance(value, int)}) < len(values):
                name = f"in_{key}"
                while name in names:
                    name = f"in_{name}"
                table.columns[index] = fields.renamed(table.columns[index], name, "")
                warn(
                    tr('The field "{}" cannot number the features, so it is kept as "{}".').format(
                        key, name
                    )
                )

    @property
    def _extension(self) -> str:
        return Path(self.destination.path).suffix.lower()
