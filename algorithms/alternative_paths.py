"""A few routes that really differ."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.models import Model
from ..core.planning import MAX_OPTIONS
from ..gis.common.text import InputError, tr
from ..gis.runs.alternatives import AlternativesRun
from .framework import options, parameters, settings
from .framework.arguments import Arguments
from .framework.help_texts import route_help
from .framework.impacts import impact_parameters, read_impact_settings
from .framework.route_algorithm import RouteAlgorithm


class AlternativePaths(RouteAlgorithm):
    ID = "alternativepaths"
    FINDS_MINISUM = True
    SHOWN = ("MODEL", "CLASS_RATIO", "MAX_DETOUR")

    def displayName(self) -> str:
        return tr("Alternative paths")

    def search_words(self) -> str:
        return tr(
            "options,variants,different,dissimilar,k shortest,second best,report,crossings,parcels"
        )

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Finds the best path, and then the best that can be found away from those before "
                "it, so that there are real options to show. They come best first."
            ),
            tr(
                "Choose minisum if the values are real amounts that add up, and ordinal if they "
                "only rank the land. Say whether high values are bad or good."
            ),
            tr(
                "With the layers and rules of the surface, the report says what each one crosses. "
                "The crossings list each parcel, road or stream along it, and need no rules."
            ),
            *route_help(),
        ]

    def raster_parameters(self) -> list[Parameter]:
        return parameters.any_raster(unless_elevation=True)

    def own_parameters(self) -> list[Parameter]:
        return [
            parameters.model(tr("Whether a route is scored by its sum, or class by class.")),
            *options.model_options(),
            parameters.whole_number(
                "COUNT",
                tr("Paths for each pair"),
                tr("If there are fewer that keep apart, the log says so."),
                default=3,
                lowest=1,
                highest=MAX_OPTIONS,
            ),
            parameters.real_number(
                "SEPARATION",
                tr("Separation"),
                tr(
                    "A path overlaps where it is nearer than this to an earlier one. If empty, a "
                    "twentieth of the straight distance."
                ),
                minValue=0,
            ),
            parameters.real_number(
                "MAX_OVERLAP",
                tr("Most overlap (%)"),
                tr("The share of a path's length that may overlap the earlier ones."),
                default=30.0,
                minValue=0,
                maxValue=100,
            ),
            parameters.real_number(
                "DIRECT",
                tr("Add a direct line, within this detour (%)"),
                tr(
                    "One more line, the last: the best found that is at most this much longer "
                    "than the shortest, whatever it overlaps. It shows what the longer options "
                    "buy, and is left out if one of them is that short. Try 10."
                ),
                minValue=0,
            ),
        ]

    def output_parameters(self) -> list[Parameter]:
        lines = parameters.feature_output(self.displayName(), tr("The options, the best first."))
        return [lines, parameters.report_output(by_default=False), *impact_parameters()]

    def read_run(self, arguments: Arguments) -> AlternativesRun:
        land = self.read_land(arguments)
        return AlternativesRun(
            land=land,
            sites=settings.read_sites(arguments, land),
            model=_read_model(arguments),
            outputs=settings.read_route_outputs(arguments, land.movement),
            count=arguments.whole_number("COUNT"),
            max_overlap=arguments.number("MAX_OVERLAP"),
            separation=arguments.optional_number("SEPARATION"),
            direct_detour=arguments.optional_number("DIRECT"),
            impacts=read_impact_settings(arguments),
        )


def _read_model(arguments: Arguments) -> Model:
    suitability = settings.read_suitability(arguments)
    if not settings.read_is_ordinal(arguments):
        settings.refuse_under_minisum(arguments, "CLASS_RATIO", "GOOD_ENOUGH", "TIE_BREAK")
        return Model.minisum(suitability, arguments.optional_number("MAX_DETOUR"))
    if settings.read_slope_cost(arguments):
        raise InputError(
            "{} does not apply to an ordinal path. Set it to length on the map, or {} to minisum.",
            arguments.label("SLOPE_COST"),
            arguments.label("MODEL"),
        )
    return settings.read_ordinal_model(arguments, suitability)
