"""The paper's two experiments."""

from __future__ import annotations

import math
import statistics
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsProcessing,
    QgsProcessingParameterFeatureSink,
    QgsWkbTypes,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.land.land import MAX_CELLS
from ..core.memory import bytes_needed
from ..core.models import Model
from ..core.reports.experiment_report import experiment_report
from ..core.studies.experiment import MEASURES, STATISTICS, Experiment
from ..core.studies.landscapes import Kind
from ..gis.common import fields
from ..gis.common.free_memory import check_memory
from ..gis.common.text import tr
from ..gis.write.tables import Table
from .framework import parameters
from .framework.base import Algorithm
from .framework.job import Job
from .framework.parameters import whole_number

_MOST_TRIALS = 100_000


class RunExperiment(Algorithm):
    ID = "runexperiment"
    GROUP = "experiments"
    SHOWN = ("KIND", "TRIALS")

    def displayName(self) -> str:
        return tr("Run the paper's experiment")

    def search_words(self) -> str:
        return tr("reproduce,replicate,simulation,murekatete,shirabe")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Repeats an experiment of Murekatete and Shirabe (2020): both models between "
                "random cells of many random surfaces. Experiment 1 is on cost (high is bad), and "
                "experiment 2 on suitability (high is good). The paper ran 1,000 trials of each."
            ),
            tr(
                "The report sets the results beside the published ones. Lengths are in cells. To "
                "see a trial's surface, give the numbers in its row to Random landscape."
            ),
        ]

    def parameters(self) -> list[Parameter]:
        table = QgsProcessing.SourceType.TypeVector
        return [
            parameters.choice(
                "VALUES",
                tr("Experiment"),
                [tr("1: minisum and minimax on cost"), tr("2: minisum and maximin on suitability")],
                tr("Whether the surfaces stand for cost or for suitability."),
            ),
            parameters.landscape_kind(),
            whole_number(
                "TRIALS", tr("Trials"), tr("How many surfaces to make."), 100, 1, _MOST_TRIALS
            ),
            whole_number(
                "SIZE",
                tr("Size"),
                tr("The rows and columns of a surface."),
                200,
                2,
                math.isqrt(MAX_CELLS),
            ),
            parameters.seed(),
            parameters.helped(
                QgsProcessingParameterFeatureSink("OUTPUT", tr("Experiment trials"), table),
                tr("A row for each trial, with its surface and the measures of both paths."),
            ),
            parameters.report_output(),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        trials, size, seed = map(job.whole_number, ("TRIALS", "SIZE", "SEED"))
        remedy = tr("Lower {}.", job.named("SIZE"))
        check_memory((size, size), bytes_needed(size**2, "uint8", Model.ranked()), remedy)
        experiment = Experiment(job.suitability, Kind(job.choice("KIND")), trials, size, seed)
        rows = list(experiment.run(job.engine(2 * trials), job.working))
        table = Table(_columns(), QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem())
        for row in rows:
            table.add([row[column.name()] for column in table.columns])
        job.outputs.add_table("OUTPUT", table)
        if job.outputs.wants("REPORT"):
            job.outputs.add_page("REPORT", experiment_report(experiment, rows))
        ratios = [float(row["sum_ratio"] or 1) for row in rows]
        job.conclude(
            tr(
                "In {:,} trials, the ordinal path's sum was {:.2f} times minisum's at the median.",
                trials,
                statistics.median(ratios),
            ),
            tr("seed {}", seed),
        )
        return {}


def _columns() -> list[QgsField]:
    aliases = {field.name(): field.alias() for field in fields.metric_fields()}
    measures = {suffix: aliases[name] for suffix, name in {**MEASURES, **STATISTICS}.items()}
    measures["undes"] = fields.undesirable_field().alias()
    return [
        fields.whole("trial", tr("Trial")),
        fields.text("kind", tr("Kind of surface")),
        fields.whole("size", tr("Rows and columns")),
        fields.whole("seed", tr("Seed of the surface")),
        fields.real("autocorr", tr("Autocorrelation")),
        fields.whole("patches", tr("Patches")),
        fields.whole("classes", tr("Classes")),
        fields.whole("minimum", tr("Value of the lowest class")),
        fields.whole("maximum", tr("Value of the highest class")),
        fields.whole("start_row", tr("Start row")),
        fields.whole("start_col", tr("Start column")),
        fields.whole("end_row", tr("End row")),
        fields.whole("end_col", tr("End column")),
        fields.real("sum_ratio", tr("Sum, ordinal / minisum")),
        fields.real("undes_rat", tr("Undesirable length, minisum / ordinal")),
        fields.real("mean_ratio", tr("Mean value, ordinal / minisum")),
        *(
            fields.real(f"{prefix}_{suffix}", f"{model}: {alias}")
            for prefix, model in (("sum", tr("Minisum")), ("ord", tr("Ordinal")))
            for suffix, alias in measures.items()
        ),
    ]
