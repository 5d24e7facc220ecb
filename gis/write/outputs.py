"""Collects a run's outputs, and writes them together once the work is done.

Each is written whole in a staging folder, opened and counted. Only when all are, and none of their
files belongs to anything else, do they move into place.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable, Union

import numpy as np
from numpy.typing import DTypeLike
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
)

from ...core import Progress
from ..common.about import About
from ..common.files import InputFile
from ..common.georeference import Georeference
from ..common.parameter_values import plain_value
from ..common.text import named
from . import styles
from .delivery import Delivery
from .destinations import Destination
from .formats import fitted
from .placement import Staged, check_early
from .raster_writing import Strips, Surface, write_raster
from .staging import Stage
from .table_writing import TableWriter
from .tables import Table

Content = Union[Table, Surface, str]


@dataclass
class _Output:
    content: Content
    style: styles.Style | None = None


class Outputs:
    """Nothing is touched before `write`, which leaves each file whole: new, or as it was."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        inputs: Sequence[InputFile],
        warn: Callable[[str], object],
    ) -> None:
        self._algorithm, self._values, self._context = algorithm, values, context
        labels = {one.name(): named(one) for one in algorithm.parameterDefinitions()}
        self._inputs = [one._replace(parameter=labels[one.parameter]) for one in inputs]
        self._warn = warn
        self._destinations: dict[str, Destination] = {}
        self._outputs: dict[str, _Output] = {}
        for definition in algorithm.destinationParameterDefinitions():
            if destination := self._destination(definition):
                self._destinations[definition.name()] = replace(
                    destination, label=labels[definition.name()]
                )
        for destination in self._destinations.values():
            check_early(destination, self._inputs)

    def wants(self, name: str) -> bool:
        return name in self._destinations

    def add_table(self, name: str, table: Table, style: styles.Style | None = None) -> None:
        self._outputs[name] = _Output(table, style)

    def add_raster(
        self,
        name: str,
        cells: np.ma.MaskedArray,
        as_stored: Georeference,
        style: styles.Style,
        nodata: float | None = None,
    ) -> None:
        self._outputs[name] = _Output(Surface.of(cells, as_stored, nodata), style)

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
        The style is saved beside the file.
        """
        surface = Surface(strips, np.dtype(dtype), georeference, nodata, classes, style)
        self._outputs[name] = _Output(surface, style)

    def add_page(self, name: str, html: str) -> None:
        self._outputs[name] = _Output(html)

    def write(self, progress: Progress, about: About | None = None) -> dict[str, str]:
        """Write everything, and return where each output went. `about` describes what loads."""
        outputs, self._outputs = self._outputs, {}
        with Delivery(self._inputs) as delivery:
            for name, part in progress.part(0, 0.9).each(list(outputs)):
                self._prepare(delivery, name, outputs[name].content, part)
            results = delivery.complete(progress.part(0.9, 1))
        for name, output in outputs.items():
            if not isinstance(output.content, str):
                self._load(name, results[name], output, about or About())
        return results

    def _destination(self, definition: QgsProcessingParameterDefinition) -> Destination | None:
        name, given = definition.name(), self._values.get(definition.name())
        if definition.type() == "sink":
            address = plain_value(given, self._context)
            return Destination.of_sink(name, str(address), given) if address else None
        # Unlike its twin for layers, this leaves nothing to load should the run fail.
        path = self._algorithm.parameterAsFileOutput(self._values, name, self._context)
        driver, ask = "", getattr(self._algorithm, "parameterAsOutputRasterFormat", None)  # QGIS 4
        if path and ask and definition.type() == "rasterDestination":
            scratch = QgsProcessingContext()  # which takes the order to load it
            scratch.setExpressionContext(self._context.expressionContext())
            driver = ask(self._values, name, scratch)
        return Destination(name, path, path, driver=driver) if path else None

    def _prepare(self, delivery: Delivery, name: str, content: Content, progress: Progress) -> None:
        destination = self._destinations[name]
        if isinstance(content, Table):
            writer = self._table_writer(name)
            with destination.explaining():
                table = content = fitted(content, destination, self._warn)
            if destination.is_temporary_layer:
                layer_id = writer.write_in_place(table, progress)
                delivery.add_in_place(destination, lambda: layer_id)
                return
            if destination.in_place:
                delivery.add_in_place(destination, lambda: writer.write_in_place(table))
                return
        delivery.add(destination, lambda stage: self._stage(name, content, stage, progress))

    def _stage(self, name: str, content: Content, stage: Stage, progress: Progress) -> Staged:
        path = stage.new / self._destinations[name].file_name
        if isinstance(content, Table):
            return self._table_writer(name).stage(content, stage.new, progress)
        if isinstance(content, Surface):
            return write_raster(path, self._destinations[name].driver, content, stage, progress)
        path.write_text(content, encoding="utf-8", errors="replace")
        return Staged(path)

    def _table_writer(self, name: str) -> TableWriter:
        definition = self._algorithm.parameterDefinition(name)
        return TableWriter(definition, self._destinations[name], self._values[name], self._context)

    def _load(self, name: str, layer_id: str, output: _Output, about: About) -> None:
        """Have QGIS load the finished layer, if the user asked for that."""
        given: Any = self._values.get(name)
        if project := getattr(given, "destinationProject", None):
            table = output.content if isinstance(output.content, Table) else None
            hints = QgsProcessingUtils.LayerHint
            label = self._algorithm.parameterDefinition(name).description()
            details = QgsProcessingContext.LayerDetails(
                given.destinationName or (f"{label} ({about.detail})" if about.detail else label),
                project,
                name,
                hints.Vector if table else hints.Raster,
            )
            self._context.addLayerToLoadOnCompletion(layer_id, details)
            columns = table.columns if table else []
            styles.apply_on_loading(
                self._context, layer_id, output.style, columns, about, name == "OUTPUT"
            )
