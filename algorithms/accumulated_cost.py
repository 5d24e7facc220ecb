"""The least sum-cost from the starts to every cell."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..gis.common.text import tr
from ..gis.runs.surfaces import AccumulatedCostRun
from .framework import options, parameters, settings
from .framework.arguments import Arguments
from .framework.base import Algorithm
from .framework.help_texts import units_help


class AccumulatedCost(Algorithm):
    ID = "accumulatedcost"
    GROUP = "surfaces"
    SHOWN = ("MAX_COST", "BARRIERS")

    def displayName(self) -> str:
        return tr("Accumulated cost")

    def search_words(self) -> str:
        return tr(
            "least cost,least-cost,cost distance,allocation,travel time,catchment,r.cost,r.walk"
        )

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Gives every cell the least sum of value x length from any start, and can also say "
                "which start that is. Cells that cannot be reached are NoData."
            ),
            tr(
                "Choose it when the values are real amounts that add up; if they only rank the "
                "land, use the bottleneck surface. High values are bad, unless you say that they "
                "are suitability: the sums are then of min + max - value."
            ),
            units_help(),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            *parameters.any_raster(unless_elevation=True),
            *parameters.starts(),
            parameters.real_number(
                "MAX_COST",
                tr("Stop at this cost"),
                tr("Dearer cells are NoData, and take no time."),
                minValue=0,
            ),
            *options.height_options(),
            *options.grade_options(),
            options.slope_cost(),
            parameters.id_field("START", tr("Start id field")),
            *parameters.movement(),
            parameters.raster_output(self.displayName(), tr("The least sum-cost to each cell.")),
            parameters.raster_output(
                tr("Allocation"),
                tr("The id of the cheapest start; its number from 1 unless all ids are whole."),
                "ALLOCATION",
                by_default=False,
            ),
        ]

    def read_run(self, arguments: Arguments) -> AccumulatedCostRun:
        movement = settings.read_steps(arguments).with_user_options(
            **settings.read_grade_options(arguments), slope_cost=settings.read_slope_cost(arguments)
        )
        land = settings.read_land_to_search(arguments, movement, settings.read_heights(arguments))
        return AccumulatedCostRun(
            land=land,
            sites=settings.read_starts(arguments, land),
            suitability=settings.read_suitability(arguments),
            max_cost=arguments.optional_number("MAX_COST"),
            output=arguments.main_output("OUTPUT"),
            allocation=arguments.output("ALLOCATION"),
        )
