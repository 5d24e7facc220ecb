"""What the three path algorithms have in common."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.land.values import worse_than
from ...core.models import Criterion, Model, TieBreak
from ...gis.common.text import tr
from ...gis.write import styles
from . import options, parameters
from .job import Job
from .path_tables import segment_table
from .reporting import add_route_report, line_route, optional_report, pair_groups
from .route_algorithm import RouteAlgorithm, route_help
from .routing import Routing, find_paths, pair_name
from .words import Words

_WINDING = 1.5  # times the straight distance
# The log speaks of a path if it runs over its worst class for this share of its length, and cells.
_FAR_SHARE, _FAR_CELLS = 0.02, 5


class PathAlgorithm(RouteAlgorithm):
    def model(self, job: Job) -> Model:
        raise NotImplementedError

    def output_parameters(self) -> list[Parameter]:
        return [
            parameters.line_output(
                self.displayName(), tr("A line from start to end for each pair, with its metrics.")
            ),
            parameters.line_output(
                tr("Path segments"), tr("The paths, cut wherever the value changes."), "SEGMENTS"
            ),
            optional_report(),
        ]

    def numeric_results(self) -> dict[str, str]:
        return {
            **super().numeric_results(),
            "LENGTH": tr("Length of the first path"),
            "SUM_VALUE": tr("Sum of value x length along the first path"),
            "MIN_VALUE": tr("Lowest value on the first path"),
            "MAX_VALUE": tr("Highest value on the first path"),
        }

    def perform(self, job: Job) -> dict[str, Any]:
        model = self.model(job)
        routing = find_paths(job, model, job.working)
        if Criterion.CLASSES in model.criteria:
            _advise_on_winding(job, routing)
        elif model.tie_break == TieBreak.SHORTEST:
            _advise_on_the_worst_class(job, routing)
        counts = self.add_routes(job, routing, routing.connections, styles.by_model())
        if job.outputs.wants("SEGMENTS"):
            style = styles.by_value("value", model.suitability, job.layers.class_names)
            job.outputs.add_table("SEGMENTS", segment_table(job, routing), style)
        if job.outputs.wants("REPORT"):
            name = f"{model.name.capitalize()} path"
            routes = [(one, [line_route(job, name, one.path)]) for one in routing.connections]
            title = "Proposed route" if len(routes) == 1 else "Proposed routes"
            add_route_report(job, title, routing, pair_groups(job, routing, routes))
        first = routing.connections[0].path
        return {
            **counts,
            "LENGTH": first.length,
            "SUM_VALUE": first.sum_value,
            "MIN_VALUE": first.min_value,
            "MAX_VALUE": first.max_value,
        }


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
        return options.parameters_of(*options.OF_MODELS)

    def model(self, job: Job) -> Model:
        return options.ordinal_model(job, self.SUITABILITY)


def _advise_on_winding(job: Job, routing: Routing) -> None:
    winding = max(one.path.sinuosity or 0 for one in routing.connections)
    if job.given("MAX_DETOUR") is not None:
        return
    if winding <= _WINDING or job.given("MAX_GRADE") is not None:  # a trail has to zigzag
        return
    model, extremes = routing.router.model, np.array(routing.raster.grid.land.value_range)
    good = model.good_enough
    if extremes[0] == extremes[1] or not (
        good is None or worse_than(extremes, good, model.suitability).any()
    ):
        return  # it is the shortest, and winds round what is impassable
    advice = tr(
        "For a more direct one, set {} to a ratio such as 10, or {} to how much longer than the "
        "shortest it may be, such as 25.",
        job.named("CLASS_RATIO"),
        job.named("MAX_DETOUR"),
    )
    if good is None:
        advice += tr(
            " Or set {} to the worst land that you do not mind crossing.", job.named("GOOD_ENOUGH")
        )
    job.info(
        'A path winds to {:.1f} times the straight distance. {} "Trade-off paths" shows what '
        "each detour buys.",
        winding,
        advice,
    )


def _advise_on_the_worst_class(job: Job, routing: Routing) -> None:
    """The shortest path does not mind how far it runs over its worst class."""
    router = routing.router
    pair = max(routing.connections, key=lambda one: one.path.worst_len)
    path, cell = pair.path, router.grid.lengths.true.min()
    if path.worst_len < max(_FAR_SHARE * path.length, _FAR_CELLS * cell):
        return
    accepted = router.objective.measured(path.flat_cells).max_value
    if accepted == router.objective.ranked.land.value_range[0]:  # there is no better land
        return
    words = Words(job, routing.raster)
    job.warn(
        "The shortest path from {} runs over its worst class, {}, for {}. If less would do, "
        "class by class finds it: set {} to that.",
        pair_name(pair),
        words.worst(path),
        words.over_worst(path),
        job.named("TIE_BREAK"),
    )
