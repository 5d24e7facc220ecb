"""The least sum-cost from the starts to every cell."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.land.values import summable_costs
from ..core.models import Model
from ..core.movement.grid import Grid
from ..core.planning.surfaces import accumulated_cost, allocation
from ..core.planning.terminals import Terminal
from ..core.reports.page import shown
from ..core.reports.units import duration
from ..gis.common.text import tr
from ..gis.read.barriers import read_terrain
from ..gis.read.terminals import read_side, usable_terminals
from ..gis.write import styles
from .framework import options, parameters
from .framework.ambiguity_checks import Placing, checked_surface, start_cells
from .framework.base import Algorithm
from .framework.job import Job
from .framework.route_algorithm import units_help
from .framework.summary import coverage

_TERRAIN = [one for one in options.OF_GROUND if one is not options.HAIRPIN]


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
            *parameters.terminals(with_ends=False),
            parameters.real_number(
                "MAX_COST",
                tr("Stop at this cost"),
                tr("Dearer cells are NoData, and take no time."),
                minValue=0,
            ),
            *options.parameters_of(*_TERRAIN),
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

    def perform(self, job: Job) -> dict[str, Any]:
        side, engine = read_side(job, "START", required=True), job.engine()
        allocates = job.outputs.wants("ALLOCATION")
        raster = read_terrain(job, Model.minisum(job.suitability), holds_several=allocates)
        starts = usable_terminals(job, side, raster)
        share = 0.4 if allocates else 1
        dearest, part = job.optional_number("MAX_COST"), job.working.part(0, share)
        farthest = np.inf if dearest is None else dearest

        def costs_on(grid: Grid) -> Grid:
            with raster.locating_errors():
                return grid.with_values(summable_costs(grid.land, job.suitability, part.silent()))

        costs = costs_on(raster.grid)

        def accumulate(grid: Grid, place: Placing) -> np.ma.MaskedArray:
            own_costs = costs if grid is raster.grid else costs_on(grid)
            sources = start_cells(starts, place)
            return accumulated_cost(own_costs, sources, engine, part, farthest=farthest)

        surface = checked_surface(raster, accumulate)
        job.outputs.add_raster("OUTPUT", surface, raster.as_stored, styles.surface())
        if allocates:
            nearest = allocation(costs, starts, surface, engine, job.working.part(share, 1))
            codes = _codes(job, starts)
            coded = np.array(codes, np.int32)[nearest.data]
            zones: np.ma.MaskedArray = np.ma.masked_array(coded, nearest.mask)
            style = styles.zones({code: start.name for code, start in zip(codes, starts)})
            job.outputs.add_raster("ALLOCATION", zones, raster.as_stored, style)
        most = float(surface.data.max(where=~surface.mask, initial=0))
        is_time = costs.movement.slope_cost.is_time
        said = tr("The dearest cell costs {}.", duration(most) if is_time else shown(most))
        job.conclude(f"{said} {coverage(surface)}", tr("seconds") if is_time else "")
        return {}


def _codes(job: Job, starts: Sequence[Terminal]) -> list[int]:
    """The number that stands for each start in a raster."""
    ids = [start.id for start in starts]
    whole = [_whole(one) for one in ids]
    # "7" and "07" are different sites, and must not share a number.
    if None not in whole and len(set(whole)) == len(set(ids)):
        return [code for code in whole if code is not None]
    key = "; ".join(f"{code} = {start.name}" for code, start in enumerate(starts, 1))
    job.info("The ids are not all whole numbers, so the allocation holds: {}", key)
    return list(range(1, len(starts) + 1))


def _whole(one: object) -> int | None:
    """An id as a whole number that a raster can hold, even if it is stored as text."""
    found = re.fullmatch(r"\s*([+-]?[0-9]{1,18})(\.0*)?\s*", str(one))
    return int(found[1]) if found and abs(int(found[1])) < 2**31 else None
