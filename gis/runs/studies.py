"""The paper's random landscapes, and its experiments on them."""

from __future__ import annotations

import statistics
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsField

from ...core import Progress
from ...core.memory import bytes_needed
from ...core.models import Model
from ...core.reports import experiment_html
from ...core.studies import BYTES_PER_CELL, MEASURES, STATISTICS, Experiment, Landscape
from ..common import fields
from ..common.about import Result
from ..common.free_memory import check_memory
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import tr
from ..routes.routing import new_engine
from ..write import styles
from ..write.outputs import Output
from ..write.tables import Table


@dataclass(frozen=True)
class LandscapeRun:
    landscape: Landscape
    output: Output

    def perform(self, log: Log, progress: Progress) -> Result:
        shape = self.landscape.shape
        rows, columns = shape
        remedy = tr("Lower {} or {}.", log.labels.rows, log.labels.columns)
        check_memory(shape, rows * columns * BYTES_PER_CELL, remedy)
        cells: np.ma.MaskedArray = np.ma.masked_array(self.landscape.values(progress))
        frame = Georeference(QgsCoordinateReferenceSystem(), (0, 1, 0, rows, 0, -1), shape)
        self.output.set_raster(cells, frame, styles.continuous_surface())
        seed = tr("seed {}", self.landscape.seed)
        return Result(tr("A landscape of {:,} x {:,} cells was made from {}.", *shape, seed), seed)


@dataclass(frozen=True)
class ExperimentRun:
    experiment: Experiment
    output: Output
    report: Output | None

    def perform(self, log: Log, progress: Progress) -> Result:
        experiment = self.experiment
        size = experiment.size
        needed = bytes_needed(size**2, "uint8", Model.ranked())
        check_memory((size, size), needed, tr("Lower {}.", log.labels.size))
        trials = list(experiment.run(new_engine(log, 2 * experiment.trials), progress))
        table = Table(_trial_fields())
        for trial in trials:
            table.add([trial[column.name()] for column in table.columns])
        self.output.set_table(table)
        if self.report:
            self.report.set_page(experiment_html(experiment, trials))
        conclusion = tr(
            "In {:,} trials, the ordinal path's sum was {:.2f} times minisum's at the median.",
            experiment.trials,
            statistics.median(float(trial["sum_ratio"] or 1) for trial in trials),
        )
        return Result(conclusion, tr("seed {}", experiment.seed))


def _trial_fields() -> list[QgsField]:
    aliases = {field.name(): field.alias() for field in fields.metric_fields()}
    measures = {suffix: aliases[name] for suffix, name in {**MEASURES, **STATISTICS}.items()}
    measures["undes"] = fields.undesirable_field().alias()
    return [
        fields.integer("trial", tr("Trial")),
        fields.text("kind", tr("Kind of surface")),
        fields.integer("size", tr("Rows and columns")),
        fields.integer("seed", tr("Seed of the surface")),
        fields.real("autocorr", tr("Autocorrelation")),
        fields.integer("patches", tr("Patches")),
        fields.integer("classes", tr("Classes")),
        fields.integer("minimum", tr("Value of the lowest class")),
        fields.integer("maximum", tr("Value of the highest class")),
        fields.integer("start_row", tr("Start row")),
        fields.integer("start_col", tr("Start column")),
        fields.integer("end_row", tr("End row")),
        fields.integer("end_col", tr("End column")),
        fields.real("sum_ratio", tr("Sum, ordinal / minisum")),
        fields.real("undes_rat", tr("Undesirable length, minisum / ordinal")),
        fields.real("mean_ratio", tr("Mean value, ordinal / minisum")),
        *(
            fields.real(f"{prefix}_{suffix}", f"{model}: {alias}")
            for prefix, model in (("sum", tr("Minisum")), ("ord", tr("Ordinal")))
            for suffix, alias in measures.items()
        ),
    ]
