"""What the entries for the three paths have in common."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.models import Model
from ...gis.common.text import tr
from ...gis.runs.paths import PathRun
from . import cost_limits, options, parameters, settings
from .arguments import Arguments
from .help_texts import route_help
from .route_algorithm import RouteAlgorithm


class PathAlgorithm(RouteAlgorithm):
    def read_model(self, arguments: Arguments) -> Model:
        raise NotImplementedError

    def own_parameters(self) -> list[Parameter]:
        return [cost_limits.max_cost()]

    def output_parameters(self) -> list[Parameter]:
        return [
            parameters.feature_output(
                self.displayName(), tr("A line from start to end for each pair, with its metrics.")
            ),
            parameters.feature_output(
                tr("Path segments"), tr("The paths, cut wherever the value changes."), "SEGMENTS"
            ),
            parameters.report_output(by_default=False),
        ]

    def numeric_results(self) -> dict[str, str]:
        return {
            **super().numeric_results(),
            "LENGTH": tr("Length of the first path"),
            "SUM_VALUE": tr("Sum of value x length along the first path"),
            "MIN_VALUE": tr("Lowest value on the first path"),
            "MAX_VALUE": tr("Highest value on the first path"),
        }

    def read_run(self, arguments: Arguments) -> PathRun:
        land = self.read_land(arguments)
        sites = settings.read_sites(arguments, land)
        model = self.read_model(arguments)
        return PathRun(
            land=land,
            sites=replace(sites, max_cost=cost_limits.read_limit(arguments, "MAX_COST", model)),
            model=model,
            outputs=settings.read_route_outputs(arguments, land.movement),
            segments=arguments.output("SEGMENTS"),
        )


class OrdinalPathAlgorithm(PathAlgorithm):
    SHOWN = ("CLASS_RATIO", "MAX_DETOUR", "WIDTH", "MAX_BENDS")
    SUITABILITY: ClassVar[bool]

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "If the route winds, say how many times worse each class is than the next: it then "
                "weighs them against each other, by their order alone. Or say how much longer than "
                "the shortest it may be, or which land is good enough."
            ),
            *route_help(),
        ]

    def own_parameters(self) -> list[Parameter]:
        return [*options.model_options(), *super().own_parameters()]

    def read_model(self, arguments: Arguments) -> Model:
        return settings.read_ordinal_model(arguments, self.SUITABILITY)
