"""`make study`: runs the paper's whole study through `qgis_process`, and prints it beside ours."""

from __future__ import annotations

import argparse
import json
import time
from itertools import product
from pathlib import Path

from ..core.reports.experiment_report import PUBLISHED, column_of, median_interval, statistic_of
from ..core.reports.page import format_value
from ..core.studies.experiment import TrialRow
from ..core.studies.landscapes import LandscapeKind
from .build_zip import ROOT
from .scratch_profile import profile_with_plugin

_NAMES = {
    "sum_ratio": "Sum-cost, minimax / minisum",
    "undes_rat": "Undesirable length, minisum / ordinal",
    "max": "Trials by the minimax path's highest value",
    "mean_ratio": "Mean suitability, maximin / minisum",
    "sum_sinuos": "Sinuosity of the minisum path",
    "ord_sinuos": "Sinuosity of the maximin path",
}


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
    rows = {}
    with profile_with_plugin() as profile:
        for number, kind in product((1, 2), LandscapeKind):
            name, start = f"experiment_{number}_{kind.name.lower()}", time.perf_counter()
            table = folder / f"{name}.geojson"
            outputs = {"OUTPUT": table, "REPORT": folder / f"{name}.html"}
            choices = {"VALUES": number - 1, "KIND": kind.value}
            profile.run("ordinalpaths:runexperiment", {**choices, **settings, **outputs})
            print(f"{name}: {time.perf_counter() - start:.0f} s", flush=True)
            features = json.loads(table.read_text())["features"]
            rows[number, kind] = [feature["properties"] for feature in features]
    _print_beside_the_paper(rows)
    print(f"\nThe tables and reports are in {folder}.")


def _print_beside_the_paper(rows: dict[tuple[int, LandscapeKind], list[TrialRow]]) -> None:
    print("\n| Experiment | Figure | Cloudy | Paper | Patchy | Paper |\n|---|---|--:|--:|--:|--:|")
    for (number, column, statistic), published in PUBLISHED.items():
        cells = [str(number), f"{_NAMES[column]}: {statistic}"]
        for kind in LandscapeKind:
            ours = statistic_of(rows[number, kind], column, statistic, suitability=number == 2)
            figure = format_value(ours, 3)
            if statistic == "median":
                low, high = median_interval(column_of(rows[number, kind], column))
                figure += f" ({format_value(low, 3)} to {format_value(high, 3)})"
            cells += [figure, format_value(published[kind], 3)]
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
