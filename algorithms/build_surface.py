"""From land cover and other layers to the surface that routes are found on."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFile,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterMultipleLayers,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core import PathError
from .common.text import tr
from .framework import lenient, parameters
from .framework.base import Algorithm
from .framework.job import Job
from .framework.parameters import helped
from .inputs.doubts import warn_about_distortion
from .outputs import styles
from .ranking.framing import choose_frame
from .ranking.named_layers import take_layers
from .ranking.rules import COLUMNS, read_rules
from .ranking.surface import RankedSurface


class BuildSurface(Algorithm):
    ID = "buildsurface"
    GROUP = "surfaces"

    def displayName(self) -> str:
        return tr("Build ranked surface")

    def search_words(self) -> str:
        return tr("reclassify,rank,land cover,cost surface,resistance,friction,overlay,constraints")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Turns land cover, slope, protected areas, roads and rivers into one surface for "
                "the path algorithms, by a table of rules. Where several rules apply, the worst "
                "value wins."
            ),
            tr(
                "A rule names its <b>layer</b>, by name or position. It may <b>select</b> raster "
                "values, such as 41 42, 10..20, &gt;30, Forest or nodata, or features by an "
                "expression, and widen them by a <b>buffer</b>. Its <b>value</b> is a number, the "
                "word barrier, or empty for a raster's own values. The <b>label</b> names that "
                "value in legends and reports. With <b>override</b> set to yes, it replaces what "
                "the other rules gave, as a bridge does."
            ),
            tr(
                "Classes are never interpolated. A finer raster gives a cell its worst value, and "
                "a feature marks every cell that it covers in part."
            ),
        ]

    def parameters(self) -> list[Parameter]:
        any_layer = QgsProcessing.SourceType.TypeMapLayer
        sheets = tr("Spreadsheets (*.csv *.xlsx *.ods *.tsv *.txt);;All files (*.*)")
        return [
            helped(
                QgsProcessingParameterMultipleLayers("LAYERS", tr("Layers"), any_layer),
                tr("Rasters and vector layers, in any CRS and on any grid."),
            ),
            helped(
                QgsProcessingParameterFile(
                    "RULES", tr("Rules file"), optional=True, fileFilter=sheets
                ),
                tr(
                    "A CSV, xlsx or ods file with the columns layer, select, buffer, value, label "
                    "and override. Only value must be there."
                ),
            ),
            helped(
                QgsProcessingParameterMatrix(
                    "TABLE", tr("Or a table of rules"), 1, False, list(COLUMNS), optional=True
                ),
                tr("The rules, typed here in place of a file."),
            ),
            helped(parameters.values(), tr("It says which of two values is the worse.")),
            parameters.choice(
                "COMBINE",
                tr("Where several layers give a value"),
                [tr("The worst wins"), tr("Add them up")],
                tr("In a sum, each layer gives the worst of its rules that apply."),
            ),
            parameters.real_number(
                "BACKGROUND",
                tr("Value where no rule applies"),
                tr("If left empty, such cells are NoData, which no route can cross."),
            ),
            helped(
                lenient.RasterLayer("REFERENCE", tr("Reference grid"), optional=True),
                tr("The result has this raster's CRS and cells. By default, the first raster's."),
            ),
            helped(
                lenient.Extent("EXTENT", tr("Extent"), optional=True),
                tr("The area to cover. By default, that of the reference grid."),
            ),
            parameters.real_number(
                "CELL_SIZE",
                tr("Cell size"),
                tr("In the unit of the grid's CRS. By default, that of the reference grid."),
                minValue=0,
            ),
            parameters.raster_output(
                tr("Ranked surface"), tr("The value of each cell, with barriers as NoData.")
            ),
        ]

    def prepareAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        super().prepareAlgorithm(values, context, feedback)
        try:
            self._layers = take_layers(self, values, context)
        except PathError as error:
            self._prepared = str(error)
        return True

    def perform(self, job: Job) -> dict[str, Any]:
        layers, self._layers = self._layers, []  # so that their files close when the run ends
        frame = choose_frame(job, layers)
        rules = read_rules(job, layers, frame)
        if any(rule.buffer for rule in rules):
            warn_about_distortion(job, frame)
        job.conclude(
            tr(
                "{:,} rules ranked {:,} x {:,} cells, with {}.",
                len(rules),
                *frame.shape,
                frame.extent_text(),
            ),
            layers[0].name,
        )
        for layer in layers:
            if all(rule.layer is not layer for rule in rules):
                job.warn('No rule names the layer "{}".', layer.name)
        surface = RankedSurface(job, rules, frame)
        labels = surface.labels()
        job.outputs.add_raster_blocks(
            "OUTPUT",
            # The cells are worked out as they are written, so that is most of the progress bar.
            lambda _: surface.strips(job.working),
            surface.scale.dtype,
            frame,
            styles.ranked(labels, job.suitability),
            surface.scale.nodata,
            labels,
        )
        return {}
