"""Heights that are finer than a grid, and so show ground that its cell centres miss."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .bilinear import bilinear

# A tile reaches so many cells of the grid beyond its own, which holds every step from those.
TILE_MARGIN = 5


@dataclass(frozen=True)
class FineHeights:
    """Each cell of the grid is cut into `parts` x `parts` fine cells, which are read by the tile.

    All of them would not fit the memory. Positions are (row, column) on the grid, where whole
    numbers are cell centres. Fine positions are the same on the fine cells.
    """

    parts: int
    tile_side: int  # in cells of the grid
    # Gives the fine heights in metres of the tile in a row and a column of tiles, with its margin.
    read_tile: Callable[[int, int], np.ndarray]
    corner: tuple[int, int] = (0, 0)  # of a window, on the grid that the tiles divide

    def cropped(self, rows: slice, columns: slice) -> FineHeights:
        top, left = self.corner
        return replace(self, corner=(top + rows.start, left + columns.start))

    def to_fine(self, positions: np.ndarray) -> np.ndarray:
        return (positions + 0.5) * self.parts - 0.5

    def at(self, positions: np.ndarray) -> np.ndarray:
        """Bilinear heights; NaN over a fine cell that has none."""
        heights = np.empty(len(positions))
        for members, tile, in_tile in self.by_tile(positions):
            heights[members] = bilinear(tile, in_tile)
        return heights

    def by_tile(self, positions: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each tile with some positions: their indices, its heights, and their places in it."""
        if not len(positions):
            return
        on_whole_grid = positions + self.corner
        tiles = (on_whole_grid.clip(0) // self.tile_side).astype(np.int64)
        keys = tiles[:, 0] * (tiles[:, 1].max() + 1) + tiles[:, 1]
        order = keys.argsort(kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            tile = tiles[members[0]]
            in_tile = on_whole_grid[members] - tile * self.tile_side + TILE_MARGIN
            yield members, self.read_tile(*tile.tolist()), self.to_fine(in_tile)
