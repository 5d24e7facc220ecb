"""The network of one class: the steps that have at least one end in it, and none above it."""

from __future__ import annotations

import numpy as np

from ..movement.steps import packed
from ..progress import Progress
from ..search.engines.network import Network
from .tree import RegionTree

_CHUNK = 1 << 19
# Where fewer cells than this share are of the class, it is quicker to visit them one by one.
_SPARSE = 1 / 24


class ClassNetwork:
    """Arrays the size of the grid, in which the class's cells cost 1 and all others 0."""

    def __init__(self, tree: RegionTree) -> None:
        self._tree, grid = tree, tree.grid
        onward, back, self._cost = np.zeros((3, len(tree.keys)), np.uint8)
        self.network = Network(
            grid.width, grid.neighbours, onward, back, grid.lengths.whole, self._cost
        )
        self._offsets = grid.offsets.tolist()
        self._written: list[slice] = []

    def lay_out(self, level: float, progress: Progress) -> np.ndarray:
        """Replace the class held. Return its shore: the lower cells that are one step from it."""
        keys, onward, back = self._tree.keys, self.network.onward, self.network.back
        for span in self._written:
            onward[span] = back[span] = self._cost[span] = 0
        self._written = []
        key, margin = keys.dtype.type(level), self.network.width + 1
        shores = [np.empty(0, np.int32)]
        for chunk in progress.chunks(len(keys), _CHUNK):
            span = slice(max(chunk.start - margin, 0), min(chunk.stop + margin, len(keys)))
            is_class = keys[span] == key
            if count := np.count_nonzero(is_class):
                if count < len(is_class) * _SPARSE:
                    self._add_steps_of(np.flatnonzero(is_class) + span.start, key)
                else:
                    self._add_steps_in(span, is_class, key)
                # The margins' own chunks fill them in, but their cells may have been written to.
                self._written.append(slice(max(span.start - margin, 0), span.stop + margin))
                back[chunk], self._cost[span] = onward[chunk], is_class
                shore = np.flatnonzero((onward[chunk] != 0) & (self._cost[chunk] == 0))
                shores.append((shore + chunk.start).astype(np.int32))
        return np.concatenate(shores)

    def _add_steps_in(self, span: slice, is_class: np.ndarray, key: np.generic) -> None:
        # 2 for the class, 1 below it and 0 above it, so the ends of a step add up to 3 or more.
        ranks = (self._tree.keys[span] <= key).view(np.uint8) + is_class.view(np.uint8)
        masks = np.zeros_like(ranks)
        for step in range(0, len(self._offsets), 2):
            if (offset := self._offsets[step]) > 0:
                is_step = (ranks[:-offset] + ranks[offset:] > 2).view(np.uint8)
                masks[:-offset] |= is_step * np.uint8(1 << step)
                masks[offset:] |= is_step * np.uint8(1 << (step ^ 1))
        self.network.onward[span] |= masks & self._tree.masks[span]

    def _add_steps_of(self, cells: np.ndarray, key: np.generic) -> None:
        around = self._tree.keys.take(np.add.outer(self._offsets, cells), mode="clip")
        masks = self._tree.masks.take(cells) & packed(around <= key)
        self.network.onward[cells] = masks
        for step, offset in enumerate(self._offsets):
            self.network.onward[cells.compress(masks & (1 << step) != 0) + offset] |= 1 << (
                step ^ 1
            )
