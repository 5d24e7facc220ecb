"""Collects a run's outputs, and writes them together once the work is done."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

import numpy as np
from numpy.typing import DTypeLike
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsWkbTypes,
)

from ...core import Progress
from ..common import fields
from ..common.files import InputFile
from ..common.georeference import Georeference
from ..common.values import plain_value
from . import styles
from .destinations import Destination, check_destinations, replacing, staged, writing
from .raster_writing import Strips, Surface, driver_for, write_raster

# How text begins that a spreadsheet would run as a formula, by kind of file.
_FORMULAS = {".csv": re.compile(r"\s*([=@]|[-+](?![\d.]*$))"), ".ods": re.compile("of:=")}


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


class Outputs:
    """Nothing is touched before `write`, which leaves all of the files new, or all as they were."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        inputs: Sequence[InputFile],
    ) -> None:
        self._algorithm, self._values, self._context = algorithm, values, context
        self._targets: dict[str, str] = {}
        self._destinations: dict[str, Destination] = {}
        self._writers: dict[str, Callable[[Progress], str]] = {}
        for definition in algorithm.destinationParameterDefinitions():
            name = definition.name()
            if definition.type() == "sink":
                target = plain_value(values.get(name), context)
            elif definition.type() == "rasterDestination":
                if target := algorithm.parameterAsOutputLayer(values, name, context):
                    driver_for(Path(target))
            else:
                target = algorithm.parameterAsFileOutput(values, name, context)
            if target:
                self._targets[name] = str(target)
                if destination := Destination.of(
                    name, str(target), definition.defaultFileExtension()
                ):
                    self._destinations[name] = destination
        check_destinations(list(self._destinations.values()), inputs)

    def wants(self, name: str) -> bool:
        return name in self._targets

    def add_table(self, name: str, table: Table, style: styles.Style | None = None) -> None:
        def write(progress: Progress) -> str:
            with writing(self._targets[name]):
                layer_id = self._fill_sink(name, table, progress)
            styles.apply_on_loading(self._context, layer_id, style, table.columns)
            return layer_id

        self._writers[name] = write

    def add_raster(
        self,
        name: str,
        cells: np.ma.MaskedArray,
        as_stored: Georeference,
        style: styles.Style,
        nodata: float | None = None,
    ) -> None:
        self._add_surface(name, Surface.of(cells, as_stored, nodata), style)

    def add_raster_blocks(
        self,
        name: str,
        strips: Strips,
        dtype: DTypeLike,
        georeference: Georeference,
        style: styles.Style,
        nodata: float,
        classes: Mapping[float, str] | None = None,
    ) -> None:
        """A raster that is never held whole. `strips` is called once, during `write`.

        It yields all rows of `georeference` in order, in strips of any height. No cell that is not
        masked may equal `nodata`. `classes` is read after the last strip, which may add to it.
        """
        surface = Surface(strips, np.dtype(dtype), georeference, nodata, classes)
        self._add_surface(name, surface, style)

    def _add_surface(self, name: str, surface: Surface, style: styles.Style) -> None:
        self._add_file(name, lambda path, part: write_raster(path, surface, part))
        styles.apply_on_loading(self._context, self._targets[name], style)

    def add_page(self, name: str, html: str) -> None:
        self._add_file(name, lambda path, _: path.write_text(html, encoding="utf-8"))

    def write(self, progress: Progress) -> dict[str, str]:
        """Write everything, and return where each output went."""
        progress.check()
        results = {}
        with ExitStack() as undo:
            # What cannot be undone goes last, and is not interrupted.
            names = sorted(self._writers, key=self._is_irreversible)
            for name, part in progress.each(names):
                if self._is_irreversible(name):
                    part = Progress()
                elif name in self._destinations:
                    undo.enter_context(replacing(self._destinations[name]))
                results[name] = self._writers[name](part)
                part.check()
        self._writers.clear()
        return results

    def _is_irreversible(self, name: str) -> bool:
        """Whether the output goes into a database, or is appended to a layer."""
        given = self._values.get(name)
        if isinstance(given, QgsProcessingOutputLayerDefinition) and given.useRemapping():
            return True
        if name in self._destinations:
            return bool(self._destinations[name].table)
        return not self._targets[name].startswith(("TEMPORARY_OUTPUT", "memory:"))

    def _add_file(self, name: str, write_to: Callable[[Path, Progress], object]) -> None:
        def write(progress: Progress) -> str:
            with staged(Path(self._targets[name])) as path:
                write_to(path, progress)
            return self._targets[name]

        self._writers[name] = write

    def _fill_sink(self, name: str, table: Table, progress: Progress) -> str:
        columns, extension = QgsFields(), Path(self._targets[name]).suffix.lower()
        for column in table.columns:
            columns.append(fields.as_stored(column, extension))
        if extension in _FORMULAS:
            table.quote_text(_FORMULAS[extension])
        try:
            sink, layer_id = self._algorithm.parameterAsSink(
                self._values, name, self._context, columns, table.geometry_type, table.crs
            )
        except QgsProcessingException as error:
            raise OSError(str(error)) from None
        try:
            for chunk in progress.chunks(len(table.features), 1000):
                if not sink.addFeatures(table.features[chunk], QgsFeatureSink.Flag.FastInsert):
                    raise OSError(sink.lastError())
            if not sink.flushBuffer():
                raise OSError(sink.lastError())
        finally:
            del sink  # closes the file
        return layer_id
