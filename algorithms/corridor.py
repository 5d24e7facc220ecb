"""The score of the best route through every cell."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.models import Model
from ..core.movement.grid import Grid
from ..core.planning import corridors
from ..core.planning.links import Link, route, succeeded
from ..core.planning.terminals import all_cells
from ..core.reports.page import shown
from ..core.routing.router import Router
from ..gis.common.text import InputError, tr
from ..gis.read.barriers import read_terrain
from ..gis.read.raster import Raster
from ..gis.read.terminals import Side, read_side, usable_terminals
from ..gis.write import styles
from .framework import options, parameters
from .framework.ambiguity_checks import Placing, as_read, check_surface, start_cells
from .framework.base import Algorithm
from .framework.job import Job
from .framework.route_algorithm import terminals_help, units_help
from .framework.routing import find_paths, pair_name
from .framework.summary import coverage
from .framework.words import Words

_Found = tuple[Raster, corridors.Corridor, str]  # with the words that open the conclusion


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
        pairing = parameters.pairing()
        parameters.optional(pairing[0]).setDefaultValue(None)
        pairing[0].setHelp(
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
            *options.parameters_of(options.MAX_DETOUR, options.CLASS_RATIO),
            *pairing,
            *parameters.movement(),
            parameters.raster_output(
                self.displayName(), tr("The score of the best route through each cell.")
            ),
        ]

    def numeric_results(self) -> dict[str, str]:
        return {"BEST_VALUE": tr("Score of the best route")}

    def perform(self, job: Job) -> dict[str, Any]:
        model, percent = Model.minisum(job.suitability), job.optional_number("MAX_DETOUR")
        if job.choice("MODEL") == 1:
            model = options.ordinal_model(job, job.suitability)
        else:
            options.refuse_under_minisum(job, "MAX_DETOUR", "CLASS_RATIO")
        tolerance, is_paired = job.optional_number("TOLERANCE"), job.given("PAIRING") is not None
        raster, (scores, best), lead = (_of_pairs if is_paired else _of_all)(job, model, tolerance)
        style = styles.corridor(
            scores,
            None if is_paired else best,
            model,
            tolerance is not None or model.max_detour is not None,
            job.layers.class_names,
            job.working.silent(),
        )
        job.outputs.add_raster("OUTPUT", scores, raster.as_stored, style)
        if not model.minimises_sum:
            said = tr("The best route's worst class is {}.", Words(job, raster).value(best))
        else:
            said = tr("The best route has a sum of {}.", shown(best))
        detail = (
            model.name if tolerance is None else tr("{}, tolerance {:g}", model.name, tolerance)
        )
        if model.class_ratio:
            detail = tr("{}, ratio {:g}", detail, model.class_ratio)
        if model.max_detour is not None:
            detail = tr("{}, detour {:g}%", detail, percent)
            said = tr("Within {:g}% of the shortest route: {}", percent, said)
        job.conclude(f"{lead}{said} {coverage(scores)}", detail)
        return {"BEST_VALUE": best}


def _of_all(job: Job, model: Model, tolerance: float | None) -> _Found:
    if job.given("MAX_DISTANCE") is not None:
        raise InputError(
            "{} applies only to pairs. Clear it, or set {}.",
            job.named("MAX_DISTANCE"),
            job.named("PAIRING"),
        )
    sides, engine = _sides(job), job.engine(searches=2)
    raster = read_terrain(job, model, holds_several=model.minimises_sum)
    starts, ends = (usable_terminals(job, side, raster) for side in sides)
    _check_apart(job, all_cells(starts), all_cells(ends))

    def find(grid: Grid, place: Placing) -> corridors.Corridor:
        with raster.locating_errors():
            router = Router(grid, model, engine, job.working)
        terminals = start_cells(starts, place), start_cells(ends, place)
        return corridors.corridor(router, terminals, tolerance, job.working)

    return raster, _checked_corridor(raster, find), ""


def _checked_corridor(
    raster: Raster, find: Callable[[Grid, Placing], corridors.Corridor]
) -> corridors.Corridor:
    """The corridor on the land as it was read, unless another reading would change it."""
    found = find(raster.grid, as_read)
    check_surface(raster, found.scores, lambda grid, place: find(grid, place).scores)
    return found


def _of_pairs(job: Job, model: Model, tolerance: float | None) -> _Found:
    routing = find_paths(job, model, job.working.part(0, 0.3), repeats=3)
    pairs, progress = routing.connections, job.working.part(0.3, 1)

    def find(grid: Grid, place: Placing) -> corridors.Corridor:
        if grid is routing.raster.grid:
            return corridors.corridors(routing.router, pairs, tolerance, progress)
        router = Router(grid, model, routing.router.engine, progress)
        links = route(router, [Link(place(one.start), place(one.end)) for one in pairs], progress)
        return corridors.corridors(router, succeeded(links), tolerance, progress)

    found = _checked_corridor(routing.raster, find)
    lead = tr("{:,} pairs have a corridor. The first is from {}. ", len(pairs), pair_name(pairs[0]))
    return routing.raster, found, lead


def _sides(job: Job) -> list[Side]:
    """The starts and the ends. One layer of two features gives one of each, even as both."""
    starts = read_side(job, "START", required=True)
    ends = read_side(job, "END", required=len(starts.shapes) != 2)
    if ends.shapes and not (len(starts.shapes) == 2 and starts.has_same_features(ends)):
        return [starts, ends]
    return [
        replace(starts, shapes=[shape], ids=[one]) for shape, one in zip(starts.shapes, starts.ids)
    ]


def _check_apart(job: Job, starts: np.ndarray, ends: np.ndarray) -> None:
    if np.array_equal(starts, ends):
        raise InputError(
            "The starts and the ends are the same, so there is no corridor between them. "
            "Choose other features for {}, give one layer of two features as {}, or set {}.",
            job.named("END"),
            job.named("START"),
            job.named("PAIRING"),
        )
    if np.isin(starts, ends).any():
        raise InputError(
            "A start and an end share a cell, so the best route has no length: all starts count "
            "as one place, and so do all ends. Leave that site out of {} or {}, or set {}.",
            job.named("START"),
            job.named("END"),
            job.named("PAIRING"),
        )
