"""Rasters made from one raster: accumulated cost, bottlenecks, and reversed suitability."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core import Progress
from ...core.land import reversed_values, summable_costs
from ...core.models import Model
from ...core.movement import Grid
from ...core.planning import Terminal, accumulated_cost, allocation, bottleneck_surface
from ...core.reports import format_duration, format_value
from ..common.about import Result
from ..common.log import Log, sentences
from ..common.text import tr
from ..read.passable_land import read_passable_land
from ..read.raster import LandSettings, Raster, read_raster
from ..read.site import Site
from ..read.site_features import read_site_features
from ..read.terminals import usable_sites
from ..results.summary import describe_coverage
from ..results.words import Words
from ..routes.ambiguity_checks import Placing, make_checked_surface, placed_cells
from ..routes.routing import READING_SHARE, SITES_SHARE, SiteSettings, new_engine
from ..write import styles
from ..write.outputs import Output

_SHARE_BEFORE_ALLOCATION = 0.45  # of the progress bar


@dataclass(frozen=True)
class AccumulatedCostRun:
    land: LandSettings
    sites: SiteSettings
    suitability: bool
    max_cost: float | None  # dearer cells are NoData
    output: Output
    allocation: Output | None

    def perform(self, log: Log, progress: Progress) -> Result:
        engine = new_engine(log)
        model = Model.minisum(self.suitability)
        allocates = self.allocation is not None
        raster, starts = _land_and_starts(self.land, self.sites, model, log, progress, allocates)
        share = _SHARE_BEFORE_ALLOCATION if allocates else 1
        searching = progress.part(READING_SHARE, share)
        farthest = np.inf if self.max_cost is None else self.max_cost

        def costs_on(grid: Grid) -> Grid:
            with raster.locating_errors():
                values = summable_costs(grid.land, self.suitability, progress.silent())
            return grid.with_values(values)

        costs = costs_on(raster.grid)

        def accumulate(grid: Grid, place: Placing) -> np.ma.MaskedArray:
            own_costs = costs if grid is raster.grid else costs_on(grid)
            sources = placed_cells(starts, place)
            return accumulated_cost(own_costs, sources, engine, searching, farthest=farthest)

        sums = make_checked_surface(raster, accumulate)
        self.output.set_raster(sums, raster.as_stored, styles.continuous_surface())
        if self.allocation:
            cheapest_start = allocation(costs, starts, sums, engine, progress.part(share, 1))
            codes = _allocation_codes(starts, log)
            coded = np.array(codes, np.int32)[cheapest_start.data]
            zones: np.ma.MaskedArray = np.ma.masked_array(coded, cheapest_start.mask)
            style = styles.zones({code: start.name for code, start in zip(codes, starts)})
            self.allocation.set_raster(zones, raster.as_stored, style)

        dearest = float(sums.data.max(where=~sums.mask, initial=0))
        is_time = costs.movement.slope_cost.is_time
        said = tr(
            "The dearest cell costs {}.",
            format_duration(dearest) if is_time else format_value(dearest),
        )
        return Result(sentences(said, describe_coverage(sums)), tr("seconds") if is_time else "")


@dataclass(frozen=True)
class BottleneckRun:
    land: LandSettings
    sites: SiteSettings
    suitability: bool
    output: Output

    def perform(self, log: Log, progress: Progress) -> Result:
        engine = new_engine(log)
        model = Model.ranked(self.suitability)
        raster, starts = _land_and_starts(self.land, self.sites, model, log, progress)
        searching = progress.part(READING_SHARE, 1)

        def find_bottlenecks(grid: Grid, place: Placing) -> np.ma.MaskedArray:
            sources = placed_cells(starts, place)
            return bottleneck_surface(grid, self.suitability, [sources], engine, searching)

        surface = make_checked_surface(raster, find_bottlenecks)
        style = styles.ranked_classes(self.land.class_names, high_is_good=self.suitability)
        self.output.set_raster(surface, raster.as_stored, style)
        worst = surface.min() if self.suitability else surface.max()
        said = tr(
            "The hardest place to reach takes crossing {}.", Words(raster).value(worst.item())
        )
        return Result(sentences(said, describe_coverage(surface)))


@dataclass(frozen=True)
class ReversalRun:
    """The paper's equation 3: cost = min + max - suitability."""

    land: LandSettings
    output: Output

    def perform(self, log: Log, progress: Progress) -> Result:
        reading = progress.part(0, READING_SHARE)
        raster = read_raster(self.land, log, reading, measures_lengths=False)

        def reverse(grid: Grid, _: Placing) -> np.ma.MaskedArray:
            values = reversed_values(grid.land, progress.part(READING_SHARE, 1))
            return np.ma.masked_array(values, ~grid.land.has_data)

        cells = make_checked_surface(raster, reverse)
        nodata = self.land.reference.band.nodata
        self.output.set_raster(cells, raster.as_stored, styles.continuous_surface(), nodata)
        low, high = map(format_value, raster.grid.land.value_range)
        return Result(tr("A suitability of {1} is now a cost of {0}, and {0} is {1}.", low, high))


def _land_and_starts(
    land: LandSettings,
    sites: SiteSettings,
    model: Model,
    log: Log,
    progress: Progress,
    holds_several: bool = False,
) -> tuple[Raster, list[Site]]:
    features = read_site_features(sites.starts, land.reference, log, progress.part(0, SITES_SHARE))
    reading = progress.part(SITES_SHARE, READING_SHARE)
    raster = read_passable_land(land, model, log, reading, holds_several)
    return raster, usable_sites(features, raster, sites.snap_distance, log, progress)


def _allocation_codes(starts: Sequence[Terminal], log: Log) -> list[int]:
    """The number that stands for each start in a raster: its id, or else its place from 1."""
    ids = [start.id for start in starts]
    codes = [code for code in map(_as_whole_number, ids) if code is not None]
    # "7" and "07" are different sites, and must not share a number.
    if len(codes) == len(ids) and len(set(codes)) == len(set(ids)):
        return codes
    key = "; ".join(f"{code} = {start.name}" for code, start in enumerate(starts, 1))
    log.info("The ids are not all whole numbers, so the allocation holds: {}", key)
    return list(range(1, len(starts) + 1))


def _as_whole_number(site_id: object) -> int | None:
    """An id as a whole number that a raster can hold, even if it is stored as text."""
    match = re.fullmatch(r"\s*([+-]?[0-9]{1,18})(\.0*)?\s*", str(site_id))
    if match and abs(int(match[1])) < 2**31:
        return int(match[1])
    return None
