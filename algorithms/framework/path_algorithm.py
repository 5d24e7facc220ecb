"""What the three path algorithms have in common."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.memory import Task
from ...core.models import Model, TieBreak
from ..common.text import tr
from ..outputs import styles
from . import parameters
from .base import Algorithm
from .cautions import warn_about_paths
from .features import path_table, segment_table
from .job import Job
from .routing import find_paths

# The paper's class-by-class paths average about 2.4 times the straight distance.
_VERY_WINDING = 2.0


class PathAlgorithm(Algorithm):
    GROUP = "paths"

    def raster_parameters(self) -> list[Parameter]:
        """The raster, and the one choice that this model offers."""
        raise NotImplementedError

    def model(self, job: Job) -> Model:
        raise NotImplementedError

    def parameters(self) -> list[Parameter]:
        return [
            *self.raster_parameters(),
            *parameters.terminals(),
            *parameters.pairs(),
            *parameters.movement(),
            parameters.line_output(
                self.displayName(), tr("A line from start to end for each pair, with its metrics.")
            ),
            parameters.line_output(
                tr("Path segments"), tr("The paths, cut wherever the value changes."), "SEGMENTS"
            ),
        ]

    def numeric_results(self) -> dict[str, str]:
        return {
            **count_results(),
            "LENGTH": tr("Length of the first path"),
            "SUM_VALUE": tr("Sum of value x length along the first path"),
            "MIN_VALUE": tr("Lowest value on the first path"),
            "MAX_VALUE": tr("Highest value on the first path"),
        }

    def perform(self, job: Job) -> dict[str, Any]:
        model = self.model(job)
        routing = find_paths(job, model, Task.of_paths(model), job.working)
        connections = routing.connections
        warn_about_paths(job, routing.raster, connections)
        winding = max(connection.path.sinuosity or 0 for connection in connections)
        if model.ordinal and model.tie_break == TieBreak.CLASS_BY_CLASS and winding > _VERY_WINDING:
            job.info(
                tr(
                    "A path winds to {:.1f} times the straight distance. For a more direct one "
                    "with the same worst value, set the tie-break (TIE_BREAK) to the shortest path."
                ).format(winding)
            )

        job.outputs.add_table("OUTPUT", path_table(job, routing, connections), styles.by_model())
        if job.outputs.wants("SEGMENTS"):
            style = styles.by_value("value", model.suitability)
            job.outputs.add_table("SEGMENTS", segment_table(job, routing), style)
        first = connections[0].path
        return {
            "PATH_COUNT": len(connections),
            "FAILED_COUNT": routing.failed,
            "LENGTH": first.length,
            "SUM_VALUE": first.sum_value,
            "MIN_VALUE": first.min_value,
            "MAX_VALUE": first.max_value,
        }


def count_results() -> dict[str, str]:
    return {"PATH_COUNT": tr("Number of paths"), "FAILED_COUNT": tr("Number of pairs with no path")}


def tie_break_parameter() -> Parameter:
    return parameters.choice(
        "TIE_BREAK",
        tr("Among paths with the same worst value, choose"),
        [
            tr("The least over each class in turn"),
            tr("The shortest"),
            tr("The least sum-cost"),
        ],
        tr(
            "The first option keeps to the best land everywhere, and can wind a long way. The "
            "shortest path suits pipelines and power lines. The least sum-cost depends on how the "
            "classes are numbered."
        ),
    )


def terminals_help() -> str:
    return tr(
        "Give the start and the end as layers or as clicked points; one layer of two points is "
        "enough. NoData cannot be crossed."
    )


def units_help() -> str:
    return tr("Lengths are in the unit of the raster's CRS, or in metres if the CRS is in degrees.")
