"""The report on an experiment, with the paper's figures beside ours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, NamedTuple

import numpy as np

from ..models import Model
from ..studies.experiment import STATISTICS, Experiment, Row
from ..studies.landscapes import Kind
from .charts import bar_chart
from .colours import MODEL_COLOURS
from .page import figure, heading, page, paragraph, table

# What the text of the paper gives, by experiment, column and statistic: (cloudy, patchy).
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
    column: str
    title: str
    paper_figure: int
    bins: Sequence[float]  # lower edges; the last bin is open


_WIDE_BINS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50)
_RATIOS = {
    1: (
        _Ratio("sum_ratio", "Sum-cost, minimax / minisum", 5, [1 + n / 4 for n in range(13)]),
        _Ratio("undes_rat", "Undesirable length, minisum / minimax", 6, _WIDE_BINS),
    ),
    2: (
        _Ratio(
            "mean_ratio",
            "Mean suitability, maximin / minisum",
            7,
            [0, *(n / 20 for n in range(18, 31))],
        ),
        _Ratio("undes_rat", "Undesirable length, minisum / maximin", 8, _WIDE_BINS),
    ),
}


def experiment_report(experiment: Experiment, rows: Sequence[Row]) -> str:
    """An HTML page about the trials of one experiment."""
    ordinal = Model.ranked(experiment.suitability).name
    surfaces = (
        f"{experiment.kind.name.lower()} {'suitability' if experiment.suitability else 'cost'}"
    )

    def published(column: str, statistic: str) -> float | None:
        return PUBLISHED.get((experiment.number, column, statistic), (None, None))[experiment.kind]

    def ours_and_published(column: str, statistic: str) -> tuple[float, float | None]:
        ours = statistic_of(rows, column, statistic, experiment.suitability)
        return ours, published(column, statistic)

    size = experiment.size
    parts = [
        paragraph(f"{len(rows):,} trials on {size} x {size} cells, with seed {experiment.seed}."),
        paragraph(_CAVEAT),
    ]
    for ratio in _RATIOS[experiment.number]:
        values = column_of(rows, ratio.column)
        summary = [
            (name.capitalize(), *ours_and_published(ratio.column, name)) for name in _SUMMARIES
        ]
        parts += [
            heading(ratio.title),
            figure(
                _histogram(values, ratio, MODEL_COLOURS[ordinal]),
                f"Compare the paper's Figure {ratio.paper_figure}. A bar includes its lower bound.",
            ),
            table(["Statistic", "This run", "Paper"], summary),
            table(
                ["Regressed on", "Slope", "r\N{SUPERSCRIPT TWO}"], _fits(experiment, rows, values)
            ),
        ]
    counts = [
        (name, *better_equal_worse(rows, name, experiment.suitability), published(name, "better"))
        for name in STATISTICS
    ]
    sinuosity = [
        (model, *ours_and_published(column, "mean"))
        for model, column in (("minisum", "sum_sinuos"), (ordinal, "ord_sinuos"))
    ]
    parts += [
        heading(f"Where the {ordinal} path has better values than the minisum path"),
        paragraph(f"Numbers of trials, as in the paper's Table {experiment.number + 1}."),
        table(["Value along the path", "Better", "Equal", "Worse", "Paper: better"], counts),
        heading("Mean sinuosity"),
        table(["Path", "This run", "Paper"], sinuosity),
    ]
    return page(f"Experiment {experiment.number} on {surfaces} surfaces", parts)


def statistic_of(rows: Sequence[Row], column: str, statistic: str, suitability: bool) -> float:
    """Our counterpart of a figure in `PUBLISHED`."""
    if statistic == "better":
        return better_equal_worse(rows, column, suitability)[0]
    return float(_SUMMARIES[statistic](column_of(rows, column)))


def column_of(rows: Sequence[Row], name: str) -> np.ndarray:
    return np.array([row[name] for row in rows], float)


def median_interval(values: np.ndarray) -> tuple[float, float]:
    """A 95% interval for the median, from the order of the values, whatever their distribution."""
    ordered = np.sort(values)
    beyond = max(int(len(ordered) / 2 - 0.98 * len(ordered) ** 0.5) - 1, 0)
    return float(ordered[beyond]), float(ordered[-1 - beyond])


def better_equal_worse(rows: Sequence[Row], statistic: str, suitability: bool) -> list[int]:
    """In how many trials the ordinal path beats, ties with and loses to the minisum path."""
    rise = column_of(rows, f"ord_{statistic}") - column_of(rows, f"sum_{statistic}")
    gain = np.sign(rise if suitability else -rise)
    return [int(np.count_nonzero(gain == sign)) for sign in (1, 0, -1)]


def regression(x: np.ndarray, y: np.ndarray) -> tuple[float | None, float | None]:
    """The slope of the least-squares line, and its r squared."""
    if not np.ptp(x) or not np.ptp(y):
        return None, None
    (variance, covariance), (_, other_variance) = np.cov(x, y)
    return float(covariance / variance), float(covariance**2 / variance / other_variance)


def _fits(experiment: Experiment, rows: Sequence[Row], values: np.ndarray) -> list[tuple]:
    if experiment.kind == Kind.CLOUDY:
        parameters = {"Autocorrelation": column_of(rows, "autocorr")}
    else:
        parameters = {"Cells a patch": experiment.size**2 / column_of(rows, "patches")}
    parameters["Number of classes"] = column_of(rows, "classes")
    parameters["Lowest value"] = column_of(rows, "minimum")
    parameters["Highest value"] = column_of(rows, "maximum")
    return [(name, *regression(x, values)) for name, x in parameters.items()]


def _histogram(values: np.ndarray, ratio: _Ratio, colour: str) -> str:
    # Equal paths give a ratio of 1 but for rounding, which must not move them down a bin.
    counts = list(map(int, np.histogram(values.round(9), [*ratio.bins, np.inf])[0]))
    labels = [f"{low:g} to {high:g}" for low, high in zip(ratio.bins, ratio.bins[1:])]
    labels.append(f"{ratio.bins[-1]:g} or more")
    return bar_chart(dict(zip(labels, counts)), colour, ratio.title, "Trials")
