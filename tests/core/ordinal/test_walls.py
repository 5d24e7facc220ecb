"""Which walls get one name, on both sides of each limit."""

import numpy as np
import pytest

from ordinal_paths.core.land.land import Land
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.ordinal import walls
from ordinal_paths.core.ordinal.arcs import HEAD, NO_STEP, Settled, as_batch, opened
from ordinal_paths.core.ordinal.tree import RegionTree
from ordinal_paths.core.ordinal.vertices import Vertices
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.tuning import TUNING

PORTS = range(900, 905)


def merge(length, ways_in, ways_out, detour=False):
    """A chain of opened cells with ports at its ends; its arcs afterwards, and if it is loose."""
    pairs = [(PORTS[way], opened(way)) for way in range(ways_in)]
    pairs += [(opened(cell), opened(cell + 1)) for cell in range(length)]
    if detour:
        pairs[9:9] = [(opened(3), PORTS[4]), (PORTS[4], opened(20))]
    pairs += [(opened(length - way), PORTS[2 + way]) for way in range(ways_out)]
    tree = RegionTree(Grid(Land.from_array(np.ones((40, 40)))), NO_PROGRESS)
    merging = walls.Walls(Vertices(tree), Settled(1600), NO_PROGRESS)
    batch = merging.merged(as_batch([[(*pair, 0, NO_STEP) for pair in pairs]]))
    return batch.shape[1], merging.are_loose(batch[HEAD]).any()


@pytest.mark.parametrize("ways", [(1, 1), (1, 2), (2, 1)])
def test_a_wall_with_one_way_in_or_out_is_merged_exactly_once_that_repays(ways):
    assert merge(TUNING.wall_arcs - 1, *ways) == (TUNING.wall_arcs - 1 + sum(ways), False)
    assert merge(TUNING.wall_arcs, *ways) == (sum(ways), False)
    assert merge(TUNING.loose_wall_arcs, *ways) == (sum(ways), False)


def test_a_wall_with_several_of_both_is_merged_only_when_large_and_then_loosely():
    assert merge(TUNING.loose_wall_arcs - 1, 2, 2) == (TUNING.loose_wall_arcs + 3, False)
    assert merge(TUNING.loose_wall_arcs, 2, 2) == (4, True)


def test_a_wall_that_a_route_can_leave_and_enter_again_keeps_its_names():
    assert merge(TUNING.loose_wall_arcs, 2, 2, detour=True) == (TUNING.loose_wall_arcs + 6, False)
