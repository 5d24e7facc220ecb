"""Both models for each pair, with the paper's measures."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..gis.common.text import tr
from ..gis.runs.comparison import ComparisonRun
from .framework import options, parameters, settings
from .framework.arguments import Arguments
from .framework.help_texts import route_help
from .framework.route_algorithm import RouteAlgorithm


class ComparePaths(RouteAlgorithm):
    ID = "comparepaths"
    GROUP = "assessment"
    FINDS_MINISUM = True
    SHOWN = ("CLASS_RATIO", "MAX_DETOUR", "WIDTH")

    def displayName(self) -> str:
        return tr("Compare path models")

    def search_words(self) -> str:
        return tr("minisum,minimax,maximin,bottleneck,report,undesirable")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Finds both the minisum path and the ordinal path (minimax on cost, maximin on "
                "suitability), and reports what each costs in the other's terms. Use it when you "
                "are unsure which model to choose. Say whether high values are bad or good."
            ),
            tr("Undesirable land is as bad as the ordinal path's worst value, or worse."),
            *route_help(),
        ]

    def own_parameters(self) -> list[Parameter]:
        return options.model_options()

    def output_parameters(self) -> list[Parameter]:
        lines = parameters.feature_output(tr("Compared paths"), tr("Two lines for each pair."))
        return [lines, parameters.report_output()]

    def numeric_results(self) -> dict[str, str]:
        return {
            **super().numeric_results(),
            "SUM_RATIO": tr("Sum for the first pair, ordinal / minisum"),
            "MEAN_RATIO": tr("Mean value for the first pair, ordinal / minisum"),
            "UNDESIRABLE_RATIO": tr("Undesirable length for the first pair, minisum / ordinal"),
        }

    def read_run(self, arguments: Arguments) -> ComparisonRun:
        land = self.read_land(arguments)
        suitability = settings.read_suitability(arguments)
        return ComparisonRun(
            land=land,
            sites=settings.read_sites(arguments, land),
            ordinal_model=settings.read_ordinal_model(arguments, suitability),
            outputs=settings.read_route_outputs(arguments, land.movement),
        )
