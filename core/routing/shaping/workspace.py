"""The part of the land round one path on which its line is shaped."""

from __future__ import annotations

import numpy as np

from ...land.values import worse_than
from ...measures.path import Path
from ...movement.windows import window_around
from ...progress import Progress
from ..line_weights import LineWeights
from ..objective import Objective

# A line may always stray so many cells beyond the extent of its path.
_LEAST_MARGIN = 100


class Workspace:
    """A window round a path, with a weight for each of its cells.

    Attributes:
        objective: The model and the whole grid.
        window: The part of that grid to which the line must keep.
        line_weights: Gives the exact weight of a line on the whole grid.
        grid: The window's grid, with those weights as its values.
    """

    def __init__(
        self, objective: Objective, path: Path, line_weights: LineWeights | None, progress: Progress
    ) -> None:
        """Without `line_weights`, it makes weights that suit the path."""
        rules = path.grid.movement
        margin = _LEAST_MARGIN
        if rules.restricts_bends or rules.hairpin is not None:  # such a line may swing wide
            extent = int(np.ptp(path.cells, axis=0).max())
            margin = max(margin, extent)
        margin += path.grid.footprints.reach

        self.objective = objective
        self.window = window_around(objective.ranked, path.flat_cells, margin)
        self.line_weights = line_weights or LineWeights.for_path(
            objective, path, self.window, progress
        )
        self.grid = self.line_weights.grid_in(self.window, progress)

    def cells_worse_than(self, values: np.ndarray) -> np.ndarray:
        """Marks the window's cells that the model ranks worse than all of some raster values.

        Minisum ranks nothing, so under it no cell is marked.
        """
        model = self.objective.model
        in_window = self.objective.grid.values[self.window.bounds]
        if not model.ordinal:
            return np.zeros(in_window.shape, bool)
        is_worse = in_window < values.min() if model.suitability else in_window > values.max()
        if model.good_enough is not None:
            is_worse &= worse_than(in_window, model.good_enough, model.suitability)
        return is_worse
