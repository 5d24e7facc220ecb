"""The places that paths join, the cells that they cover, and how their ids compare."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Terminal:
    """A place where a path may begin or end, on any of its cells.

    Terminals compare and hash by identity, since two of them may have the same id and cells.

    Attributes:
        id: The value of its id field, of any type, or None if that is missing.
        cells: The flat, passable cells that it covers. An unusable terminal has none.
        name: What messages call it.
        problem: Why it is unusable, if it is.
        label: What its user calls it, if anything.
        is_end: Whether it was given among the ends, and not among the starts.
    """

    id: object
    cells: np.ndarray
    name: str = ""
    problem: str = ""
    label: str = ""
    is_end: bool = False

    @property
    def is_usable(self) -> bool:
        return len(self.cells) > 0

    def offset_in(self, cell: int) -> np.ndarray | None:
        """The (rows, columns) from the centre of one of its flat cells to a point site in it.

        This class knows only its cells, and gives None. A subclass that knows the true shape of
        its feature overrides this.
        """
        return None

    def gap_to(self, other: Terminal, cell: int) -> np.ndarray | None:
        """The shortest line from this terminal to another, within a flat cell that they share.

        The line is a (2, 2) array of the (row, column) of its two ends. As with `offset_in`, this
        class gives None.
        """
        return None


def all_cells(terminals: Sequence[Terminal]) -> np.ndarray:
    """The flat cells that any of the terminals covers, sorted and without repeats."""
    return np.unique(np.concatenate([terminal.cells for terminal in terminals]))


class CellOwners:
    """Looks up which of some terminals cover a cell. A terminal is known by its index among them.

    Attributes:
        cells: The flat cells of one terminal after another. A shared cell comes once for each.
        terminal_indices: For each entry of `cells`, the terminal that it came from.
    """

    def __init__(self, terminals: Sequence[Terminal]) -> None:
        cells_by_terminal = [terminal.cells for terminal in terminals]
        cell_counts = [len(cells) for cells in cells_by_terminal]
        self.cells = np.concatenate([np.empty(0, np.int64), *cells_by_terminal])
        self.terminal_indices = np.arange(len(terminals), dtype=np.int64).repeat(cell_counts)
        # A stable sort keeps the owners of a shared cell in their order.
        self._order = np.argsort(self.cells, kind="stable")
        self._sorted_cells = self.cells[self._order]

    def owners_of(self, cell: int) -> list[int]:
        """The terminals that cover a flat cell, in ascending order."""
        first, stop = self._sorted_cells.searchsorted([cell, cell + 1])
        return self.terminal_indices[self._order[first:stop]].tolist()

    def covers_any(self, cells: np.ndarray) -> bool:
        """Whether some terminal covers one of these flat cells."""
        places = self._sorted_cells.searchsorted(cells)
        return bool((self._sorted_cells.take(places, mode="clip") == cells).any())

    def overlapping_pairs(self) -> set[tuple[int, int]]:
        """Each two terminals that share a cell, with the lower index first."""
        owners = self.terminal_indices[self._order]
        pairs: set[tuple[int, int]] = set()
        # The entries of one cell are side by side, so compare those 1 apart, then 2, and so on.
        for shift in range(1, len(owners)):
            is_same_cell = self._sorted_cells[:-shift] == self._sorted_cells[shift:]
            if not is_same_cell.any():
                break
            earlier_owners = owners[:-shift][is_same_cell].tolist()
            later_owners = owners[shift:][is_same_cell].tolist()
            pairs.update(zip(earlier_owners, later_owners))
        return pairs


def id_key(terminal_id: object) -> str:
    """Text that is the same for 7, 7.0 and "7", since two layers seldom store their ids alike."""
    if isinstance(terminal_id, float) and terminal_id.is_integer():
        terminal_id = int(terminal_id)
    return unicodedata.normalize("NFC", str(terminal_id)).strip()


def id_sort_key(terminal_id: object) -> tuple:
    """A key that puts numbers first, then text with "P2" before "P10", and missing ids last."""
    if terminal_id is None:
        return (2,)
    if isinstance(terminal_id, (int, float)):
        return 0, terminal_id
    text = id_key(terminal_id)
    if re.fullmatch(r"-?\d+(\.\d+)?", text):
        return 0, float(text)
    # The split gives text at the even places, and runs of digits at the odd ones.
    pieces = re.split(r"(\d+)", text)
    return 1, [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)]
