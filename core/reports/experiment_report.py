"""The report on an experiment, with the paper's figures beside ours.

Each of the `rows` is one trial. `studies/experiment.py` names their columns.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, NamedTuple

import numpy as np

from ..models import Model
from ..studies.experiment import STATISTICS, Experiment, TrialRow
from ..studies.landscapes import LandscapeKind
from .charts import bar_chart
from .colours import MODEL_COLOURS
from .page import figure, heading, page, paragraph, table

# What the text of the paper gives, by experiment, column and statistic: (cloudy, patchy).
# The statistic "better" is the number of trials in which the ordinal path beats the minisum path.
PUBLISHED = {
    (1, "sum_ratio", "lowest"): (1.0, 1.0),
    (1, "sum_ratio", "highest"): (21.1, 11.1),
    (1, "sum_ratio", "median"): (1.50, 1.33),
    (1, "sum_ratio", "mean"): (1.88, 1.68),
    (1, "undes_rat", "lowest"): (0.37, 0.071),
    (1, "undes_rat", "highest"): (136.0, 153.0),
    (1, "undes_rat", "median"): (3.01, 1.75),
    (1, "undes_rat", "mean"): (8.90, 4.39),
    (1, "max", "better"): (349, None),
    (2, "mean_ratio", "mean"): (1.09, 1.06),
    (2, "undes_rat", "mean"): (7.76, 4.20),
    (2, "sum_sinuos", "mean"): (1.12, 1.10),
    (2, "ord_sinuos", "mean"): (2.37, 1.98),
}
_SUMMARIES: dict[str, Callable] = {
    "lowest": np.min,
    "highest": np.max,
    "median": np.median,
    "mean": np.mean,
}

_CAVEAT = (
    "The paper ran 1,000 trials on 200 x 200 cells; a dash means that its text gives no figure. It "
    "leaves open how classes, patch counts and value ranges were drawn. Here classes cover equal "
    "areas, the patch count is uniform from 36 to 400, and the lowest and highest value are two "
    "sorted draws from 1 to 100. These choices were made by comparing with the published figures, "
    "so a match is not fully independent."
)


class _Ratio(NamedTuple):
    """A ratio between the two paths, of which the paper has a histogram."""

    column: str
    title: str
    paper_figure: int  # the number of that histogram
    bins: Sequence[float]  # lower edges; the last bin is open


_SUM_BINS = [quarters / 4 for quarters in range(4, 17)]  # 1 to 4
_MEAN_BINS = [0, *(twentieths / 20 for twentieths in range(18, 31))]  # 0, and 0.9 to 1.5
_UNDESIRABLE_BINS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50)
_RATIOS_BY_EXPERIMENT = {
    1: (
        _Ratio("sum_ratio", "Sum-cost, minimax / minisum", 5, _SUM_BINS),
        _Ratio("undes_rat", "Undesirable length, minisum / minimax", 6, _UNDESIRABLE_BINS),
    ),
    2: (
        _Ratio("mean_ratio", "Mean suitability, maximin / minisum", 7, _MEAN_BINS),
        _Ratio("undes_rat", "Undesirable length, minisum / maximin", 8, _UNDESIRABLE_BINS),
    ),
}


def experiment_html(experiment: Experiment, rows: Sequence[TrialRow]) -> str:
    """An HTML page about the trials of one experiment."""
    ordinal_model = Model.ranked(experiment.suitability).name
    size = experiment.size
    parts = [
        paragraph(f"{len(rows):,} trials on {size} x {size} cells, with seed {experiment.seed}."),
        paragraph(_CAVEAT),
    ]
    for ratio in _RATIOS_BY_EXPERIMENT[experiment.number]:
        parts += _ratio_section(experiment, rows, ratio, MODEL_COLOURS[ordinal_model])

    counts = []
    for statistic in STATISTICS:
        outcomes = better_equal_worse(rows, statistic, experiment.suitability)
        counts.append((statistic, *outcomes, _published(experiment, statistic, "better")))
    sinuosities = [
        _row_beside_paper("minisum", experiment, rows, "sum_sinuos", "mean"),
        _row_beside_paper(ordinal_model, experiment, rows, "ord_sinuos", "mean"),
    ]
    parts += [
        heading(f"Where the {ordinal_model} path has better values than the minisum path"),
        paragraph(f"Numbers of trials, as in the paper's Table {experiment.number + 1}."),
        table(["Value along the path", "Better", "Equal", "Worse", "Paper: better"], counts),
        heading("Mean sinuosity"),
        table(["Path", "This run", "Paper"], sinuosities),
    ]
    kind = experiment.kind.name.lower()
    meaning = "suitability" if experiment.suitability else "cost"
    return page(f"Experiment {experiment.number} on {kind} {meaning} surfaces", parts)


def statistic_of(rows: Sequence[TrialRow], column: str, statistic: str, suitability: bool) -> float:
    """Our counterpart of the figure that `PUBLISHED` has for a column and a statistic."""
    if statistic == "better":
        better, _equal, _worse = better_equal_worse(rows, column, suitability)
        return better
    return float(_SUMMARIES[statistic](column_of(rows, column)))


def column_of(rows: Sequence[TrialRow], name: str) -> np.ndarray:
    """One column's value in each trial, as floats. A missing value is NaN."""
    return np.array([row[name] for row in rows], float)


