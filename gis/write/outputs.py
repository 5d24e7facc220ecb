"""Collects a run's outputs, and writes them together once the work is done.

Each is written whole in a staging folder, opened and counted. Only when all are, and none of their
files belongs to anything else, do they move into place.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
)

from ...core import Progress
from ..common.about import About
from ..common.files import InputFile
from ..common.georeference import Georeference
from ..common.log import Log
from . import styles
from .delivery import Delivery
from .destinations import Destination
from .formats import adapt_to_format
from .placement import StagedOutput, check_destination
from .raster_writing import Surface, write_raster
from .staging import StagingFolder
from .styles.stacking import LayerStack
from .table_writing import TableWriter
from .tables import Table

_STAGING_SHARE = 0.9  # of the progress bar; the rest is for moving files into place


@dataclass(eq=False)
class Output:
    """One result that the user has asked for. A run fills it, and `Outputs` then writes it."""

    destination: Destination
    definition: QgsProcessingParameterDefinition
    given: Any  # the parameter's value as QGIS handed it over, with any order to load the layer
    content: Table | Surface | str | None = None  # features, cells, or a page of HTML
    style: styles.Style | None = None

    def set_table(self, table: Table, style: styles.Style | None = None) -> None:
        self.content = table
        self.style = style

    def set_raster(
        self,
        cells: np.ma.MaskedArray,
        as_stored: Georeference,
        style: styles.Style,
        nodata: float | None = None,
    ) -> None:
        """Takes north-up cells, to be written in the order of `as_stored`.

        Masked cells become `nodata` if no other cell has that value, and else some free value.
        """
        self.set_surface(Surface.from_array(cells, as_stored, nodata), style)

    def set_surface(self, surface: Surface, style: styles.Style) -> None:
        """Takes a raster whose strips are only worked out as they are written."""
        self.content = surface
        self.style = style

    def set_page(self, html: str) -> None:
        self.content = html


class Outputs:
    """Nothing is touched before `write`, which leaves each file whole: new, or as it was."""

    def __init__(
        self,
        outputs: Sequence[Output],
        inputs: Sequence[InputFile],
        context: QgsProcessingContext,
        log: Log,
    ) -> None:
        """Refuses at once an output that is an input, or in no folder that may be written to."""
        self._outputs = outputs
        self._inputs = inputs
        self._context = context
        self._log = log
        for output in outputs:
            is_raster = output.definition.type() == "rasterDestination"
            check_destination(output.destination, inputs, is_raster)

    def write(self, about: About, progress: Progress) -> dict[str, str]:
        """Writes what was filled, and returns where each went, by the name of its parameter.

        The conclusion and the notes end the log. If a layer is to be loaded, they are said only
        then, below the raw results that QGIS puts there.
        """
        filled = [output for output in self._outputs if output.content is not None]
        with Delivery(self._inputs) as delivery:
            for output, part in progress.part(0, _STAGING_SHARE).each(filled):
                self._prepare(output, delivery, part)
            addresses = delivery.complete(progress.part(_STAGING_SHARE, 1))
        about = about._replace(notes=self._log.take_notes())
        to_load = [output for output in filled if _is_to_be_loaded(output)]
        stack = LayerStack()
        for output in to_load:
            address = addresses[output.destination.parameter]
            logs_conclusion = output is to_load[0]
            self._order_loading(output, address, about, stack, logs_conclusion)
        if not to_load:
            self._log.show(about.log_lines)
        return addresses

    def _prepare(self, output: Output, delivery: Delivery, progress: Progress) -> None:
        """Writes an output as far as can be done without touching its destination."""
        destination = output.destination
        content = output.content
        if isinstance(content, Table):
            self._prepare_table(output, content, delivery, progress)
        elif isinstance(content, Surface):
            delivery.add(
                destination, lambda stage: write_raster(content, destination, stage, progress)
            )
        elif isinstance(content, str):
            delivery.add(destination, lambda stage: _write_page(content, destination, stage))

    def _prepare_table(
        self, output: Output, table: Table, delivery: Delivery, progress: Progress
    ) -> None:
        destination = output.destination
        writer = TableWriter(output.definition, destination, output.given, self._context)
        with destination.explain_failures():
            table = adapt_to_format(table, destination, self._log.warn)
        if destination.is_temporary_layer:
            layer_id = writer.write_in_place(table, progress)
            delivery.add_in_place(destination, lambda: layer_id)
        elif destination.in_place:
            delivery.add_in_place(destination, lambda: writer.write_in_place(table))
        else:
            delivery.add(
                destination, lambda stage: writer.stage(table, stage.output_folder, progress)
            )

    def _order_loading(
        self, output: Output, address: str, about: About, stack: LayerStack, logs_conclusion: bool
    ) -> None:
        """Has QGIS load the finished layer once the run is over, and style it."""
        name = output.definition.description()
        if about.detail:
            name = f"{name} ({about.detail})"
        hint = QgsProcessingUtils.LayerHint.Raster
        columns = []
        if isinstance(output.content, Table):
            hint = QgsProcessingUtils.LayerHint.Vector
            columns = output.content.columns
        details = QgsProcessingContext.LayerDetails(
            output.given.destinationName or name,
            output.given.destinationProject,
            output.destination.parameter,
            hint,
        )
        self._context.addLayerToLoadOnCompletion(address, details)
        processor = styles.PostProcessor(output.style, columns, about, logs_conclusion, stack)
        processor.attach(self._context, address)


def _is_to_be_loaded(output: Output) -> bool:
    is_layer = not isinstance(output.content, str)
    return is_layer and bool(getattr(output.given, "destinationProject", None))


def _write_page(html: str, destination: Destination, stage: StagingFolder) -> StagedOutput:
    path = stage.output_folder / destination.file_name
    path.write_text(html, encoding="utf-8", errors="replace")
    return StagedOutput(path)
