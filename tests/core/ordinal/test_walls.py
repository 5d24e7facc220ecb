"""Which walls get one name, on both sides of each limit."""

import numpy as np
import pytest

from ordinal_paths.core.land.land import Land
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.ordinal.arcs import HEAD, NO_STEP, SettledSteps, as_batch, opened_name
from ordinal_paths.core.ordinal.batch_graph import GraphBuilder
from ordinal_paths.core.ordinal.tree import RegionTree
from ordinal_paths.core.ordinal.walls import Walls
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.tuning import TUNING

PORTS = range(900, 905)


def merge(length, ways_in, ways_out, detour=False):
    """Merge a chain of opened cells that has ports at its ends.

    With `detour`, a route can also leave the chain for a port, and join it again further on.
    Return how many arcs are left, and whether the wall is loose.
    """
    pairs = [(PORTS[way], opened_name(way)) for way in range(ways_in)]
    pairs += [(opened_name(cell), opened_name(cell + 1)) for cell in range(length)]
    if detour:
        pairs[9:9] = [(opened_name(3), PORTS[4]), (PORTS[4], opened_name(20))]
    pairs += [(opened_name(length - way), PORTS[2 + way]) for way in range(ways_out)]
    tree = RegionTree(Grid(Land.from_array(np.ones((40, 40)))), NO_PROGRESS)
    walls = Walls(GraphBuilder(tree), SettledSteps(len(tree.keys)), NO_PROGRESS)
    batch = walls.merge(as_batch([[(*pair, 0, NO_STEP) for pair in pairs]]))
    return batch.shape[1], walls.are_loose(batch[HEAD]).any()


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