def better_equal_worse(
    rows: Sequence[TrialRow], statistic: str, suitability: bool
) -> tuple[int, int, int]:
    """In how many trials the ordinal path beats, ties with and loses to the minisum path.

    Args:
        statistic: What they are compared by: one of the keys of `STATISTICS`, such as "max".
        suitability: Whether the higher figure is the better one.
    """
    rise = column_of(rows, f"ord_{statistic}") - column_of(rows, f"sum_{statistic}")
    gain = rise if suitability else -rise
    return int((gain > 0).sum()), int((gain == 0).sum()), int((gain < 0).sum())


def regression(x: np.ndarray, y: np.ndarray) -> tuple[float | None, float | None]:
    """The slope of the least-squares line and its r squared, or None twice if x or y is level."""
    if not np.ptp(x) or not np.ptp(y):
        return None, None
    (x_variance, covariance), (_, y_variance) = np.cov(x, y)
    slope = covariance / x_variance
    r_squared = covariance**2 / x_variance / y_variance
    return float(slope), float(r_squared)


def _ratio_section(
    experiment: Experiment, rows: Sequence[TrialRow], ratio: _Ratio, colour: str
) -> list[str]:
    """A ratio's histogram, its statistics, and how it depends on the surfaces' parameters."""
    values = column_of(rows, ratio.column)
    caption = f"Compare the paper's Figure {ratio.paper_figure}. A bar includes its lower bound."
    summaries = [
        _row_beside_paper(statistic.capitalize(), experiment, rows, ratio.column, statistic)
        for statistic in _SUMMARIES
    ]
    regressions = [
        (name, *regression(parameter, values))
        for name, parameter in _surface_parameters(experiment, rows).items()
    ]
    return [
        heading(ratio.title),
        figure(_histogram(values, ratio, colour), caption),
        table(["Statistic", "This run", "Paper"], summaries),
        table(["Regressed on", "Slope", "r\N{SUPERSCRIPT TWO}"], regressions),
    ]


def _row_beside_paper(
    label: str, experiment: Experiment, rows: Sequence[TrialRow], column: str, statistic: str
) -> tuple[str, float, float | None]:
    """A table's row: the label, our figure and the paper's."""
    ours = statistic_of(rows, column, statistic, experiment.suitability)
    return label, ours, _published(experiment, column, statistic)


def _published(experiment: Experiment, column: str, statistic: str) -> float | None:
    """The paper's figure, if its text gives one."""
    by_kind = PUBLISHED.get((experiment.number, column, statistic))
    return by_kind[experiment.kind] if by_kind else None


def _surface_parameters(experiment: Experiment, rows: Sequence[TrialRow]) -> dict[str, np.ndarray]:
    """By its label, each parameter's value in every trial."""
    if experiment.kind == LandscapeKind.CLOUDY:
        parameters = {"Autocorrelation": column_of(rows, "autocorr")}
    else:
        parameters = {"Cells a patch": experiment.size**2 / column_of(rows, "patches")}
    parameters["Number of classes"] = column_of(rows, "classes")
    parameters["Lowest value"] = column_of(rows, "minimum")
    parameters["Highest value"] = column_of(rows, "maximum")
    return parameters


def _histogram(values: np.ndarray, ratio: _Ratio, colour: str) -> str:
    # Equal paths give a ratio of 1 but for rounding, which must not move them down a bin.
    counts, _ = np.histogram(values.round(9), [*ratio.bins, np.inf])
    labels = [f"{low:g} to {high:g}" for low, high in zip(ratio.bins, ratio.bins[1:])]
    labels.append(f"{ratio.bins[-1]:g} or more")
    return bar_chart(dict(zip(labels, counts.tolist())), colour, ratio.title, "Trials")
