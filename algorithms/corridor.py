"""The score of the best route through every cell."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.models import Model
from ..core.planning import CorridorWidth
from ..gis.common.text import InputError, tr
from ..gis.runs.corridor import CorridorRun
from .framework import cost_limits, options, parameters, settings
from .framework.arguments import Arguments
from .framework.base import Algorithm
from .framework.help_texts import terminals_help, units_help


class Corridor(Algorithm):
    ID = "corridor"
    GROUP = "surfaces"
    SHOWN = ("MODEL", "CLASS_RATIO", "TOLERANCE")

    def displayName(self) -> str:
        return tr("Corridor")

    def search_words(self) -> str:
        return tr(
            "least cost,least-cost,wildlife,linkage,swath,connectivity,bottleneck,near-optimal"
        )

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Gives every cell the score of the best route from a start to an end through that "
                "cell, which shows where a route has room to move and where it is pinched."
            ),
            tr(
                "Choose minisum if the values are real amounts that add up: the score is a sum of "
                "cost x length, and low is good. Choose ordinal if they only rank the land: the "
                "score is the route's worst value. Say whether high values are bad or good."
            ),
            tr(
                "With the ordinal model, a ratio between classes such as 2 makes the score a sum "
                "of weights that come from the order alone, which shows pinches far better. A "
                "longest detour keeps only the cells that a route of that length can pass."
            ),
            tr(
                "For a network of patches, connect each start to its neighbours, under Advanced: "
                "every pair then gets a corridor, all in one raster. A tolerance makes that "
                "much quicker."
            ),
            terminals_help(),
            units_help(),
        ]

    def parameters(self) -> list[Parameter]:
        connect, *pair_options = parameters.pairing()
        parameters.optional(connect).setDefaultValue(None)
        connect.setHelp(
            tr("One corridor for each pair. If not set, all starts are one place, as are all ends.")
        )
        return [
            *parameters.any_raster(),
            *parameters.terminals(),
            parameters.model(
                tr("Whether a route is scored by its sum-cost or by its worst value.")
            ),
            parameters.real_number(
                "TOLERANCE",
                tr("Tolerance (percent of a sum, or else classes)"),
                tr("Cells that score worse than the best route by more become NoData."),
                minValue=0,
            ),
            cost_limits.max_excess(),
            options.max_detour(),
            options.class_ratio(),
            connect,
            *pair_options,
            cost_limits.max_cost(),
            *parameters.movement(),
            parameters.raster_output(
                self.displayName(), tr("The score of the best route through each cell.")
            ),
        ]

    def numeric_results(self) -> dict[str, str]:
        return {"BEST_VALUE": tr("Score of the best route")}

    def read_run(self, arguments: Arguments) -> CorridorRun:
        is_paired = arguments.is_given("PAIRING")
        for name in ("MAX_DISTANCE", "MAX_COST"):
            if arguments.is_given(name) and not is_paired:
                raise InputError(
                    "{} applies only to pairs. Clear it, or set {}.",
                    arguments.label(name),
                    arguments.label("PAIRING"),
                )
        land = settings.read_land_to_search(arguments, settings.read_steps(arguments))
        model = _read_model(arguments)
        max_cost = cost_limits.read_limit(arguments, "MAX_COST", model)
        max_excess = cost_limits.read_limit(arguments, "MAX_EXCESS", model)
        return CorridorRun(
            land=land,
            sites=replace(settings.read_sites(arguments, land), max_cost=max_cost),
            is_paired=is_paired,
            model=model,
            width=CorridorWidth(arguments.optional_number("TOLERANCE"), max_excess),
            output=arguments.main_output("OUTPUT"),
        )


def _read_model(arguments: Arguments) -> Model:
    suitability = settings.read_suitability(arguments)
    if not settings.read_is_ordinal(arguments):
        settings.refuse_under_minisum(arguments, "MAX_DETOUR", "CLASS_RATIO")
        return Model.minisum(suitability)
    return Model.ranked(
        suitability,
        max_detour=arguments.optional_number("MAX_DETOUR"),
        class_ratio=arguments.optional_number("CLASS_RATIO"),
    )
