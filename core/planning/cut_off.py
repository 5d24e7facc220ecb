"""Finds the terminals that are near enough to be paired, when far pairs are to be left out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..land.land import Land
from ..progress import CHUNK, Progress
from ..rounding import ROUNDING
from .terminals import Terminal


class DistanceCutOff:
    """Tells which of some terminals come within a distance of another.

    The distance between two terminals is the straight one between their nearest cell centres, in
    the map's unit. Each terminal gets a bounding circle, and the circles are sorted by row. That
    settles most pairs, and only the doubtful ones are measured cell by cell.
    """

    def __init__(
        self, land: Land, terminals: Sequence[Terminal], max_distance: float, progress: Progress
    ) -> None:
        self._land = land
        self._terminals = terminals
        self._progress = progress.silent()
        self._max_distance = max_distance * (1 + ROUNDING)

        circles = np.array([self._bounding_circle(terminal) for terminal in terminals])
        circles = circles.reshape(-1, 3)
        # The four arrays below are in order of row. Unusable terminals have NaN, and come last.
        self._indices = np.argsort(circles[:, 0], kind="stable")
        self._centres = circles[self._indices, :2]
        self._radii = circles[self._indices, 2]
        self._centre_rows = self._centres[:, 0].copy()
        self._largest_radius = np.fmax.reduce(self._radii, initial=0)
        # Halved, because rows are closer together near the equator and on a sheared grid.
        self._least_row_spacing = float(land.geometry.cell_sides((0.5, 0))[0]) / 2

    def indices_near(self, terminal: Terminal) -> list[int]:
        """The indices of the terminals near this one, ascending. An unusable one is near none."""
        if not terminal.is_usable:
            return []
        row, column, radius = self._bounding_circle(terminal)
        farthest_centre = self._max_distance + radius + self._largest_radius
        row_range = farthest_centre / self._least_row_spacing + 1
        band = slice(*self._centre_rows.searchsorted([row - row_range, row + row_range]))
        indices = self._indices[band]

        centre_distances = self._land.geometry.distance((row, column), self._centres[band])
        # A circle is centred on one of its terminal's cells, so near centres settle the matter.
        is_near = centre_distances <= self._max_distance
        may_be_near = centre_distances - radius - self._radii[band] <= self._max_distance
        for place in np.flatnonzero(may_be_near & ~is_near).tolist():
            is_near[place] = self.are_near(terminal, self._terminals[indices[place]])
        return sorted(indices[is_near].tolist())

    def are_near(self, first: Terminal, second: Terminal) -> bool:
        """Whether two usable terminals are within the distance of each other."""
        if np.isin(first.cells, second.cells).any():
            return True
        first_outline = self._outline(first)
        second_outline = self._outline(second)
        chunk_size = max(1, CHUNK // len(second_outline))
        for chunk in self._progress.chunks(len(first_outline), chunk_size):
            distances = self._land.geometry.distance(first_outline[chunk, None], second_outline)
            if distances.min() <= self._max_distance:
                return True
        return False

    def _bounding_circle(self, terminal: Terminal) -> tuple[float, float, float]:
        """The row and column of one of its cells, and the distance from there to the farthest."""
        self._progress.check()
        if not terminal.is_usable:
            return np.nan, np.nan, np.nan
        positions = self._land.rows_and_columns(terminal.cells)
        centre = positions[len(positions) // 2]
        radius = float(self._land.geometry.distance(centre, positions).max())
        return centre[0], centre[1], radius

    def _outline(self, terminal: Terminal) -> np.ndarray:
        """The (row, column) of each of its cells that is not enclosed by four others."""
        cells = terminal.cells
        side_offsets = (-1, 1, -self._land.columns, self._land.columns)
        if len(cells) > len(side_offsets):
            is_enclosed = np.isin(cells[:, None] + side_offsets, cells).all(axis=1)
            cells = cells[~is_enclosed]
        return self._land.rows_and_columns(cells)
