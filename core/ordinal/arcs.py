"""The state of a class-by-class search: the steps that are settled, and those still in question.

A *block* is a stretch of the path in which all routes tie on the classes opened so far. It is a
set of arcs between *names*:

- A *port* is a cell that has not been opened, and is named by its index. Inside its region a route
  is still free to go anywhere.
- An opened cell is named by `opened`. Routes use it only by way of arcs. Several may share a name,
  once the choice between them has ceased to matter.
- Every route through the block runs from START to END.

An arc also records the step that it stands for: the cell that it enters, and the step back from
there. Every arc into a name or region comes before every arc out of it.
"""

from __future__ import annotations

from typing import TypeVar

import numpy as np

START, END = -1, -2
# The step of an arc that merely ties a terminal's cell to START or END. It has no length.
NO_STEP = 8
_BITS = np.array([1 << step & 0xFF for step in range(NO_STEP + 1)], np.uint8)

# One block for plain Python is a list of these. A *batch* of blocks for array code has them as
# columns, and a fifth row that numbers the blocks in ascending order.
Arc = tuple[int, int, int, int]
TAIL, HEAD, CELL, STEP, BLOCK = range(5)

Cells = TypeVar("Cells", int, np.ndarray)


def opened(cells: Cells) -> Cells:
    """The names of opened cells. Its own inverse."""
    return -3 - cells


def mark_opened(arcs: np.ndarray, where: np.ndarray) -> None:
    """Rename some tails and heads of a batch, which were ports."""
    names = arcs[TAIL : HEAD + 1]
    np.copyto(names, opened(names), where=where)


def batch_between(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """One block in which nothing has been opened."""
    arcs = np.zeros((5, len(sources) + len(targets)), np.int32)
    first, last = arcs[:, : len(sources)], arcs[:, len(sources) :]
    first[TAIL], first[HEAD], first[CELL] = START, sources, sources
    last[TAIL], last[HEAD], last[CELL] = targets, END, targets
    arcs[STEP] = NO_STEP
    return arcs


def steps_into(
    cells: np.ndarray, masks: np.ndarray, offsets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The steps back that masks hold, as arcs between ports; and which of the cells each enters."""
    which, steps = np.unpackbits(masks[:, None], axis=1, bitorder="little").nonzero()
    arcs = np.zeros((5, len(which)), np.int32)
    arcs[HEAD] = arcs[CELL] = cells.take(which)
    arcs[TAIL], arcs[STEP] = arcs[CELL] + offsets.take(steps), steps
    return arcs, which


def bits_of(steps: np.ndarray) -> np.ndarray:
    """Each step as a mask, which is empty for NO_STEP."""
    return _BITS.take(steps)


def as_batch(blocks: list[list[Arc]]) -> np.ndarray:
    rows = [(*arc, number) for number, block in enumerate(blocks) for arc in block]
    return np.ascontiguousarray(np.array(rows, np.int32).reshape(-1, 5).T)


def as_blocks(batch: np.ndarray) -> list[list[Arc]]:
    blocks: dict[int, list[Arc]] = {}
    for tail, head, cell, step, number in batch.T.tolist():
        blocks.setdefault(number, []).append((tail, head, cell, step))
    return list(blocks.values())


def joined(batches: list[np.ndarray]) -> np.ndarray:
    """One batch, with its blocks numbered from 0 without gaps."""
    batches = [batch for batch in batches if batch.size]
    if not batches:
        return np.empty((5, 0), np.int32)
    arcs = np.concatenate(batches, axis=1)
    is_first = arcs[BLOCK, 1:] != arcs[BLOCK, :-1]
    column = -1
    for batch in batches[:-1]:
        column += batch.shape[1]
        is_first[column] = True
    arcs[BLOCK, 0], arcs[BLOCK, 1:] = 0, is_first.cumsum(dtype=np.int32)
    return arcs


def count_blocks(batch: np.ndarray) -> int:
    """One more than the highest number of a block."""
    return int(batch[BLOCK, -1]) + 1


def stay_opened(arcs: np.ndarray) -> np.ndarray:
    """Which arcs have no port at either end."""
    return (arcs[TAIL] & arcs[HEAD]) < 0


class Settled:
    """Steps that no lower class can choose between. Those that lead nowhere do no harm."""

    def __init__(self, cells: int) -> None:
        self.back = np.zeros(cells, np.uint8)
        self._back = self.back.data

    def add(self, block: list[Arc]) -> None:
        for _, _, cell, step in block:
            self._back[cell] |= 1 << step & 0xFF

    def add_batch(self, arcs: np.ndarray) -> None:
        self.add_masks(arcs[CELL], bits_of(arcs[STEP]))

    def add_masks(self, cells: np.ndarray, masks: np.ndarray) -> None:
        # Of several writes to one cell only one lands, so the others try again.
        while len(missing := (masks & ~self.back.take(cells)).nonzero()[0]):
            cells, masks = cells.take(missing), masks.take(missing)
            self.back[cells] |= masks
