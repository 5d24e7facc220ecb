"""How far the minisum route wanders when the classes are renumbered."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..gis.common.text import tr
from ..gis.runs.sensitivity import SensitivityRun
from .framework import parameters, settings
from .framework.arguments import Arguments
from .framework.base import Algorithm
from .framework.help_texts import terminals_help, units_help

_MOST_TRIALS = 10_000


class ScaleSensitivity(Algorithm):
    ID = "scalesensitivity"
    GROUP = "assessment"
    SHOWN = ("TRIALS",)

    def displayName(self) -> str:
        return tr("Scale sensitivity")

    def search_words(self) -> str:
        return tr("uncertainty,robustness,renumber,monte carlo,weights")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Answers: does my route depend on numbers that I made up? It renumbers the classes "
                "many times, always in the same order, and finds the minisum path each time. The "
                "ordinal path is drawn once, since no such renumbering can move it."
            ),
            tr(
                "Trial 1 uses the values as given. Trial 2 adds the highest value to all, so that "
                "1 to 10 become 11 to 20. The others draw new values from 1 to 100. If the paths "
                "fan out and your values are only ranks, choose the ordinal path."
            ),
            tr("Say whether high values are bad or good. All metrics are in the original values."),
            terminals_help(),
            units_help(),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            *parameters.any_raster(),
            *parameters.terminals(),
            parameters.whole_number(
                "TRIALS",
                tr("Trials"),
                tr("How many numberings to try."),
                default=20,
                lowest=1,
                highest=_MOST_TRIALS,
            ),
            parameters.seed(),
            *parameters.pairing(),
            parameters.add_m(),
            *parameters.movement(),
            parameters.feature_output(
                tr("Paths under renumbering"), tr("A minisum path a trial, and the ordinal path.")
            ),
            parameters.raster_output(
                tr("Path density"), tr("The share of trials through each cell."), "DENSITY"
            ),
        ]

    def numeric_results(self) -> dict[str, str]:
        return {
            **parameters.count_results(),
            "ROUTE_COUNT": tr("Number of different minisum routes"),
            "MAX_SHIFT": tr("Farthest that a minisum route moved from trial 1"),
        }

    def read_run(self, arguments: Arguments) -> SensitivityRun:
        land = settings.read_land_to_search(arguments, settings.read_steps(arguments))
        return SensitivityRun(
            land=land,
            sites=settings.read_sites(arguments, land),
            suitability=settings.read_suitability(arguments),
            trial_count=arguments.whole_number("TRIALS"),
            seed=arguments.whole_number("SEED"),
            lines=arguments.main_output("OUTPUT"),
            with_m=arguments.flag("ADD_M"),
            density=arguments.output("DENSITY"),
        )
