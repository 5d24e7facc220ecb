"""Drains every cell to a local minimum, and finds the saddles where those basins meet.

Cells are ordered by value and then by index, so flat ground drains too. A cell reaches the bottom
of its basin without climbing; so two cells are connected below some level exactly if they lie below
it and their basins are joined by saddles below it. There are far fewer saddles than cells.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ..movement.grid import Grid
from ..movement.steps import FIRST_DIAGONAL, STEPS, flat_offsets, steps_in_mask
from ..progress import Progress

# Draining upwards first lets one sweep down the raster resolve most of a flat area.
_PREFERRED = (3, 5, 7, 1, 0, 2, 4, 6)
_NONE = 8


class Basins(NamedTuple):
    """Basins are numbered from 1; cells with no step to anywhere may have any number."""

    of_cell: np.ndarray
    total: int  # the highest number, plus one
    saddles: np.ndarray  # a cell appears once for each further branch that it joins
    first: np.ndarray  # the two basins that each saddle joins
    second: np.ndarray


def find_basins(grid: Grid, ring: np.ndarray, progress: Progress) -> Basins:
    """The basins of a grid on which `ring` holds the steps to the cells around each cell."""
    keys = grid.values.ravel()
    passable = grid.passable.ravel()
    offsets = flat_offsets(grid.columns, 8)
    branches = branch_steps(grid.neighbours)[0]
    drain_offset = np.append(offsets, 0).astype(np.int32)[branches[0]]
    is_saddle = branches[1] != _NONE

    # Each cell holds the cell it drains to or, once that is known, the complement of its basin.
    drain = np.empty(len(keys), np.int32)
    total = 1
    saddles, branch_cells = [], []
    for chunk in progress.part(0, 0.5).chunks(len(keys)):
        lower = steps_where(keys, chunk, offsets.tolist(), np.less_equal, np.less) & ring[chunk]
        index = lower.astype(np.intp)
        offset = drain_offset.take(index)
        drain[chunk] = np.arange(chunk.start, chunk.stop, dtype=np.int32) + offset
        bottoms = np.flatnonzero((offset == 0) & passable[chunk]) + chunk.start
        drain[bottoms] = ~np.arange(total, total + len(bottoms), dtype=np.int32)
        drain[chunk][~passable[chunk]] = ~0
        total += len(bottoms)

        cells = np.flatnonzero(is_saddle.take(index))
        steps = branches[1:, index[cells]]
        which, saddle = np.nonzero(steps != _NONE)
        saddles.append((cells[saddle] + chunk.start).astype(np.int32))
        branch_cells.append((saddles[-1] + offsets[steps[which, saddle]]).astype(np.int32))

    _resolve(drain, progress.part(0.5, 1))
    of_cell = np.invert(drain, out=drain)
    joins = []
    for cells, others in zip(saddles, branch_cells):
        progress.check()
        first, second = of_cell.take(cells), of_cell.take(others)
        joins.append(np.stack([cells, first, second])[:, first != second])
    return Basins(of_cell, total, *np.concatenate(joins, axis=1))


def steps_where(
    keys: np.ndarray, chunk: slice, offsets: list[int], earlier: np.ufunc, later: np.ufunc
) -> np.ndarray:
    """Masks of steps to cells whose keys pass a comparison: one for earlier cells, one for later.

    Steps that wrap round the raster's sides are left in.
    """
    masks = np.zeros(chunk.stop - chunk.start, np.uint8)
    for step, offset in enumerate(offsets):
        first, last = max(chunk.start, -offset), min(chunk.stop, len(keys) - offset)
        if first < last:
            compare = earlier if offset < 0 else later
            passes = compare(keys[first + offset : last + offset], keys[first:last]).view(np.uint8)
            masks[first - chunk.start : last - chunk.start] |= passes * np.uint8(1 << step)
    return masks


@cache
def branch_steps(neighbours: int) -> tuple[np.ndarray, np.ndarray]:
    """For each mask of lower neighbours, a step into each connected group, and its mask."""

    def adjacent(one: int, other: int) -> bool:
        apart = (STEPS[one][0] - STEPS[other][0], STEPS[one][1] - STEPS[other][1])
        return apart in STEPS[:neighbours]

    table = np.full((4, 256), _NONE, np.uint8)
    groups = np.zeros_like(table)
    for mask, lower in enumerate(steps_in_mask(8)):
        grouped: list[int] = []
        branch = 0
        for step in _PREFERRED:
            if step in lower and step not in grouped and (neighbours == 8 or step < FIRST_DIAGONAL):
                group = [step]
                for member in group:
                    group += [s for s in lower if s not in group and adjacent(member, s)]
                table[branch, mask], groups[branch, mask] = step, sum(1 << one for one in group)
                grouped += group
                branch += 1
    return table, groups


def _resolve(drain: np.ndarray, progress: Progress) -> None:
    """Follow pointers until all are negative, doubling their reach at each pass."""
    chunks = list(progress.silent().chunks(len(drain)))
    stretch = progress
    while chunks:
        unfinished = []
        for chunk, _ in stretch.each(chunks):
            part = drain[chunk]
            cells = np.flatnonzero(part >= 0)
            onward = part.take(cells)
            for _jump in range(6):
                onward = drain.take(onward)
                part[cells] = onward
                going = np.flatnonzero(onward >= 0)
                cells, onward = cells.take(going), onward.take(going)
                if not len(cells):
                    break
            else:
                unfinished.append(chunk)
        # Sweeping to and fro serves slopes that drain either way.
        chunks, stretch = unfinished[::-1], progress.silent()
