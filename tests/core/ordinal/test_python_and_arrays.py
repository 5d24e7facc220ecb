"""What is written once for plain Python and once for arrays gives the same answers."""

from math import inf

import numpy as np
from hypothesis import assume, given, settings
from problems import random_problem, seeds

from ordinal_paths.core.ordinal.arcs import (
    HEAD,
    NAMES,
    TAIL,
    SettledSteps,
    as_batch,
    as_blocks,
    batch_between,
)
from ordinal_paths.core.ordinal.batch_graph import GraphBuilder
from ordinal_paths.core.ordinal.next_class import next_class, next_classes
from ordinal_paths.core.ordinal.openings.listed import open_listed
from ordinal_paths.core.ordinal.openings.small import SmallOpener
from ordinal_paths.core.ordinal.openings.tracts import TractFinder
from ordinal_paths.core.ordinal.splitting import split_batch, split_block
from ordinal_paths.core.ordinal.tree import RegionTree
from ordinal_paths.core.progress import NO_PROGRESS

NO_LIMIT = 10**6


def cells_that_matter(tracts, tree, block, level, ends):
    """What plain Python finds in the regions of the ports at these ends of the arcs."""
    ports = [arc[end] for arc in block for end in ends if arc[end] >= 0]
    cells = set()
    for region in set(tree.regions_around(tree.basin[ports], level).tolist()):
        cells.update(tracts.cells_for_block(block, level, region, NO_LIMIT))
    return cells


def has_no_port_above(arc, level, tree):
    return all(name < 0 or tree.keys[name] <= level for name in arc[NAMES])


@given(seeds)
@settings(max_examples=80)
def test_next_classes_openings_and_splits_agree_at_every_step(tune, seed):
    tune(tract_rounds=NO_LIMIT)
    problem = random_problem(seed, 14)
    assume(not problem.terminals_overlap())
    tree = RegionTree(problem.grid, NO_PROGRESS)
    graphs = GraphBuilder(tree)
    tracts = TractFinder(graphs)
    small_opener = SmallOpener(tree, tracts, NO_LIMIT)
    settled_by_python = SettledSteps(len(tree.keys))
    settled_by_arrays = SettledSteps(len(tree.keys))
    (whole,) = as_blocks(batch_between(*(terminal.cells for terminal in problem.terminals)))
    waiting = [(whole, inf)]
    for block, last_level in waiting:
        level = next_class(block, last_level, tree)
        assert next_classes(as_batch([block]), last_level, graphs, NO_PROGRESS) == [level]
        if abs(level) == inf:
            continue
        blocks = split_block(small_opener.open(block, level), settled_by_python)

        usable = [arc for arc in block if has_no_port_above(arc, level, tree)]
        tract_cells = tracts.cells_for_batch(as_batch([usable]), level, NO_PROGRESS)
        # A region that routes can leave but no longer enter may be taken or left.
        entered = cells_that_matter(tracts, tree, usable, level, [HEAD])
        touched = cells_that_matter(tracts, tree, usable, level, [TAIL, HEAD])
        assert entered <= set(tract_cells.tolist()) <= touched

        class_cells = np.flatnonzero(tree.keys == level)
        best = open_listed(as_batch([usable]), level, class_cells, graphs, NO_PROGRESS)
        enters_loose_wall = np.zeros(best.arcs.shape[1], bool)
        batch = split_batch(best, enters_loose_wall, settled_by_arrays, NO_PROGRESS)
        assert sorted(map(sorted, as_blocks(batch))) == sorted(map(sorted, blocks))
        assert np.array_equal(settled_by_python.back, settled_by_arrays.back)
        waiting += [(block, level) for block in blocks]
