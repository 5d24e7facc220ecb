"""Heights that are finer than the land's cells, and so show ground that their centres miss."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .bilinear import interpolate_heights

# A tile reaches so many of the land's cells beyond its own, and so holds every step from those.
TILE_MARGIN = 5


@dataclass(frozen=True)
class FineHeights:
    """Heights on a finer grid, which are read a tile at a time since all would not fit the memory.

    A *fine position* is a (row, column) on that grid, where whole numbers are fine cells' centres.

    Attributes:
        parts: Each cell of the land is cut into `parts` x `parts` fine cells.
        tile_side: The side of a tile without its margin, in cells of the land.
        read_tile: Given the row and the column of a tile among the tiles, returns its fine heights
            in metres, with `TILE_MARGIN` cells of the land on every side.
        corner: If the land is a window, its first row and column on the raster that is tiled.
    """

    parts: int
    tile_side: int
    read_tile: Callable[[int, int], np.ndarray]
    corner: tuple[int, int] = (0, 0)

    def crop(self, rows: slice, columns: slice) -> FineHeights:
        """The same heights for a window of the land. Nothing is read or copied."""
        top, left = self.corner
        return replace(self, corner=(top + rows.start, left + columns.start))

    def to_fine(self, positions: np.ndarray) -> np.ndarray:
        """Positions on the land as fine positions."""
        return (positions + 0.5) * self.parts - 0.5

    def at(self, positions: np.ndarray) -> np.ndarray:
        """The heights at (n, 2) positions on the land; NaN in a fine cell that has none."""
        heights = np.empty(len(positions))
        for members, tile, in_tile in self.by_tile(positions):
            heights[members] = interpolate_heights(tile, in_tile)
        return heights

    def by_tile(self, positions: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Groups (n, 2) positions on the land by their tile, and reads each of those tiles once.

        Yields:
            The indices of the positions in one tile; the tile's heights, with its margin; and the
            fine positions on that array.
        """
        if not len(positions):
            return
        on_whole_raster = positions + self.corner
        tiles = (on_whole_raster.clip(0) // self.tile_side).astype(np.int64)
        tiles_across = tiles[:, 1].max() + 1
        tile_numbers = tiles[:, 0] * tiles_across + tiles[:, 1]
        order = tile_numbers.argsort(kind="stable")
        group_starts = np.flatnonzero(np.diff(tile_numbers[order])) + 1
        for members in np.split(order, group_starts):
            tile = tiles[members[0]]
            in_tile = on_whole_raster[members] - tile * self.tile_side + TILE_MARGIN
            yield members, self.read_tile(*tile.tolist()), self.to_fine(in_tile)
