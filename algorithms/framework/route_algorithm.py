"""What every Toolbox entry that finds routes has in common."""

from __future__ import annotations

from typing import ClassVar

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.movement import SlopeCost
from ...gis.common.text import tr
from ...gis.read.raster import LandSettings
from . import options, parameters, settings
from .arguments import Arguments
from .base import Algorithm


class RouteAlgorithm(Algorithm):
    """It offers sites, every option that shapes a route, and lines, strips and bends."""

    GROUP = "paths"
    FINDS_MINISUM: ClassVar[bool] = False  # only those paths take a slope cost

    def raster_parameters(self) -> list[Parameter]:
        return parameters.any_raster()

    def own_parameters(self) -> list[Parameter]:
        """The choices of this entry, which follow the terminals."""
        return []

    def output_parameters(self) -> list[Parameter]:
        """OUTPUT first, and REPORT among them."""
        raise NotImplementedError

    def tags(self) -> list[str]:
        jobs = tr("least cost,least-cost,path,route,power line,pipeline,trail,wildlife corridor")
        return [*jobs.split(","), *super().tags()]

    def parameters(self) -> list[Parameter]:
        shaping = [
            *options.shape_options(),
            *options.height_options(),
            *options.grade_options(),
            options.hairpin(),
        ]
        if self.FINDS_MINISUM:
            shaping.append(options.slope_cost())
        return [
            *self.raster_parameters(),
            *parameters.terminals(),
            *self.own_parameters(),
            *shaping,
            *parameters.pairing(),
            parameters.add_m(),
            *parameters.movement(),
            parameters.title(),
            *self.output_parameters(),
            parameters.strips(),
            parameters.bends(),
        ]

    def numeric_results(self) -> dict[str, str]:
        return parameters.count_results()

    def read_land(self, arguments: Arguments) -> LandSettings:
        """The land, with every rule of movement that `parameters` offers."""
        slope_cost = SlopeCost.MAP_LENGTH
        if self.FINDS_MINISUM:
            slope_cost = settings.read_slope_cost(arguments)
        movement = settings.read_steps(arguments).with_user_options(
            **settings.read_shape_options(arguments),
            **settings.read_grade_options(arguments),
            hairpin=arguments.optional_number("HAIRPIN"),
            slope_cost=slope_cost,
        )
        return settings.read_land_to_search(arguments, movement, settings.read_heights(arguments))
