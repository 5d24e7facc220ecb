"""From land cover and other layers to the surface that routes are found on."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..gis.common.text import tr
from ..gis.ranking.framing import choose_frame
from ..gis.ranking.rules import read_rules
from ..gis.ranking.surface import RankedSurface
from ..gis.write import styles
from .framework import lenient, options, parameters
from .framework.job import Job
from .framework.parameters import helped
from .framework.rule_algorithm import RuledAlgorithm, rule_parameters


class BuildSurface(RuledAlgorithm):
    ID = "buildsurface"
    GROUP = "surfaces"
    SHOWN = ("LAYERS", "RULES", "TABLE")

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
                "values, such as 41 42, 10..20, Forest, nodata or slope &gt;30%, or features by an "
                "expression, and widen them by a <b>buffer</b>. Its <b>value</b> is a number, a "
                "field's name, the word barrier, or empty for a raster's own values. The "
                "<b>label</b> names that value in legends and reports. With <b>override</b> set to "
                "yes, it replaces what the other rules gave, as a bridge does."
            ),
            tr(
                "Classes are never interpolated. A finer raster gives a cell its worst value, and "
                "a feature marks every cell that it covers in part."
            ),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            *rule_parameters(tr("Layers")),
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
            *options.parameters_of(options.Z_FACTOR),
            parameters.raster_output(
                tr("Ranked surface"), tr("The value of each cell, with barriers as NoData.")
            ),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        layers = self.handed_layers()
        frame = choose_frame(job, layers)
        rules = read_rules(job, layers, frame)
        job.conclude(
            tr(
                "{:,} rules ranked {:,} x {:,} cells, with {}.",
                len(rules),
                *frame.shape,
                frame.extent_text(),
            ),
            layers[0].name,
        )
        surface = RankedSurface(job, layers, rules, frame)
        labels = surface.labels()
        job.outputs.add_raster_blocks(
            "OUTPUT",
            # The cells are worked out as they are written, so that is most of the progress bar.
            lambda _: surface.strips(job.working),
            surface.storage.dtype,
            frame,
            styles.ranked(labels, job.suitability),
            surface.storage.nodata,
            labels,
        )
        return {}
