"""What every algorithm that finds routes has in common."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

from qgis.core import QgsField
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.planning.links import Connection
from ...gis.common.text import tr
from ...gis.write import styles
from . import options, parameters, summary
from .ambiguity_checks import check_lines
from .base import Algorithm
from .bend_table import bend_table
from .job import Job
from .path_tables import path_table, strip_table
from .path_warnings import warn_about_paths
from .routing import Routing


class RouteAlgorithm(Algorithm):
    GROUP = "paths"
    SUMS: ClassVar[bool] = False  # whether it finds minisum paths, which take a slope cost

    def raster_parameters(self) -> list[Parameter]:
        return parameters.any_raster()

    def own_parameters(self) -> list[Parameter]:
        """The choices of this algorithm, which follow the terminals."""
        return []

    def output_parameters(self) -> list[Parameter]:
        """OUTPUT first."""
        raise NotImplementedError

    def tags(self) -> list[str]:
        jobs = tr("least cost,least-cost,path,route,power line,pipeline,trail,wildlife corridor")
        return [*jobs.split(","), *super().tags()]

    def parameters(self) -> list[Parameter]:
        offered = [one for one in options.OF_MOVEMENT if self.SUMS or one.name != "SLOPE_COST"]
        inputs = [
            *self.raster_parameters(),
            *parameters.terminals(),
            *self.own_parameters(),
            *options.parameters_of(*offered),
            *parameters.pairs(),
            *parameters.movement(),
        ]
        bends = parameters.line_output(
            tr("Schedule of bends"),
            tr("Each end and bend with its coordinates and angles. It can be xlsx, CSV or GPX."),
            "BENDS",
            parameters.POINTS,
        )
        return [*inputs, *self.output_parameters(), parameters.strips(), bends]

    def numeric_results(self) -> dict[str, str]:
        return count_results()

    def add_routes(
        self,
        job: Job,
        routing: Routing,
        connections: Sequence[Connection],
        style: styles.Style,
        extra: Sequence[tuple[QgsField, Sequence[Any]]] = (),
        names: Sequence[str] = (),
        subject: str = "{}",
    ) -> dict[str, Any]:
        """Write OUTPUT, STRIPS and BENDS, and tell the user about them. Returns the counts.

        `names` say which path is which, where a pair has several. `subject` makes a sentence
        begin with one.
        """
        raster = routing.raster
        check_lines(raster, (connection.path for connection in connections))
        warn_about_paths(job, routing, connections)
        table = path_table(job, routing, connections, extra, names)
        names = summary.full_names(connections, names, subject)
        summary.log_budgets(job, raster, connections, names)
        summary.log_straightening(job, routing, connections, names)
        conclusion = summary.of_routes(job, raster, connections, names)
        job.conclude(conclusion, summary.detail(job, raster, connections))
        job.outputs.add_table("OUTPUT", table, style)
        if job.outputs.wants("STRIPS"):
            job.outputs.add_table("STRIPS", strip_table(job, raster, table), style)
        if job.outputs.wants("BENDS"):
            bends = bend_table(job, raster, [one.path for one in connections])
            job.outputs.add_table("BENDS", bends, styles.numbered)
        return {"PATH_COUNT": len(connections), "FAILED_COUNT": routing.failed}


def count_results() -> dict[str, str]:
    return {"PATH_COUNT": tr("Number of paths"), "FAILED_COUNT": tr("Number of pairs with no path")}


def terminals_help() -> str:
    return tr(
        "Give the start and the end as layers or as clicked points; one layer of two points is "
        "enough. NoData cannot be crossed."
    )


def route_help() -> list[str]:
    shaping = tr(
        "A route can have a width and few bends. Under Advanced, barriers and the worst value "
        "allowed rule land out; Connect joins many sites, passes through waypoints in order or "
        "links a network of patches; and an elevation raster gives a grade limit for a trail."
    )
    return [terminals_help(), shaping, units_help()]


def units_help() -> str:
    return tr("Lengths are in the unit of the raster's CRS, or in metres if the CRS is in degrees.")
