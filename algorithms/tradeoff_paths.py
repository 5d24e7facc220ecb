"""How much length each step of tolerance buys."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.planning import FrontKind
from ..gis.common.text import tr
from ..gis.runs.tradeoff import TradeoffRun
from .framework import parameters, settings
from .framework.arguments import Arguments
from .framework.help_texts import route_help
from .framework.route_algorithm import RouteAlgorithm


class TradeoffPaths(RouteAlgorithm):
    ID = "tradeoffpaths"
    SHOWN = ("FRONT", "WIDTH")

    def displayName(self) -> str:
        return tr("Trade-off paths")

    def search_words(self) -> str:
        return tr("pareto,alternatives,bottleneck,tolerance,tradeoff")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Shows how much shorter a route gets when you accept worse land, from the most "
                "careful path to the shortest of all."
            ),
            tr(
                "For a spread of detours, each path keeps off the worst land as well as its length "
                "allows. For each value that is good enough, the path still keeps off worse land "
                "as far as it can. For each worst value, it is the shortest, and may run far over "
                "that land."
            ),
            tr("Only the order of the values matters. Say whether high values are bad or good."),
            *route_help(),
        ]

    def own_parameters(self) -> list[Parameter]:
        front = parameters.choice(
            "FRONT",
            tr("Give a path for"),
            [
                tr("Each worst value"),
                tr("Each value that is good enough"),
                tr("A spread of detours"),
            ],
            tr("The last shows what each extra length buys, and suits most jobs."),
            default=int(FrontKind.DETOUR),
        )
        most = parameters.whole_number(
            "MAX_PATHS",
            tr("Most paths for a pair"),
            tr("If there are more, both extremes are kept and the rest are spread out."),
            default=10,
            lowest=2,
        )
        return [parameters.optional(front), most]

    def output_parameters(self) -> list[Parameter]:
        lines = parameters.feature_output(
            self.displayName(), tr("The paths, from safest to shortest.")
        )
        return [lines, parameters.report_output(by_default=False)]

    def read_run(self, arguments: Arguments) -> TradeoffRun:
        land = self.read_land(arguments)
        return TradeoffRun(
            land=land,
            sites=settings.read_sites(arguments, land),
            suitability=settings.read_suitability(arguments),
            kind=FrontKind(arguments.choice("FRONT")),
            most_paths=arguments.whole_number("MAX_PATHS"),
            outputs=settings.read_route_outputs(arguments, land.movement),
        )
