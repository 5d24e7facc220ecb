"""The score of the best route through every cell: for all sites as one pair, or pair by pair."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core import Progress
from ...core.models import Model
from ...core.movement import Grid
from ...core.planning import Corridor, CorridorWidth, all_cells, corridor_between
from ...core.reports import format_value
from ...core.routing import Router
from ..common.about import Result
from ..common.log import Labels, Log, sentences
from ..common.text import InputError, tr
from ..read.passable_land import read_passable_land
from ..read.raster import LandSettings, Raster
from ..read.site_features import SiteFeatures
from ..read.terminals import usable_sites
from ..results.summary import describe_coverage
from ..results.words import Words
from ..routes.ambiguity_checks import Placing, placed_cells
from ..routes.corridors import find_checked_corridor, find_paths_and_corridors
from ..routes.routing import (
    READING_SHARE,
    SITES_SHARE,
    SiteSettings,
    new_engine,
    pair_name,
    read_starts_and_ends,
)
from ..write import styles
from ..write.outputs import Output


@dataclass(frozen=True)
class CorridorRun:
    land: LandSettings
    sites: SiteSettings
    is_paired: bool  # if not, all starts are one place, and so are all ends
    model: Model
    width: CorridorWidth
    output: Output

    def perform(self, log: Log, progress: Progress) -> Result:
        lead = ""
        if self.is_paired:
            routing, found = find_paths_and_corridors(
                self.land, self.sites, self.model, self.width, log, progress
            )
            raster = routing.raster
            pairs = routing.connections
            lead = tr(
                "{:,} pairs have a corridor. The first is from {}.", len(pairs), pair_name(pairs[0])
            )
        else:
            raster, found = self._corridor_of_all(log, progress)

        style = styles.corridor(
            found.scores,
            None if self.is_paired else found.best,
            self.model,
            self.width.is_limited or self.model.max_detour is not None,
            self.land.class_names,
            progress.silent(),
        )
        self.output.set_raster(found.scores, raster.as_stored, style)
        best = self._describe_best(found.best, Words(raster))
        conclusion = sentences(lead, best, describe_coverage(found.scores))
        return Result(conclusion, self._layer_detail(), {"best_value": found.best})

    def _corridor_of_all(self, log: Log, progress: Progress) -> tuple[Raster, Corridor]:
        start_features, end_features = self._read_both_ends(log, progress.part(0, SITES_SHARE))
        engine = new_engine(log, searches=2)
        reading = progress.part(SITES_SHARE, READING_SHARE)
        raster = read_passable_land(self.land, self.model, log, reading, self.model.minimises_sum)
        searching = progress.part(READING_SHARE, 1)
        starts = usable_sites(start_features, raster, self.sites.snap_distance, log, progress)
        ends = usable_sites(end_features, raster, self.sites.snap_distance, log, progress)
        _check_apart(all_cells(starts), all_cells(ends), log.labels)

        def find(grid: Grid, place: Placing) -> Corridor:
            with raster.locating_errors():
                router = Router(grid, self.model, engine, searching)
            terminals = placed_cells(starts, place), placed_cells(ends, place)
            return corridor_between(router, terminals, self.width, searching)

        return raster, find_checked_corridor(raster, find)

    def _read_both_ends(self, log: Log, progress: Progress) -> tuple[SiteFeatures, SiteFeatures]:
        """The starts and the ends. One layer of two features gives one of each, even as both."""
        starts, ends = read_starts_and_ends(self.sites, self.land.reference, log, progress)
        if len(starts.shapes) == 2 and (ends is None or starts.has_same_features(ends)):
            return starts.only(0), starts.only(1)
        if ends is None:
            raise InputError(
                "No end is given. Choose a layer for {}, or a point for {}.",
                log.labels.end,
                log.labels.end_point,
            )
        return starts, ends

    def _describe_best(self, best: float, words: Words) -> str:
        if self.model.minimises_sum:
            said = tr("The best route has a sum of {}.", format_value(best))
        else:
            said = tr("The best route's worst class is {}.", words.value(best))
        if self.model.max_detour is None:
            return said
        return tr("Within {:g}% of the shortest route: {}", self.model.max_detour, said)

    def _layer_detail(self) -> str:
        parts = [self.model.name]
        if self.width.tolerance is not None:
            parts.append(tr("tolerance {:g}", self.width.tolerance))
        if self.width.max_excess is not None:
            parts.append(tr("excess {:g}", self.width.max_excess))
        if self.model.class_ratio:
            parts.append(tr("ratio {:g}", self.model.class_ratio))
        if self.model.max_detour is not None:
            parts.append(tr("detour {:g}%", self.model.max_detour))
        return ", ".join(parts)


def _check_apart(start_cells: np.ndarray, end_cells: np.ndarray, labels: Labels) -> None:
    if np.array_equal(start_cells, end_cells):
        raise InputError(
            "The starts and the ends are the same, so there is no corridor between them. "
            "Choose other features for {}, give one layer of two features as {}, or set {}.",
            labels.end,
            labels.start,
            labels.pairing,
        )
    if np.isin(start_cells, end_cells).any():
        raise InputError(
            "A start and an end share a cell, so the best route has no length: all starts count "
            "as one place, and so do all ends. Leave that site out of {} or {}, or set {}.",
            labels.start,
            labels.end,
            labels.pairing,
        )
