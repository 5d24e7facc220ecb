"""The path with the least sum of cost times length."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.models import Model
from ..gis.common.text import tr
from .framework import parameters, settings
from .framework.arguments import Arguments
from .framework.help_texts import route_help
from .framework.path_algorithm import PathAlgorithm


class MinisumCostPath(PathAlgorithm):
    ID = "minisumcostpath"
    FINDS_MINISUM = True
    SHOWN = ("WIDTH", "MAX_BENDS")

    def displayName(self) -> str:
        return tr("Minisum-cost path")

    def search_words(self) -> str:
        return tr("cheapest,shortest,lcp,dijkstra,friction,resistance")

    def help_paragraphs(self) -> list[str]:
        return [
            tr("Finds the classic least-cost path: the least sum of value x length."),
            tr(
                "Choose it when the values are real amounts that add up, such as money or minutes "
                "per metre. If they only rank the land, the route depends on how the classes are "
                "numbered: use the minimax-cost or maximin-suitability path."
            ),
            tr("High values are bad, unless you say they are suitability. None may be negative."),
            *route_help(),
        ]

    def raster_parameters(self) -> list[Parameter]:
        return parameters.any_raster(unless_elevation=True)

    def read_model(self, arguments: Arguments) -> Model:
        return Model.minisum(settings.read_suitability(arguments))
