"""Closes the steps that would leave the ground where only finer heights show it."""

from __future__ import annotations

from itertools import product

import numpy as np

from ..land.fine_heights import FineHeights
from ..land.land import Land
from ..progress import Progress
from .limits import MaxCutFill
from .steps import STEPS, flat_offsets


def close_steps_off_fine_ground(
    masks: np.ndarray, land: Land, neighbours: int, limit: MaxCutFill, progress: Progress
) -> None:
    """Clears the steps in flat `masks` that need too much cut or fill, one tile after another."""
    relief = land.known_relief
    if relief.fine is None:
        return
    offsets = flat_offsets(land.columns, neighbours).tolist()
    bit = masks.dtype.type
    for rows in progress.chunks(land.shape[0], 2 * relief.fine.tile_side):
        first = rows.start * land.columns
        cells = first + np.flatnonzero(masks[first : rows.stop * land.columns])
        for members, tile, in_tile in relief.fine.by_tile(land.rows_and_columns(cells)):
            for step in range(0, neighbours, 2):  # the step back is closed with it
                progress.check()
                is_open = masks[cells[members]] & bit(1 << step) != 0
                tails = cells[members[is_open]]
                heads = tails + offsets[step]
                along, ground = _ground_under(relief.fine, tile, in_tile[is_open], STEPS[step])
                starts = relief.heights.take(tails)[:, None]
                rises = relief.heights.take(heads)[:, None] - starts
                gaps = np.fmax.reduce(abs(ground - starts - rises * along), axis=1)
                is_closed = limit.is_exceeded_by(gaps)
                masks[tails[is_closed]] &= ~bit(1 << step)
                masks[heads[is_closed]] &= ~bit(1 << step + 1)


def _ground_under(
    fine: FineHeights, tile: np.ndarray, tails: np.ndarray, step: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """The ground under one step from many cell centres, given as fine positions in a tile.

    Returns how far along the step each of `Legs.stations` is, and the heights by tail and station.
    All the steps cross the fine cells alike, so one pattern of cells and shares serves them all.
    """
    move = np.multiply(step, fine.parts)
    start = (fine.parts - 1) / 2 % 1  # a centre lies on a fine centre, or midway between two
    passes = [np.arange(-start % 1, abs(cells)) / abs(cells) for cells in move if cells]
    along = np.unique(np.concatenate([[0, 1], *passes]))
    corners, beyond = np.divmod((start + along[:, None] * move).round(9), 1)
    strides = (tile.shape[1], 1)
    top_left = (np.floor(tails) @ strides)[:, None].astype(np.int64)
    top_left = top_left + (corners @ strides).astype(np.int64)
    ground = np.zeros(top_left.shape)
    for corner in product((0, 1), repeat=2):
        shares = np.where(corner, beyond, 1 - beyond).prod(axis=1)
        ground += tile.take(top_left + int(np.dot(corner, strides))) * shares
    return along, ground
