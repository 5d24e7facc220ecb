"""From layers to a table of rules for the user to fill in."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..gis.common.text import tr
from ..gis.ranking.drafting.schemes import SCHEMES
from ..gis.runs.drafted_rules import DraftedRulesRun
from .framework import parameters
from .framework.arguments import Arguments
from .framework.base import Algorithm
from .framework.layer_arguments import take_layer_list
from .framework.rules import layers_parameter


class DraftRules(Algorithm):
    ID = "draftrules"
    GROUP = "surfaces"
    SHOWN = ("LAYERS", "SCHEME")

    def displayName(self) -> str:
        return tr("Draft rules from layers")

    def search_words(self) -> str:
        return tr("reclassify,rank,land cover,classes,legend,table,template,nlcd,corine,worldcover")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Writes a table of rules for your layers. A raster of classes gets a row for each, "
                "heights get ranges of slope, other rasters get ranges of their values, and a "
                "vector layer gets one row."
            ),
            tr(
                "Open the table, start editing, and replace each <b>?</b> with a rank, such as 1 "
                "for the best land, or with the word barrier. Delete a row that does not matter, "
                "but keep every class of the land cover. Then choose the table as the rules of "
                "<i>Build ranked surface</i>, or of a job. You need not save it first."
            ),
            tr(
                "With a <b>scheme</b>, the land cover comes with its names and with ranks for "
                "building a line. Those are model-labelled suggestions: check them."
            ),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            layers_parameter(tr("Layers")),
            parameters.choice(
                "SCHEME",
                tr("Scheme of the land cover"),
                [tr("None"), *(scheme.name for scheme in SCHEMES)],
                tr("It names and ranks the classes of the first raster that has classes."),
            ),
            parameters.feature_output(
                tr("Rules"),
                tr("A table to fill in, with the area of each class in square metres."),
                kind=parameters.ANY_GEOMETRY_OR_NONE,
            ),
        ]

    def read_run(self, arguments: Arguments) -> DraftedRulesRun:
        schemes = (None, *SCHEMES)
        return DraftedRulesRun(
            layers=take_layer_list(arguments, "LAYERS"),
            scheme=schemes[arguments.choice("SCHEME")],
            output=arguments.main_output("OUTPUT"),
        )
