"""`make study`: runs the paper's whole study through `qgis_process`, and prints it beside ours."""

from __future__ import annotations

import argparse
import json
import time
from itertools import product
from pathlib import Path

import numpy as np

from ..core.reports.experiment_report import PUBLISHED, column_of, statistic_of
from ..core.reports.page import format_value
from ..core.studies.experiment import TrialRow
from ..core.studies.landscapes import LandscapeKind
from .build_zip import ROOT
from .scratch_profile import ScratchProfile, profile_with_plugin

# The paper's first experiment is on costs, and its second on suitability.
_ON_COSTS = 1
_ON_SUITABILITY = 2
# What each column of an experiment's table measures.
_COLUMN_LABELS = {
    "sum_ratio": "Sum-cost, minimax / minisum",
    "undes_rat": "Undesirable length, minisum / ordinal",
    "max": "Trials by the minimax path's highest value",
    "mean_ratio": "Mean suitability, maximin / minisum",
    "sum_sinuos": "Sinuosity of the minisum path",
    "ord_sinuos": "Sinuosity of the maximin path",
}


def median_interval(values: np.ndarray) -> tuple[float, float]:
    """A 95% confidence interval for the median, whatever the distribution of the values.

    Of n values, the number below the true median is binomial, with a mean of n / 2 and a standard
    deviation of sqrt(n) / 2. The interval reaches 1.96 of those to each side in the sorted values.
    """
    ordered = np.sort(values)
    count = len(ordered)
    half_width = 1.96 / 2 * count**0.5
    left_out = max(int(count / 2 - half_width) - 1, 0)  # at each end
    return float(ordered[left_out]), float(ordered[-1 - left_out])


def main() -> None:
    parser = argparse.ArgumentParser(prog="make study ARGS=", description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--size", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", type=Path, default=ROOT / "build" / "study")
    arguments = parser.parse_args()
    folder = arguments.folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)

    settings = {"TRIALS": arguments.trials, "SIZE": arguments.size, "SEED": arguments.seed}
    trials = {}
    with profile_with_plugin() as profile:
        for experiment, kind in product((_ON_COSTS, _ON_SUITABILITY), LandscapeKind):
            trials[experiment, kind] = _run_experiment(profile, experiment, kind, settings, folder)
    _print_beside_the_paper(trials)
    print(f"\nThe tables and reports are in {folder}.")


def _run_experiment(
    profile: ScratchProfile,
    experiment: int,
    kind: LandscapeKind,
    settings: dict[str, int],
    folder: Path,
) -> list[TrialRow]:
    """Writes an experiment's table and report into the folder, and returns the table's rows."""
    name = f"experiment_{experiment}_{kind.name.lower()}"
    table = folder / f"{name}.geojson"
    parameters = {
        "VALUES": int(experiment == _ON_SUITABILITY),
        "KIND": kind.value,
        **settings,
        "OUTPUT": table,
        "REPORT": folder / f"{name}.html",
    }
    start = time.perf_counter()
    profile.run("ordinalpaths:runexperiment", parameters)
    print(f"{name}: {time.perf_counter() - start:.0f} s", flush=True)
    features = json.loads(table.read_text())["features"]
    return [feature["properties"] for feature in features]


def _print_beside_the_paper(trials: dict[tuple[int, LandscapeKind], list[TrialRow]]) -> None:
    """Prints a row of Markdown for each published figure. A median of ours gets its interval."""
    print("\n| Experiment | Figure | Cloudy | Paper | Patchy | Paper |\n|---|---|--:|--:|--:|--:|")
    for (experiment, column, statistic), published in PUBLISHED.items():
        cells = [str(experiment), f"{_COLUMN_LABELS[column]}: {statistic}"]
        for kind in LandscapeKind:
            rows = trials[experiment, kind]
            ours = statistic_of(rows, column, statistic, suitability=experiment == _ON_SUITABILITY)
            figure = format_value(ours, 3)
            if statistic == "median":
                low, high = median_interval(column_of(rows, column))
                figure += f" ({format_value(low, 3)} to {format_value(high, 3)})"
            cells += [figure, format_value(published[kind], 3)]
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
