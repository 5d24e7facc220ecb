"""Finds the cells of a class that can matter to an opening, without looking at the others.

A *tract* is a connected piece of a class. Most lie on the shore of one lower region, and lead
nowhere else. One matters only if it holds a port, or a pass on some way between ports. As in
`find_basins`, tracts hang together at corners too, even with four neighbours.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import numpy as np

from ...arrays import distinct, places_of
from ...movement.steps import offsets_by_mask, steps_in_mask
from ...progress import Progress
from ...tuning import TUNING
from ..arcs import HEAD, TAIL, Arc
from ..vertices import Vertices

Result = TypeVar("Result")

_SADDLES_AHEAD = 8192


class TooLargeError(Exception):
    """The work is better done another way. Nothing has been changed."""


class Attempts:
    """Tries a cheap way. One class is much like the last, so each failure doubles a pause."""

    def __init__(self) -> None:
        self._failures = self._pause = 0

    def result(self, way: Callable[[], Result]) -> Result | None:
        """None if it was not tried, or proved too large."""
        self._pause -= 1
        if self._pause < 0:
            with suppress(TooLargeError):
                found, self._failures = way(), 0
                return found
            self._pause, self._failures = (1 << self._failures) - 1, self._failures + 1
        return None


class Tracts:
    """`of_block` is plain Python, and `of_batch` uses arrays. Either may add harmless cells."""

    def __init__(self, vertices: Vertices) -> None:
        self._vertices, self._tree, self._attempts = vertices, vertices.tree, Attempts()
        self._offsets, self._steps_in = self._tree.offsets.tolist(), steps_in_mask(8)
        self._quota = TUNING.tract_cells * (1 + len(self._tree.keys) / 1_250_000)
        # Some saddles, how many passes come before each, and those passes.
        self._known = range(0), np.zeros(1, np.int64), np.empty((4, 0), np.int32)

    def of_block(self, block: list[Arc], level: float, region: int, quota: int) -> list[int]:
        """The cells that matter in one region, which includes the class."""
        tree, keys, ring = self._tree, self._tree.views[0], self._tree.ring.data
        named = {name for arc in block for name in arc[:2] if name >= 0 and keys[name] <= level}
        sides = {cell: tree.region_below(cell, level) for cell in named}
        found = {
            cell
            for cell, side in sides.items()
            if keys[cell] == level and tree.region_around(side, level) == region
        }
        passes = self._passes(level)
        if (passes := passes[:3].compress(passes[3] == region, axis=1)).shape[1] > 4 * quota:
            raise TooLargeError
        found.update(_off_dead_ends(passes.T.tolist(), set(sides.values())))

        cells = list(found)
        for cell in cells:
            if len(cells) > quota:
                raise TooLargeError
            for step in self._steps_in[ring[cell]]:
                neighbour = cell + self._offsets[step]
                if keys[neighbour] == level and neighbour not in found:
                    found.add(neighbour)
                    cells.append(neighbour)
        return cells

    def of_batch(self, batch: np.ndarray, level: float, progress: Progress) -> np.ndarray:
        """The cells that matter or, where those are many, the whole class; in ascending order.

        No port of the batch may be above the level.
        """
        cells = self._attempts.result(lambda: self._filled(self._seeds(batch, level), level))
        keys = self._tree.keys
        return places_of(keys == keys.dtype.type(level), progress) if cells is None else cells

    def _passes(self, level: float) -> np.ndarray:
        """Rows of each pass's cell, the two lower regions that it joins, and the one around."""
        saddles, (known, before, passes) = self._tree.saddles_at(level), self._known
        if len(saddles) > self._quota:
            raise TooLargeError
        if saddles.start < known.start or saddles.stop > known.stop:
            # Classes are opened downwards, so the same array calls can serve the next ones.
            known = range(max(saddles.start - _SADDLES_AHEAD, 0), saddles.stop)
            is_pass, passes = self._tree.passes_among(known)
            self._known = known, (before := np.append(0, is_pass.cumsum())), passes
        return passes[:, before[saddles.start - known.start] : before[saddles.stop - known.start]]

    def _seeds(self, batch: np.ndarray, level: float) -> np.ndarray:
        """The ports in the class, and the passes that `_off_dead_ends` would keep."""
        names = batch[TAIL : HEAD + 1]
        seeds = names[self._vertices.in_class(batch, level)]
        if not (passes := self._passes(level)).size:
            return seeds
        passes = passes[:3].compress(self._vertices.blocks_of(passes[3], batch, level) >= 0, axis=1)
        sides = np.append(passes[1:], self._tree.regions_below(names[names >= 0], level))
        numbers = np.unique(sides, return_inverse=True)[1]
        ends, anchors = numbers[: passes[1:].size].reshape(2, -1), numbers[passes[1:].size :]
        cells = passes[0]
        for _ in range(20):  # each round repays less, and what is left does no harm
            is_through = np.bincount(ends.ravel(), minlength=len(sides)) > 1
            is_through[anchors] = True
            if (is_kept := is_through.take(ends).all(axis=0)).all():
                break
            cells, ends = cells.compress(is_kept), ends.compress(is_kept, axis=1)
        return np.append(seeds, cells)

    def _filled(self, seeds: np.ndarray, level: float) -> np.ndarray:
        """The cells of the tracts that hold the seeds."""
        tree, is_found = self._tree, self._vertices.marks
        key, offsets = tree.keys.dtype.type(level), offsets_by_mask(tree.grid.columns, 8)
        found, room = [seeds[:0]], self._quota
        rounds = TUNING.tract_rounds * (1 + len(tree.keys) / 3_600_000)
        while len(seeds) and len(seeds) <= room and len(found) <= rounds:
            cells = distinct(seeds)
            is_found[cells] = True
            found.append(cells)
            room -= len(cells)
            around = (offsets.take(tree.ring.take(cells), axis=1) + cells).ravel()
            around = around.compress(tree.keys.take(around) == key)
            seeds = around.compress(~is_found.take(around))
        cells = np.concatenate(found, dtype=np.int32)
        is_found[cells] = False
        if len(seeds):
            raise TooLargeError
        cells.sort()
        return cells


def _off_dead_ends(passes: list[list[int]], anchors: set[int]) -> list[int]:
    """The cells of the passes that remain once dead ends without an anchor are pruned."""
    count: dict[int, int] = defaultdict(int)
    others: dict[int, int] = defaultdict(int)  # with one pass left, the region across it
    for _, first, second in passes:
        count[first] += 1
        count[second] += 1
        others[first] ^= second
        others[second] ^= first
    for side in list(count):
        while count[side] == 1 and side not in anchors:
            count[side], across = 0, others[side]
            count[across] -= 1
            others[across] ^= side
            side = across
    return [cell for cell, first, second in passes if count[first] and count[second]]
