"""The metrics of a path, for any existing line."""

from __future__ import annotations

from typing import cast

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.movement import Movement
from ..gis.common.text import tr
from ..gis.read.layers import VectorLayer
from ..gis.runs.evaluation import EvaluationRun
from .framework import options, parameters, settings
from .framework.arguments import Arguments
from .framework.base import Algorithm
from .framework.help_texts import units_help
from .framework.impacts import impact_parameters, read_impact_settings
from .framework.layer_arguments import take_features


class EvaluateLines(Algorithm):
    ID = "evaluatelines"
    GROUP = "assessment"
    SHOWN = ("WIDTH", "LAYERS", "RULES")

    def displayName(self) -> str:
        return tr("Evaluate lines")

    def search_words(self) -> str:
        return tr(
            "score,existing,surveyed,alignment,statistics,profile,impacts,crossings,parcels,bends"
        )

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Scores surveyed or hand-drawn lines with the same metrics as the paths, from "
                "their true length in each cell, so that you can set them beside a computed route."
            ),
            tr(
                "Length over NoData and off the raster is reported apart, and does not enter the "
                "metrics of value. Say whether high values are bad or good."
            ),
            tr(
                "Give the layers and rules that built the surface, and the impacts say what each "
                "line crosses under every rule, whatever won on the surface. The crossings list "
                "each parcel, road or stream along a line, and need no rules."
            ),
            units_help(),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            *parameters.any_raster(),
            parameters.lines(),
            parameters.raster_value(
                "THRESHOLD",
                tr("Undesirable from this value"),
                tr("Length over this value, and over worse ones, is reported as undesirable."),
            ),
            options.width(),
            *options.height_options(),
            *parameters.window(),
            parameters.title(),
            parameters.feature_output(
                tr("Evaluated lines"), tr("The lines with their attributes and their metrics.")
            ),
            parameters.report_output(by_default=False),
            parameters.strips(),
            parameters.bends(),
            *impact_parameters(),
        ]

    def read_run(self, arguments: Arguments) -> EvaluationRun:
        movement = Movement().with_user_options(width=arguments.optional_number("WIDTH"))
        return EvaluationRun(
            land=settings.read_land(arguments, movement, settings.read_heights(arguments)),
            lines=cast(VectorLayer, take_features(arguments, "LINES")),
            suitability=settings.read_suitability(arguments),
            threshold=arguments.optional_number("THRESHOLD"),
            impacts=read_impact_settings(arguments),
            output=arguments.main_output("OUTPUT"),
            strips=settings.read_strips(arguments, movement),
            bends=arguments.output("BENDS"),
            report=settings.read_report(arguments),
        )
