"""Closes the steps that need too much cut or fill, where only finer heights show the ground."""

from __future__ import annotations

from itertools import product

import numpy as np

from ..land.land import Land
from ..land.legs import Legs
from ..progress import Progress
from .limits import MaxCutFill
from .steps import STEPS, Move, flat_offsets


def close_steps_off_fine_ground(
    masks: np.ndarray, land: Land, neighbours: int, limit: MaxCutFill, progress: Progress
) -> None:
    """Closes the open steps that stray too far from the fine heights, one tile after another.

    Args:
        masks: The mask of each flat cell, which is changed in place.
        land: If it has no fine heights, nothing is closed.
        neighbours: How many steps the masks hold.
        limit: The most cut or fill.
        progress: Hears of each band of tiles.
    """
    relief = land.known_relief
    fine = relief.fine
    if fine is None:
        return
    offsets = flat_offsets(land.columns, neighbours).tolist()
    for rows in progress.chunks(land.shape[0], 2 * fine.tile_side):
        first_cell = rows.start * land.columns
        cells = first_cell + np.flatnonzero(masks[first_cell : rows.stop * land.columns])
        for members, tile, in_tile in fine.by_tile(land.rows_and_columns(cells)):
            for step in range(0, neighbours, 2):  # the step back is closed with it
                progress.check()
                bit = masks.dtype.type(1 << step)
                bit_back = masks.dtype.type(1 << (step + 1))
                is_open = (masks[cells[members]] & bit) != 0
                tails = cells[members[is_open]]
                heads = tails + offsets[step]

                along, ground = _ground_under_steps(tile, fine.parts, in_tile[is_open], STEPS[step])
                tail_heights = relief.heights.take(tails)[:, None]
                rises = relief.heights.take(heads)[:, None] - tail_heights
                cut_fill = abs(ground - tail_heights - rises * along).max(axis=1)
                is_beside_gap = np.isnan(cut_fill)
                if is_beside_gap.any():
                    # These are measured as any other legs, whose interpolation leaves the gap out.
                    positions = land.rows_and_columns(tails[is_beside_gap])
                    legs = Legs(land, positions, positions + STEPS[step])
                    cut_fill[is_beside_gap] = legs.cut_fill

                is_closed = limit.is_exceeded_by(cut_fill)
                masks[tails[is_closed]] &= ~bit
                masks[heads[is_closed]] &= ~bit_back


def _ground_under_steps(
    tile: np.ndarray, parts: int, tails: np.ndarray, move: Move
) -> tuple[np.ndarray, np.ndarray]:
    """Interpolates the fine heights under one and the same step from many cell centres.

    All those steps cross the fine cells alike, so one pattern of cells and weights serves them all.

    Args:
        tile: Fine heights.
        parts: How many fine cells lie along the side of a cell of the land.
        tails: (n, 2) fine positions on the tile, at which the steps begin.
        move: The step, in cells of the land.

    Returns:
        How far along the step each of its `Legs.stations` is, and the heights by tail and station.
        They are NaN on and beside a gap in the heights.
    """
    fine_move = np.multiply(move, parts, dtype=np.int64)
    # 0 if a cell's centre lies on a fine centre, and 0.5 if it lies midway between two.
    start = (parts - 1) / 2 % 1
    crossings = [np.arange(start, span) / span for span in abs(fine_move) if span]
    along = np.unique(np.concatenate([[0, 1], *crossings]))

    # Each station lies some fractions of a fine cell below and to the right of a fine centre.
    whole_cells, fractions = np.divmod((start + along[:, None] * fine_move).round(9), 1)
    strides = (tile.shape[1], 1)
    top_left = (np.floor(tails) @ strides)[:, None].astype(np.int64)
    top_left = top_left + (whole_cells @ strides).astype(np.int64)

    ground = np.zeros(top_left.shape)
    for corner in product((0, 1), repeat=2):
        weights = np.where(corner, fractions, 1 - fractions).prod(axis=1)
        ground += tile.take(top_left + int(np.dot(corner, strides))) * weights
    return along, ground
