"""What is written once for plain Python and once for arrays gives the same answers."""

from math import inf

import numpy as np
from hypothesis import assume, given, settings
from problems import random_problem, seeds

from ordinal_paths.core.ordinal.arcs import Settled, as_batch, as_blocks, batch_between
from ordinal_paths.core.ordinal.next_class import next_class, next_classes
from ordinal_paths.core.ordinal.openings.listed import open_listed
from ordinal_paths.core.ordinal.openings.small import SmallOpener
from ordinal_paths.core.ordinal.openings.tracts import Tracts
from ordinal_paths.core.ordinal.splitting import split_batch, split_block
from ordinal_paths.core.ordinal.tree import RegionTree
from ordinal_paths.core.ordinal.vertices import Vertices
from ordinal_paths.core.progress import NO_PROGRESS


def matter(tracts, tree, block, level, ends):
    """What plain Python finds in the regions of the ports at these ends of the arcs."""
    ports = [arc[end] for arc in block for end in ends if arc[end] >= 0]
    regions = set(tree.regions_around(tree.basin[ports], level).tolist())
    return {cell for region in regions for cell in tracts.of_block(block, level, region, 10**6)}


@given(seeds)
@settings(max_examples=80)
def test_next_classes_openings_and_splits_agree_at_every_step(tune, seed):
    tune(tract_rounds=10**6)
    problem = random_problem(seed, 14)
    assume(not problem.overlaps())
    tree = RegionTree(problem.grid, NO_PROGRESS)
    vertices = Vertices(tree)
    tracts = Tracts(vertices)
    small = SmallOpener(tree, tracts, 10**6)
    one, other = Settled(len(tree.keys)), Settled(len(tree.keys))
    (whole,) = as_blocks(batch_between(*(terminal.cells for terminal in problem.terminals)))
    waiting = [(whole, inf)]
    for block, last_level in waiting:
        level = next_class(block, last_level, tree)
        assert next_classes(as_batch([block]), last_level, vertices, NO_PROGRESS) == [level]
        if abs(level) == inf:
            continue
        blocks = split_block(small.open(block, level), one)

        usable = [arc for arc in block if all(n < 0 or tree.keys[n] <= level for n in arc[:2])]
        cells = np.flatnonzero(tree.keys == level)
        found = tracts.of_batch(as_batch([usable]), level, NO_PROGRESS)
        # A region that routes can leave but no longer enter may be taken or left.
        entered, touched = (matter(tracts, tree, usable, level, ends) for ends in ([1], [0, 1]))
        assert entered <= set(found.tolist()) <= touched
        best = open_listed(as_batch([usable]), level, cells, vertices, NO_PROGRESS)
        batch = split_batch(best, np.zeros(best.arcs.shape[1], bool), other, NO_PROGRESS)
        assert sorted(map(sorted, as_blocks(batch))) == sorted(map(sorted, blocks))
        assert np.array_equal(one.back, other.back)
        waiting += [(block, level) for block in blocks]
