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
from .landscapes import Kind, Landscape

# Inclusive ranges. The patch counts are the paper's 1111 to 100 cells a patch at 200 x 200.
CLASSES = (3, 10)
VALUES = (1, 100)
PATCHES = (36, 400)

# A row has these for each path, after "sum_" for the minisum path and "ord_" for the ordinal one.
STATISTICS = {
    "max": "max_value",
    "p75": "p75_value",
    "p50": "p50_value",
    "p25": "p25_value",
    "min": "min_value",
}
MEASURES = {"sum": "sum_value", "mean": "mean_value", "length": "length", "sinuos": "sinuosity"}

Row = dict[str, Optional[Union[float, str]]]


@dataclass(frozen=True)
class Experiment:
    """Experiment 1 is on cost, and experiment 2 on suitability."""

    suitability: bool
    kind: Kind
    trials: int
    size: int
    seed: int

    @property
    def number(self) -> int:
        return 2 if self.suitability else 1

    def run(self, engine: Engine, progress: Progress) -> Iterator[Row]:
        """A row for each trial."""
        for trial, part in progress.each(range(1, self.trials + 1)):
            landscape, start, end = self._draw(trial)
            grid = Grid(Land.from_array(landscape.values(part.part(0, 0.2))))
            paths = []
            for ordinal, stretch in part.part(0.2, 1).each([False, True]):
                model = Model(ordinal=ordinal, suitability=self.suitability)
                (cells,) = Router(grid, model, engine, stretch).paths(start, [end], stretch)
                paths.append(Path(grid, np.asarray(cells), model))
            yield {
                "trial": trial,
                **_surface_columns(landscape),
                **_path_columns(Comparison(*paths)),
            }

    def _draw(self, trial: int) -> tuple[Landscape, np.ndarray, np.ndarray]:
        """The surface and terminals of a trial, which depend on no other trial."""
        generator = np.random.default_rng([self.seed, trial])

        def between(bounds: tuple[int, int]) -> int:
            return int(generator.integers(*bounds, endpoint=True))

        seed, classes = between((0, 2**31 - 1)), between(CLASSES)
        # Rounded, so that the number can be typed in again from any table.
        autocorrelation = round(float(generator.random()), 4)
        patches = min(between(PATCHES), self.size**2)
        minimum = maximum = 0
        while maximum - minimum + 1 < classes:
            minimum, maximum = sorted([between(VALUES), between(VALUES)])
        shape = (self.size, self.size)
        start, end = generator.choice(self.size**2, (2, 1), replace=False)
        recipe = Landscape(
            self.kind, shape, autocorrelation, patches, classes, minimum, maximum, seed
        )
        return recipe, start, end


def _surface_columns(landscape: Landscape) -> Row:
    is_cloudy = landscape.kind == Kind.CLOUDY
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


def _path_columns(pair: Comparison) -> Row:
    ends = pair.minisum.cells[[0, -1]].ravel().tolist()
    row: Row = dict(zip(("start_row", "start_col", "end_row", "end_col"), ends))
    for prefix, path in (("sum", pair.minisum), ("ord", pair.ordinal)):
        for suffix, metric in {**MEASURES, **STATISTICS}.items():
            row[f"{prefix}_{suffix}"] = getattr(path, metric)
        row[f"{prefix}_undes"] = pair.undesirable_length(path)
    row.update(
        sum_ratio=pair.sum_ratio, undes_rat=pair.undesirable_ratio, mean_ratio=pair.mean_ratio
    )
    return row
