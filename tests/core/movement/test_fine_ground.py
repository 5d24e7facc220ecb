"""On heights finer than the cells, the open steps are those that keep to the limit as legs."""

import numpy as np
import pytest

from ordinal_paths.core.land.fine_heights import TILE_MARGIN, FineHeights
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.land.legs import Legs
from ordinal_paths.core.land.relief import Relief
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.movement.movement import Movement
from ordinal_paths.core.movement.steps import STEPS

SIDE = 12


@pytest.mark.parametrize("parts", [2, 3])
@pytest.mark.parametrize("share_of_gaps", [0, 0.1])
def test_steps_are_closed_where_legs_need_too_much_cut_or_fill(parts, share_of_gaps):
    random = np.random.default_rng(1)
    tile_side = (SIDE + 2 * TILE_MARGIN) * parts
    tile = random.normal(size=(tile_side, tile_side))
    tile[random.random(tile.shape) < share_of_gaps] = np.nan
    fine = FineHeights(parts, SIDE, read_tile=lambda row, column: tile)
    level = np.zeros((SIDE, SIDE))
    land = Land.from_array(level).with_relief(Relief(level, fine=fine))
    limited = Grid(land, Movement(16).with_changes(max_cut_fill=1))
    free = Grid(land, Movement(16))

    for step, move in enumerate(STEPS[:16]):
        bit = 1 << step
        cells = np.flatnonzero(free.step_masks() & bit)
        tails = land.rows_and_columns(cells)
        is_closed = (limited.step_masks()[cells] & bit) == 0
        is_forbidden = limited.movement.forbids(Legs(land, tails, tails + move))
        assert 0 < is_forbidden.mean() < 1
        assert np.array_equal(is_closed, is_forbidden)
