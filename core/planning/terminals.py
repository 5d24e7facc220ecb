"""The places that paths join, and which of them lie near each other."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..land.land import Land
from ..progress import Progress
from ..rounding import ROUNDING


@dataclass(frozen=True, eq=False)
class Terminal:
    """A place where a path may begin or end, on any of its cells."""

    id: object
    cells: np.ndarray  # flat and passable; none if the terminal is unusable
    name: str = ""
    problem: str = ""  # why it is unusable
    label: str = ""  # what its user calls it, if anything
    is_end: bool = False  # whether it was given among the ends

    @property
    def usable(self) -> bool:
        return len(self.cells) > 0

    def offset_in(self, cell: int) -> np.ndarray | None:
        """The (rows, columns) from the centre of one of its cells to a point site in it."""
        return None

    def gap_to(self, other: Terminal, cell: int) -> np.ndarray | None:
        """The (row, column) of its place and of the other's that are nearest, in a shared cell.

        None for a terminal that is known only by its cells.
        """
        return None


def all_cells(terminals: Sequence[Terminal]) -> np.ndarray:
    return np.unique(np.concatenate([terminal.cells for terminal in terminals]))


class Owners:
    """The cells of some terminals end to end, and the number of the terminal that has each."""

    def __init__(self, terminals: Sequence[Terminal]) -> None:
        self.cells = np.concatenate([np.empty(0, np.int64), *(one.cells for one in terminals)])
        self.numbers = np.arange(len(terminals)).repeat([len(one.cells) for one in terminals])
        self._order = np.argsort(self.cells, kind="stable")
        self._sorted = self.cells[self._order]

    def of(self, cell: int) -> list[int]:
        """The terminals that have this cell, in their order."""
        first, stop = self._sorted.searchsorted([cell, cell + 1])
        return self.numbers[self._order[first:stop]].tolist()

    def has_any(self, cells: np.ndarray) -> bool:
        found = self._sorted.take(self._sorted.searchsorted(cells), mode="clip")
        return bool((found == cells).any())

    def overlaps(self) -> set[tuple[int, int]]:
        """Each two terminals that share a cell."""
        numbers, found = self.numbers[self._order], set[tuple[int, int]]()
        for apart in range(1, len(numbers)):
            if not (is_same := self._sorted[:-apart] == self._sorted[apart:]).any():
                break
            found.update(zip(numbers[:-apart][is_same].tolist(), numbers[apart:][is_same].tolist()))
        return found


class CutOff:
    """Which of some terminals come within a distance of another, from cell centre to centre."""

    def __init__(
        self, land: Land, terminals: Sequence[Terminal], distance: float, progress: Progress
    ) -> None:
        self._land, self._terminals, self._progress = land, terminals, progress.silent()
        self._distance = distance * (1 + ROUNDING)
        circles = np.array([self._circle(one) for one in terminals]).reshape(-1, 3)
        self._order = np.argsort(circles[:, 0], kind="stable")
        self._centres, self._radii = circles[self._order, :2], circles[self._order, 2]
        self._rows, self._largest = (
            self._centres[:, 0].copy(),
            np.fmax.reduce(self._radii, initial=0),
        )
        # Halved, because rows are closer together near the equator and on a sheared grid.
        self._row_spacing = float(land.geometry.distance((0, 0), (1, 0))) / 2

    def around(self, terminal: Terminal) -> list[int]:
        """Their numbers, in order. An unusable terminal is near nothing."""
        if not terminal.usable:
            return []
        *centre, radius = self._circle(terminal)
        rows = (self._distance + radius + self._largest) / self._row_spacing + 1
        band = slice(*self._rows.searchsorted([centre[0] - rows, centre[0] + rows]))
        apart = self._land.geometry.distance(centre, self._centres[band])
        # A circle is centred on one of its terminal's cells.
        is_near = apart <= self._distance
        is_possible = apart - radius - self._radii[band] <= self._distance
        numbers = self._order[band]
        for place in np.flatnonzero(is_possible & ~is_near).tolist():
            is_near[place] = self.joins(terminal, self._terminals[numbers[place]])
        return sorted(numbers[is_near].tolist())

    def joins(self, one: Terminal, other: Terminal) -> bool:
        """Whether two usable terminals are near enough."""
        first, second = self._outline(one), self._outline(other)
        return bool(np.isin(one.cells, other.cells).any()) or any(
            self._land.geometry.distance(first[chunk, None], second).min() <= self._distance
            for chunk in self._progress.chunks(len(first), max(1, (1 << 16) // len(second)))
        )

    def _circle(self, terminal: Terminal) -> tuple[float, float, float]:
        self._progress.check()
        if not terminal.usable:
            return np.nan, np.nan, np.nan
        positions = self._land.rows_and_columns(terminal.cells)
        row, column = centre = positions[len(positions) // 2]
        return row, column, float(self._land.geometry.distance(centre, positions).max())

    def _outline(self, terminal: Terminal) -> np.ndarray:
        cells, width = terminal.cells, self._land.columns
        if len(cells) > 4:
            cells = cells[~np.isin(cells[:, None] + (-1, 1, -width, width), cells).all(axis=1)]
        return self._land.rows_and_columns(cells)


def id_key(one: object) -> str:
    """The same for 7, 7.0 and "7", since two layers seldom store their ids alike."""
    text = str(int(one) if isinstance(one, float) and one.is_integer() else one)
    return unicodedata.normalize("NFC", text).strip()


def id_order(one: object) -> tuple:
    """Numbers first, then text with "P2" before "P10", then missing ids."""
    if one is None:
        return (2,)
    if isinstance(one, (int, float)):
        return 0, one
    text = id_key(one)
    if re.fullmatch(r"-?\d+(\.\d+)?", text):
        return 0, float(text)
    parts = re.split(r"(\d+)", text)
    return 1, [int(part) if place % 2 else part for place, part in enumerate(parts)]
