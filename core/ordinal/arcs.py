"""The state of a class-by-class search: the steps that are settled, and those still in question.

A *block* is a stretch of the path in which all routes tie on the classes opened so far. It is a
set of *arcs*, each from one *name*, its tail, to another, its head. There are three kinds of name:

- A *port* is a cell whose class has not been opened. Its name is its flat index, so ports are the
  names from 0 up. From a port, a route is still free to go anywhere in its *region*: the connected
  land around it that is lower than every opened class.
- An opened cell has a name below END, given by `opened_name`. Routes use it only by way of arcs.
  Several cells may share a name, once the choice between them has ceased to matter.
- Every route through the block runs from START to END.

An arc also records the step on the grid that it stands for: the cell that it enters, and the
number of the step back from there. Names change as the search goes on, but those two do not.

Within a block, every arc into a name or region is listed before every arc out of it.

There are two forms. Plain Python works on one block, as a list of `Arc`. Array code works on a
*batch* of blocks: an int32 array with a column for each arc, and the rows TAIL, HEAD, CELL, STEP
and BLOCK. The last row holds the numbers of the blocks, in ascending order.

A *mask* is a byte in which bit n stands for step n.
"""

from __future__ import annotations

from typing import TypeVar

import numpy as np

START = -1
END = -2

# The step of an arc that merely ties a terminal's cell to START or END. It has no length.
NO_STEP = 8
_MASK_OF_STEP = np.array([1 << step for step in range(NO_STEP)] + [0], np.uint8)

# The tail, the head, the cell entered and the step back.
Arc = tuple[int, int, int, int]

# The rows of a batch.
ROW_COUNT = 5
TAIL, HEAD, CELL, STEP, BLOCK = range(ROW_COUNT)
NAMES = slice(TAIL, HEAD + 1)

Cells = TypeVar("Cells", int, np.ndarray)


def opened_name(cells: Cells) -> Cells:
    """The names that cells have once opened: -3, -4 and so on. Given those, it gives the cells."""
    return -3 - cells


def mark_opened(arcs: np.ndarray, is_opened: np.ndarray) -> None:
    """Rename ports as opened cells, in place. `is_opened` has a row for tails and one for heads."""
    names = arcs[NAMES]
    np.copyto(names, opened_name(names), where=is_opened)


def has_no_port(arcs: np.ndarray) -> np.ndarray:
    """Which arcs have no port at either end."""
    # The sign bit survives only if both names are negative.
    return (arcs[TAIL] & arcs[HEAD]) < 0


def batch_between(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """A batch of one block, which allows every route from a source cell to a target cell."""
    arcs = np.zeros((ROW_COUNT, len(sources) + len(targets)), np.int32)
    arcs[STEP] = NO_STEP

    from_start = arcs[:, : len(sources)]
    from_start[TAIL] = START
    from_start[HEAD] = sources
    from_start[CELL] = sources

    to_end = arcs[:, len(sources) :]
    to_end[TAIL] = targets
    to_end[HEAD] = END
    to_end[CELL] = targets
    return arcs


def arcs_into(
    cells: np.ndarray, masks: np.ndarray, offsets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """List the steps into some cells as arcs between ports, all in block 0.

    Args:
        cells: Flat indices.
        masks: For each of them, the steps back to the neighbours that it is entered from.
        offsets: What each step adds to a flat index.

    Returns:
        The arcs, in the order of the cells; and for each arc, the position of its head in `cells`.
    """
    positions, steps = np.unpackbits(masks[:, None], axis=1, bitorder="little").nonzero()
    arcs = np.zeros((ROW_COUNT, len(positions)), np.int32)
    arcs[CELL] = cells.take(positions)
    arcs[HEAD] = arcs[CELL]
    arcs[TAIL] = arcs[CELL] + offsets.take(steps)
    arcs[STEP] = steps
    return arcs, positions


def masks_of_steps(steps: np.ndarray) -> np.ndarray:
    """Each step as a mask, which is empty for NO_STEP."""
    return _MASK_OF_STEP.take(steps)


def as_batch(blocks: list[list[Arc]]) -> np.ndarray:
    """Blocks in the form for array code, numbered from 0."""
    columns = [(*arc, number) for number, block in enumerate(blocks) for arc in block]
    return np.ascontiguousarray(np.array(columns, np.int32).reshape(-1, ROW_COUNT).T)


def as_blocks(batch: np.ndarray) -> list[list[Arc]]:
    """The blocks of a batch in the form for plain Python."""
    blocks: dict[int, list[Arc]] = {}
    for tail, head, cell, step, number in batch.T.tolist():
        blocks.setdefault(number, []).append((tail, head, cell, step))
    return list(blocks.values())


def join_batches(batches: list[np.ndarray]) -> np.ndarray:
    """Copy batches into one, whose blocks are numbered from 0 without gaps."""
    batches = [batch for batch in batches if batch.size]
    if not batches:
        return np.empty((ROW_COUNT, 0), np.int32)
    arcs = np.concatenate(batches, axis=1)

    # A block ends where the number changes, and also where a batch ends.
    ends_block = arcs[BLOCK, 1:] != arcs[BLOCK, :-1]
    last_column = -1
    for batch in batches[:-1]:
        last_column += batch.shape[1]
        ends_block[last_column] = True
    arcs[BLOCK, 0] = 0
    arcs[BLOCK, 1:] = ends_block.cumsum(dtype=np.int32)
    return arcs


def count_blocks(batch: np.ndarray) -> int:
    """One more than the highest number of a block, so gaps in the numbers count too."""
    return int(batch[BLOCK, -1]) + 1


class SettledSteps:
    """Steps that no lower class can choose between. Those that lead nowhere do no harm.

    Attributes:
        back: For each cell of the flat raster, the mask of steps back to its predecessors.
    """

    def __init__(self, cell_count: int) -> None:
        self.back = np.zeros(cell_count, np.uint8)
        self._back_view = self.back.data  # quicker than the array for one cell at a time

    def add_block(self, block: list[Arc]) -> None:
        for _, _, cell, step in block:
            self._back_view[cell] |= (1 << step) & 0xFF  # the bit of NO_STEP falls off

    def add_batch(self, arcs: np.ndarray) -> None:
        self.add_masks(arcs[CELL], masks_of_steps(arcs[STEP]))

    def add_masks(self, cells: np.ndarray, masks: np.ndarray) -> None:
        """Add a mask of steps back to each cell. A cell may be listed several times."""
        # Of several writes to one cell only one lands, so the others try again.
        while True:
            missing = (masks & ~self.back.take(cells)).nonzero()[0]
            if not len(missing):
                return
            cells = cells.take(missing)
            masks = masks.take(missing)
            self.back[cells] |= masks
