"""The path that keeps off the highest costs."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..gis.common.text import tr
from .framework import parameters
from .framework.path_algorithm import OrdinalPathAlgorithm


class MinimaxCostPath(OrdinalPathAlgorithm):
    ID = "minimaxcostpath"
    SUITABILITY = False

    def displayName(self) -> str:
        return tr("Minimax-cost path")

    def search_words(self) -> str:
        return tr("bottleneck,ordinal,ranked,classes,lowest pass,lcp")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Finds the route that keeps off the worst land: the least length over the highest "
                "cost, then over the second highest, and so on. High values are bad."
            ),
            tr(
                "Choose it when the values only rank the land, such as classes scored 1 to 10. "
                "Numbering the classes another way in the same order never changes the route. If "
                "the values are real amounts that add up, use the minisum-cost path."
            ),
            *super().help_paragraphs(),
        ]

    def raster_parameters(self) -> list[Parameter]:
        help_text = tr(
            "High values are bad, and only their order matters. NoData cannot be crossed."
        )
        return [parameters.raster(tr("Cost raster"), help_text)]
