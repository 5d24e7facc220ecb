"""How far the minisum route wanders when the classes are renumbered."""

from __future__ import annotations

from itertools import cycle
from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.models import Model
from ..core.planning.pairing import MAX_PAIRS, Pairing, count_pairs
from ..core.planning.sensitivity import density, greatest_shift, renumbered_trials
from ..gis.common import fields
from ..gis.common.text import InputError, tr
from ..gis.read.terminals import read_side
from ..gis.write import styles
from .framework import parameters
from .framework.ambiguity_checks import check_lines
from .framework.base import Algorithm
from .framework.job import Job
from .framework.path_tables import path_table
from .framework.path_warnings import warn_about_paths
from .framework.route_algorithm import count_results, terminals_help, units_help
from .framework.routing import check_same_pairs, find_paths

_MOST_TRIALS = 10_000


class ScaleSensitivity(Algorithm):
    ID = "scalesensitivity"
    GROUP = "assessment"
    SHOWN = ("TRIALS",)

    def displayName(self) -> str:
        return tr("Scale sensitivity")

    def search_words(self) -> str:
        return tr("uncertainty,robustness,renumber,monte carlo,weights")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Answers: does my route depend on numbers that I made up? It renumbers the classes "
                "many times, always in the same order, and finds the minisum path each time. The "
                "ordinal path is drawn once, since no such renumbering can move it."
            ),
            tr(
                "Trial 1 uses the values as given. Trial 2 adds the highest value to all, so that "
                "1 to 10 become 11 to 20. The others draw new values from 1 to 100. If the paths "
                "fan out and your values are only ranks, choose the ordinal path."
            ),
            tr("Say whether high values are bad or good. All metrics are in the original values."),
            terminals_help(),
            units_help(),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            *parameters.any_raster(),
            *parameters.terminals(),
            parameters.whole_number(
                "TRIALS",
                tr("Trials"),
                tr("How many numberings to try."),
                default=20,
                lowest=1,
                highest=_MOST_TRIALS,
            ),
            parameters.seed(),
            *parameters.pairs(),
            *parameters.movement(),
            parameters.line_output(
                tr("Paths under renumbering"), tr("A minisum path a trial, and the ordinal path.")
            ),
            parameters.raster_output(
                tr("Path density"), tr("The share of trials through each cell."), "DENSITY"
            ),
        ]

    def numeric_results(self) -> dict[str, str]:
        return {
            **count_results(),
            "ROUTE_COUNT": tr("Number of different minisum routes"),
            "MAX_SHIFT": tr("Farthest that a minisum route moved from trial 1"),
        }

    def perform(self, job: Job) -> dict[str, Any]:
        count, model = job.whole_number("TRIALS"), Model.ranked(job.suitability)
        if job.given("MAX_DISTANCE") is None:  # then it is known before the raster is read
            _check_size(job, count, _pairs_asked_for(job))
        first, rest = job.working.part(0, 1 / (count + 1)), job.working.part(1 / (count + 1), 1)
        routing = find_paths(job, model, first, repeats=count + 2)
        raster, ordinal = routing.raster, routing.connections
        _check_size(job, count, len(ordinal))
        with raster.locating_errors():
            trials = renumbered_trials(
                ordinal, count, job.whole_number("SEED"), routing.router.engine, rest
            )

        minisum = [one for trial in trials for one in trial.connections]
        as_given = trials[0].connections
        check_lines(raster, (connection.path for connection in minisum))
        check_same_pairs(job, routing, Model.minisum(job.suitability), as_given)
        shifts = [greatest_shift(a.path, b.path, rest) for a, b in zip(minisum, cycle(as_given))]
        routes = len({one.path.flat_cells.tobytes() for one in minisum})
        job.conclude(
            tr(
                "{} numberings gave {} different minisum routes, up to {:.6g} {} from trial 1.",
                count,
                routes,
                max(shifts),
                raster.georeference.unit,
            )
        )
        warn_about_paths(job, routing, as_given + ordinal)

        rows = [(trial.number, trial.numbering) for trial in trials for _ in ordinal]
        numbers, numberings = zip(*rows, *[(None, "any")] * len(ordinal))
        extra = [
            (fields.whole("trial", tr("Trial")), numbers),
            (fields.text("numbering", tr("Numbering")), numberings),
            (fields.real("shift", tr("Farthest from trial 1")), shifts + [None] * len(ordinal)),
        ]
        table = path_table(job, routing, minisum + ordinal, extra)
        job.outputs.add_table("OUTPUT", table, styles.by_model(faint="minisum"))
        if job.outputs.wants("DENSITY"):
            job.outputs.add_raster("DENSITY", density(trials), raster.as_stored, styles.density)
        return {
            "PATH_COUNT": len(table.features),
            "FAILED_COUNT": routing.failed,
            "ROUTE_COUNT": routes,
            "MAX_SHIFT": max(shifts),
        }


def _pairs_asked_for(job: Job) -> int:
    starts, ends = read_side(job, "START", required=True), read_side(job, "END", required=False)
    return count_pairs(Pairing(job.choice("PAIRING")), starts.ids, ends.ids)


def _check_size(job: Job, trials: int, pairs: int) -> None:
    """Refuse more paths than any other run may ask for."""
    if trials * pairs > MAX_PAIRS:
        raise InputError(
            "{:,} trials of {:,} pairs make {:,} paths, and the limit is {:,}. Lower {} to "
            "{:,}, or connect fewer pairs.",
            trials,
            pairs,
            trials * pairs,
            MAX_PAIRS,
            job.named("TRIALS"),
            MAX_PAIRS // pairs,
        )
