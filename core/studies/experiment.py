"""The paper's two experiments: both models between random cells of random surfaces."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Optional, Union

import numpy as np

from ..land.land import Land
from ..measures.comparison import Comparison
from ..measures.path import Path
from ..models import Model
from ..movement.grid import Grid
from ..progress import Progress
from ..routing.router import Router
from ..search.engines import Engine
from .landscapes import Landscape, LandscapeKind

# What each trial draws from. Both ends are included.
_SEED_RANGE = (0, 2**31 - 1)
_CLASS_COUNT_RANGE = (3, 10)
_VALUE_RANGE = (1, 100)
_PATCH_COUNT_RANGE = (36, 400)  # the paper's 1111 to 100 cells a patch, at 200 x 200

# A row has these columns for each path, after "sum_" for the minisum path and "ord_" for the
# ordinal one. Each is given with the attribute of `Path` that it holds.
STATISTICS = {
    "max": "max_value",
    "p75": "p75_value",
    "p50": "p50_value",
    "p25": "p25_value",
    "min": "min_value",
}
MEASURES = {"sum": "sum_value", "mean": "mean_value", "length": "length", "sinuos": "sinuosity"}

TrialRow = dict[str, Optional[Union[float, str]]]  # the record of one trial, by column


@dataclass(frozen=True)
class Experiment:
    """A series of trials, each with its own surface and terminals.

    Attributes:
        suitability: False for experiment 1, on cost, and True for experiment 2, on suitability.
        kind: The kind of every surface.
        trials: How many there are.
        size: The cells along each side of a surface.
        seed: A trial depends on this and on its own number, and on no other trial.
    """

    suitability: bool
    kind: LandscapeKind
    trials: int
    size: int
    seed: int

    @property
    def number(self) -> int:
        """The experiment's number in the paper."""
        return 2 if self.suitability else 1

    def run(self, engine: Engine, progress: Progress) -> Iterator[TrialRow]:
        """Run the trials, and give a row for each as soon as it is done."""
        models = [Model.minisum(self.suitability), Model.ranked(self.suitability)]
        for trial, trial_progress in progress.each(range(1, self.trials + 1)):
            generator = np.random.default_rng([self.seed, trial])
            landscape = self._draw_landscape(generator)
            # Two different flat cells, each in an array of its own.
            start, end = generator.choice(self.size**2, (2, 1), replace=False)
            grid = Grid(Land.from_array(landscape.values(trial_progress.part(0, 0.2))))
            paths = []
            for model, part in trial_progress.part(0.2, 1).each(models):
                (cells,) = Router(grid, model, engine, part).best_paths(start, [end], part)
                paths.append(Path(grid, np.asarray(cells), model))
            yield {
                "trial": trial,
                **_surface_columns(landscape),
                **_path_columns(Comparison(*paths)),
            }

    def _draw_landscape(self, generator: np.random.Generator) -> Landscape:
        """Random parameters for a surface. Another order of draws would change every result."""

        def draw_from(bounds: tuple[int, int]) -> int:
            return int(generator.integers(*bounds, endpoint=True))

        seed = draw_from(_SEED_RANGE)
        classes = draw_from(_CLASS_COUNT_RANGE)
        # Rounded, so that the number can be typed in again from any table.
        autocorrelation = round(float(generator.random()), 4)
        patches = min(draw_from(_PATCH_COUNT_RANGE), self.size**2)
        while True:
            minimum, maximum = sorted([draw_from(_VALUE_RANGE), draw_from(_VALUE_RANGE)])
            if maximum - minimum + 1 >= classes:  # each class needs a whole number of its own
                break
        shape = (self.size, self.size)
        return Landscape(
            self.kind, shape, autocorrelation, patches, classes, minimum, maximum, seed
        )


def _surface_columns(landscape: Landscape) -> TrialRow:
    """All that it takes to make the trial's surface again."""
    is_cloudy = landscape.kind == LandscapeKind.CLOUDY
    return {
        "kind": landscape.kind.name.lower(),
        "size": landscape.shape[0],
        "seed": landscape.seed,
        "autocorr": landscape.autocorrelation if is_cloudy else None,
        "patches": None if is_cloudy else landscape.patches,
        "classes": landscape.classes,
        "minimum": landscape.minimum,
        "maximum": landscape.maximum,
    }


def _path_columns(comparison: Comparison) -> TrialRow:
    """The terminals, the metrics of each path, and the ratios between the two paths."""
    start_row, start_column = comparison.minisum.cells[0].tolist()
    end_row, end_column = comparison.minisum.cells[-1].tolist()
    row: TrialRow = {
        "start_row": start_row,
        "start_col": start_column,
        "end_row": end_row,
        "end_col": end_column,
    }
    for prefix, path in (("sum", comparison.minisum), ("ord", comparison.ordinal)):
        for suffix, attribute in {**MEASURES, **STATISTICS}.items():
            row[f"{prefix}_{suffix}"] = getattr(path, attribute)
        row[f"{prefix}_undes"] = comparison.undesirable_length(path)
    row["sum_ratio"] = comparison.sum_ratio
    row["undes_rat"] = comparison.undesirable_ratio
    row["mean_ratio"] = comparison.mean_ratio
    return row
