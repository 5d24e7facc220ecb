"""What is written once for plain Python and once for arrays gives the same answers."""

from math import inf

import numpy as np
from hypothesis import assume, given, settings
from problems import random_problem, seeds

from ordinal_paths.core.ordinal.arcs import Settled, as_batch, as_blocks, batch_between
from ordinal_paths.core.ordinal.keys import ClassCells
from ordinal_paths.core.ordinal.next_class import next_class, next_classes
from ordinal_paths.core.ordinal.openings.listed import open_listed
from ordinal_paths.core.ordinal.openings.patches import Patches
from ordinal_paths.core.ordinal.openings.small import SmallOpener
from ordinal_paths.core.ordinal.splitting import split_batch, split_block
from ordinal_paths.core.ordinal.tree import RegionTree
from ordinal_paths.core.ordinal.vertices import Vertices
from ordinal_paths.core.progress import NO_PROGRESS


def ports_of(block):
    return [name for arc in block for name in arc[:2] if name >= 0]


@given(seeds)
@settings(max_examples=80)
def test_next_classes_openings_and_splits_agree_at_every_step(monkeypatch, seed):
    monkeypatch.setattr("ordinal_paths.core.ordinal.openings.patches.filling_rounds", lambda _: inf)
    problem = random_problem(seed, 14)
    assume(not problem.overlaps())
    tree = RegionTree(problem.grid, NO_PROGRESS)
    vertices = Vertices(tree)
    patches = Patches(vertices, ClassCells(tree.keys))
    small = SmallOpener(tree, patches, 10**6)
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
        regions = np.unique(tree.regions_around(tree.basin[ports_of(usable)], level)).tolist()
        matter = {cell for one in regions for cell in patches.of_block(block, level, one, 10**6)}
        assert patches.of_batch(as_batch([usable]), level, NO_PROGRESS).tolist() == sorted(matter)
        best = open_listed(as_batch([usable]), level, cells, vertices, NO_PROGRESS)
        batch = split_batch(best, np.zeros(best.arcs.shape[1], bool), other, NO_PROGRESS)
        assert sorted(map(sorted, as_blocks(batch))) == sorted(map(sorted, blocks))
        assert np.array_equal(one.back, other.back)
        waiting += [(block, level) for block in blocks]
