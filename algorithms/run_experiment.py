"""The paper's two experiments."""

from __future__ import annotations

import math

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.land import MAX_CELLS
from ..core.studies import Experiment, LandscapeKind
from ..gis.common.text import tr
from ..gis.runs.studies import ExperimentRun
from .framework import parameters, settings
from .framework.arguments import Arguments
from .framework.base import Algorithm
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
            parameters.feature_output(
                tr("Experiment trials"),
                tr("A row for each trial, with its surface and the measures of both paths."),
                kind=parameters.ANY_GEOMETRY_OR_NONE,
            ),
            parameters.report_output(),
        ]

    def read_run(self, arguments: Arguments) -> ExperimentRun:
        experiment = Experiment(
            suitability=settings.read_suitability(arguments),
            kind=LandscapeKind(arguments.choice("KIND")),
            trials=arguments.whole_number("TRIALS"),
            size=arguments.whole_number("SIZE"),
            seed=arguments.whole_number("SEED"),
        )
        return ExperimentRun(
            experiment, arguments.main_output("OUTPUT"), arguments.output("REPORT")
        )
