"""Drains every cell to a local minimum, and finds the saddles where those basins meet.

Cells are ordered by value and then by index, so flat ground drains too. A cell reaches the bottom
of its basin without climbing; so two cells are connected below some level exactly if they lie below
it and their basins are joined by saddles below it. There are far fewer saddles than cells.

The lower neighbours of a cell fall into *branches*: groups that are connected without that cell.
A cell drains into its first branch. Only a cell with further branches can be a saddle.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ..movement.grid import Grid
from ..movement.steps import FIRST_DIAGONAL, STEPS, flat_offsets, steps_in_mask
from ..progress import Progress

# The eight cells round a cell can hold no more separate groups than this.
MOST_BRANCHES = 4

# Draining towards the top row first lets one sweep down the raster resolve most of a flat area.
_STEPS_BY_PREFERENCE = (3, 5, 7, 1, 0, 2, 4, 6)
# In place of a step, where there is no such branch.
_NO_BRANCH = 8
# How often the pointers of one chunk are followed before the next chunk has its turn.
_JUMPS_PER_SWEEP = 6


class Basins(NamedTuple):
    """The basins of a raster, numbered from 1, and the saddles between them. All arrays are int32.

    Attributes:
        of_cell: The basin of each cell of the flat raster. Cells with no step to anywhere may have
            any number.
        total: The highest number of a basin, plus one.
        saddles: The cell of each saddle. A cell appears once for each further basin that it joins.
        first: For each saddle, the basin that its cell drains into.
        second: For each saddle, the basin that it joins to the first.
    """

    of_cell: np.ndarray
    total: int
    saddles: np.ndarray
    first: np.ndarray
    second: np.ndarray


def find_basins(grid: Grid, ring_masks: np.ndarray, progress: Progress) -> Basins:
    """Find the basins and saddles of a grid.

    Args:
        grid: Its values are the heights.
        ring_masks: For each cell, the mask of open steps to the eight cells around it, even if
            the grid moves to four.
        progress: Hears how far the work is.
    """
    keys = grid.values.ravel()
    passable = grid.passable.ravel()
    offsets = flat_offsets(grid.columns, 8)
    branch_steps, _ = branch_tables(grid.neighbours)
    # Both are looked up by a cell's mask of lower neighbours. With none, the offset is 0.
    drain_offset_by_mask = np.append(offsets, 0).astype(np.int32)[branch_steps[0]]
    is_fork_by_mask = branch_steps[1] != _NO_BRANCH

    # Each cell holds the cell it drains to or, once that is known, the complement of its basin.
    drain = np.empty(len(keys), np.int32)
    total = 1
    forks_by_chunk = []
    branch_cells_by_chunk = []
    for chunk in progress.part(0, 0.5).chunks(len(keys)):
        lower = compare_neighbours(keys, chunk, offsets.tolist(), np.less_equal, np.less)
        lower_masks = (lower & ring_masks[chunk]).astype(np.intp)
        drain_offsets = drain_offset_by_mask.take(lower_masks)
        drain[chunk] = np.arange(chunk.start, chunk.stop, dtype=np.int32) + drain_offsets
        bottoms = np.flatnonzero((drain_offsets == 0) & passable[chunk]) + chunk.start
        drain[bottoms] = ~np.arange(total, total + len(bottoms), dtype=np.int32)
        drain[chunk][~passable[chunk]] = ~0
        total += len(bottoms)

        # A cell with several branches is listed with one cell of each branch but the first.
        forks = np.flatnonzero(is_fork_by_mask.take(lower_masks))
        steps = branch_steps[1:, lower_masks[forks]]
        branch, fork = np.nonzero(steps != _NO_BRANCH)
        fork_cells = (forks[fork] + chunk.start).astype(np.int32)
        forks_by_chunk.append(fork_cells)
        branch_cells_by_chunk.append((fork_cells + offsets[steps[branch, fork]]).astype(np.int32))

    _follow_drains(drain, progress.part(0.5, 1))
    basin_of_cell = np.invert(drain, out=drain)

    saddles_by_chunk = []
    for fork_cells, branch_cells in zip(forks_by_chunk, branch_cells_by_chunk):
        progress.check()
        first = basin_of_cell.take(fork_cells)
        second = basin_of_cell.take(branch_cells)
        saddles_by_chunk.append(np.stack([fork_cells, first, second])[:, first != second])
    saddles, first, second = np.concatenate(saddles_by_chunk, axis=1)
    return Basins(basin_of_cell, total, saddles, first, second)


def compare_neighbours(
    keys: np.ndarray,
    chunk: slice,
    offsets: list[int],
    compare_earlier: np.ufunc,
    compare_later: np.ufunc,
) -> np.ndarray:
    """For each cell of a chunk, the mask of steps to the neighbours that pass a comparison.

    Steps that wrap round the raster's sides, or lead to impassable cells, are left in.

    Args:
        keys: The flat raster.
        chunk: The cells to look at.
        offsets: What each step adds to a flat index.
        compare_earlier: Given the keys of neighbours with a lower index, and then the cells' own.
        compare_later: The same for neighbours with a higher index.
    """
    masks = np.zeros(chunk.stop - chunk.start, np.uint8)
    for step, offset in enumerate(offsets):
        start = max(chunk.start, -offset)
        stop = min(chunk.stop, len(keys) - offset)
        if start < stop:
            compare = compare_earlier if offset < 0 else compare_later
            passes = compare(keys[start + offset : stop + offset], keys[start:stop]).view(np.uint8)
            masks[start - chunk.start : stop - chunk.start] |= passes * np.uint8(1 << step)
    return masks


@cache
def branch_tables(neighbours: int) -> tuple[np.ndarray, np.ndarray]:
    """The branches of every possible mask of lower neighbours, on a grid of 4 or 8 neighbours.

    Returns:
        Two uint8 tables, indexed by the number of a branch and by the mask. The first holds a step
        into the branch, and the second the mask of all its cells. Where there is no such branch,
        they hold 8 and 0.
    """
    branch_steps = np.full((MOST_BRANCHES, 256), _NO_BRANCH, np.uint8)
    branch_masks = np.zeros_like(branch_steps)
    for mask, lower_steps in enumerate(steps_in_mask(8)):
        ungrouped = set(lower_steps)
        branch = 0
        for step in _STEPS_BY_PREFERENCE:
            can_be_taken = neighbours == 8 or step < FIRST_DIAGONAL
            if can_be_taken and step in ungrouped:
                group = _connected_steps(step, lower_steps, neighbours)
                branch_steps[branch, mask] = step
                branch_masks[branch, mask] = sum(1 << member for member in group)
                ungrouped.difference_update(group)
                branch += 1
    return branch_steps, branch_masks


def _connected_steps(first_step: int, steps: tuple[int, ...], neighbours: int) -> list[int]:
    """Those of the steps whose cells are connected, among themselves, to that of the first."""
    group = [first_step]
    for member in group:  # which grows on the way
        for step in steps:
            apart = (STEPS[member][0] - STEPS[step][0], STEPS[member][1] - STEPS[step][1])
            if step not in group and apart in STEPS[:neighbours]:
                group.append(step)
    return group


def _follow_drains(drain: np.ndarray, progress: Progress) -> None:
    """Follow pointers, in place, until all are negative, doubling their reach at each jump."""
    chunks = list(progress.silent().chunks(len(drain)))
    while chunks:
        unfinished = []
        for chunk, _ in progress.each(chunks):
            pointers = drain[chunk]
            cells = np.flatnonzero(pointers >= 0)
            onward = pointers.take(cells)
            for _jump in range(_JUMPS_PER_SWEEP):
                onward = drain.take(onward)
                pointers[cells] = onward
                unresolved = np.flatnonzero(onward >= 0)
                cells = cells.take(unresolved)
                onward = onward.take(unresolved)
                if not len(cells):
                    break
            if len(cells):
                unfinished.append(chunk)
        # Sweeping to and fro serves slopes that drain either way.
        chunks = unfinished[::-1]
        progress = progress.silent()  # the first sweep has used up the bar
