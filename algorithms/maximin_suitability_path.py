"""The path that keeps off the lowest suitabilities."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..gis.common.text import tr
from .framework import parameters
from .framework.path_algorithm import OrdinalPathAlgorithm


class MaximinSuitabilityPath(OrdinalPathAlgorithm):
    ID = "maximinsuitabilitypath"
    SUITABILITY = True

    def displayName(self) -> str:
        return tr("Maximin-suitability path")

    def search_words(self) -> str:
        return tr("widest path,bottleneck,ordinal,habitat,wildlife corridor,connectivity")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Finds the route whose weakest stretch is strongest: the least length over the "
                "lowest suitability, then over the second lowest, and so on. High values are good."
            ),
            tr(
                "Choose it for habitat quality and other scores that rank the land. It needs no "
                "formula to turn suitability into cost, and takes continuous values as they are. "
                "If high values are bad, use the minimax-cost path."
            ),
            *super().help_paragraphs(),
        ]

    def raster_parameters(self) -> list[Parameter]:
        help_text = tr(
            "High values are good, and only their order matters. NoData cannot be crossed."
        )
        return [parameters.raster(tr("Suitability raster"), help_text)]
