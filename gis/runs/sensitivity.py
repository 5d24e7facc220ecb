"""How far the minisum route wanders when the classes are renumbered."""

from __future__ import annotations

from dataclasses import dataclass

from ...core import Progress
from ...core.models import Model
from ...core.planning import (
    MAX_PAIRS,
    count_pairs,
    greatest_shift,
    path_density,
    run_renumbering_trials,
)
from ..common import fields
from ..common.about import Result
from ..common.log import Log
from ..common.text import InputError, tr
from ..read.raster import LandSettings
from ..results.path_tables import Column, path_table
from ..results.path_warnings import warn_about_corners
from ..routes.ambiguity_checks import check_lines
from ..routes.routing import SiteSettings, check_other_model, find_paths, read_starts_and_ends
from ..write import styles
from ..write.outputs import Output


@dataclass(frozen=True)
class SensitivityRun:
    land: LandSettings
    sites: SiteSettings
    suitability: bool
    trial_count: int
    seed: int
    lines: Output
    with_m: bool
    density: Output | None

    def perform(self, log: Log, progress: Progress) -> Result:
        if self.sites.max_distance is None:  # then the size is known before the raster is read
            starts, ends = read_starts_and_ends(
                self.sites, self.land.reference, log, progress.silent()
            )
            end_ids = ends.ids if ends else []
            self._check_size(count_pairs(self.sites.pairing, starts.ids, end_ids), log)
        share = 1 / (self.trial_count + 1)
        model = Model.ranked(self.suitability)
        searches = self.trial_count + 2
        routing = find_paths(self.land, self.sites, model, log, progress.part(0, share), searches)
        raster = routing.raster
        ordinal = routing.connections
        self._check_size(len(ordinal), log)
        rest = progress.part(share, 1)
        with raster.locating_errors():
            engine = routing.router.engine
            trials = run_renumbering_trials(ordinal, self.trial_count, self.seed, engine, rest)

        as_given = trials[0].connections
        minisum = [connection for trial in trials for connection in trial.connections]
        check_lines(raster, (connection.path for connection in minisum))
        check_other_model(routing, Model.minisum(self.suitability), as_given, rest)
        warn_about_corners(routing, as_given + ordinal, log, rest)
        shifts = [
            greatest_shift(moved.path, first.path, rest)
            for trial in trials
            for moved, first in zip(trial.connections, as_given)
        ]
        trial_of_line = [trial for trial in trials for _ in trial.connections]
        none_for_ordinal = [None] * len(ordinal)
        numbers = [trial.number for trial in trial_of_line]
        numberings = [trial.numbering for trial in trial_of_line] + ["any"] * len(ordinal)
        columns = [
            Column(fields.integer("trial", tr("Trial")), [*numbers, *none_for_ordinal]),
            Column(fields.text("numbering", tr("Numbering")), numberings),
            Column(fields.real("shift", tr("Farthest from trial 1")), [*shifts, *none_for_ordinal]),
        ]
        lines = minisum + ordinal
        table = path_table(routing, lines, rest, with_m=self.with_m, extra_columns=columns)
        self.lines.set_table(table, styles.by_model(faint="minisum"))
        if self.density:
            self.density.set_raster(path_density(trials), raster.as_stored, styles.density)

        route_count = len({connection.path.flat_cells.tobytes() for connection in minisum})
        conclusion = tr(
            "{} numberings gave {} different minisum routes, up to {:.6g} {} from trial 1.",
            self.trial_count,
            route_count,
            max(shifts),
            raster.georeference.unit,
        )
        return Result(conclusion).with_numbers(
            path_count=len(lines),
            failed_count=len(routing.failures),
            route_count=route_count,
            max_shift=max(shifts),
        )

    def _check_size(self, pair_count: int, log: Log) -> None:
        """Refuses more paths than any other run may ask for."""
        path_count = self.trial_count * pair_count
        if path_count > MAX_PAIRS:
            raise InputError(
                "{:,} trials of {:,} pairs make {:,} paths, and the limit is {:,}. Lower {} to "
                "{:,}, or connect fewer pairs.",
                self.trial_count,
                pair_count,
                path_count,
                MAX_PAIRS,
                log.labels.trials,
                MAX_PAIRS // pair_count,
            )
