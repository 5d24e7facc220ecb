"""Closes the steps that break a limit, such as a grade.

A limit judges `Legs`. Here it is handed one step from every cell of some rows as if they were legs,
so that one definition of the limit serves both the search and the finished line.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, reduce
from operator import iadd

import numpy as np

from ..land.bilinear import parabola_peak
from ..land.land import Land
from ..land.legs import LONGEST_STEP, Legs
from ..progress import Progress
from .movement import Movement
from .shifted_rows import ShiftedRows
from .steps import STEPS, Move, byte_of_step, flat_offsets

# Few enough that the many arrays of heights for them stay in the processor's cache.
_CELLS_AT_ONCE = 20_000
# In metres: what single precision may lose of a cut or fill.
_FLOAT32_HEIGHT_ERROR = 5e-5


def close_forbidden_steps(
    masks: np.ndarray, land: Land, movement: Movement, lengths: np.ndarray, progress: Progress
) -> None:
    """Closes the steps that break any of the movement's limits.

    Args:
        masks: The mask of each flat cell, which is changed in place.
        land: What the steps are measured on.
        movement: Its limits must be the same in both directions, since only one is measured.
        lengths: The true lengths of the steps, by row and step as in `StepLengths`.
        progress: Hears how many of the rows are done.
    """
    lengths = np.broadcast_to(lengths, (land.shape[0], movement.neighbours))
    offsets = flat_offsets(land.columns, movement.neighbours)
    for rows in progress.strips(land.shape, _CELLS_AT_ONCE):
        ground = _Ground(land, rows)
        first_cell = rows.start * land.columns
        shape = (rows.stop - rows.start, land.columns)
        for step in range(0, movement.neighbours, 2):
            legs = _StepFromEveryCell(ground, STEPS[step], lengths[rows, step])
            is_forbidden = np.broadcast_to(movement.forbids(legs), shape).ravel()
            _close_step(masks, step, first_cell, is_forbidden)
            # The step back begins where this one ends. Where that wraps round the raster's edge,
            # no harm is done, since the step back is not open there.
            _close_step(masks, step + 1, first_cell + offsets[step], is_forbidden)


def _close_step(masks: np.ndarray, step: int, first_cell: int, is_closed: np.ndarray) -> None:
    """Clears one step's bit in a run of flat cells, which may reach beyond the last one."""
    mask_bytes = byte_of_step(masks, step)[first_cell:][: len(is_closed)]
    mask_bytes &= ~(is_closed[: len(mask_bytes)].astype(np.uint8) << np.uint8(step % 8))


class _Ground:
    """The heights round some rows of the land. They are copied only if a limit asks for them."""

    def __init__(self, land: Land, rows: slice) -> None:
        self.land = land
        self.rows = rows
        self._rises: dict[Move, np.ndarray] = {}

    @cached_property
    def height_at(self) -> ShiftedRows:
        return ShiftedRows(self.land.known_relief.heights, self.rows, LONGEST_STEP)

    @cached_property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self.height_at.padded).any())

    def rise(self, move: Move) -> np.ndarray:
        """The metres by which the ground rises over a move from each cell, in single precision."""
        if move not in self._rises:
            self._rises[move] = (self.height_at[move] - self.height_at[0, 0]).astype(np.float32)
        return self._rises[move]


class _StepFromEveryCell(Legs):
    """One and the same step from every cell of some rows, for a limit to judge.

    Its figures broadcast to the shape of those rows, and `moves` is the one move. Heights come from
    shifting whole rows, which is many times faster than looking positions up.
    """

    def __init__(self, ground: _Ground, move: Move, lengths_by_row: np.ndarray) -> None:
        # `Legs.__init__` is left out, since few limits need the tails and heads.
        self.land = ground.land
        self.moves = np.array(move, float)
        self.lengths = lengths_by_row[:, None]
        self._ground = ground
        self._move = move

    @cached_property
    def tails(self) -> np.ndarray:  # type: ignore[override]
        return np.moveaxis(np.mgrid[self._ground.rows, : self.land.columns], 0, -1)

    @cached_property
    def heads(self) -> np.ndarray:  # type: ignore[override]
        return self.tails + self.moves

    def heights(self, along: float) -> np.ndarray:
        height_at = self._ground.height_at
        weights = _bilinear_weights(self.moves * along)
        if len(weights) == 1:  # on a cell's centre
            centre, _ = weights[0]
            return height_at[centre]
        heights = _sum_in_place(height_at[centre] * weight for centre, weight in weights)
        self._remeasure_beside_gaps(heights, lambda legs: legs.heights(along))
        return heights

    @property
    def cut_fill(self) -> np.ndarray:
        """As for any legs, but in single precision, which is twice as fast, and so rounded up."""
        # The stations are the two ends, and where the step crosses a row or column of centres.
        crossings: set[float] = set()
        for span in map(abs, self._move):
            crossings.update(crossed / span for crossed in range(1, span))
        inner_stations = sorted(crossings)
        stations = [0.0, *inner_stations, 1.0]
        at_stations: list[np.ndarray | float] = [0.0]
        at_stations += [self._ground_above_step(along) for along in inner_stations]
        at_stations.append(0.0)

        def peak_after(station: int) -> np.ndarray:
            at_middle = self._ground_above_step((stations[station] + stations[station + 1]) / 2)
            return parabola_peak(at_stations[station], at_middle, at_stations[station + 1])

        cut_fill = reduce(np.maximum, map(peak_after, range(len(stations) - 1)))
        cut_fill += _FLOAT32_HEIGHT_ERROR
        self._remeasure_beside_gaps(cut_fill, lambda legs: legs.cut_fill)
        return cut_fill

    def _ground_above_step(self, along: float) -> np.ndarray:
        """The metres by which the ground lies above an even grade, at one share along the step."""
        # That is the ground's rise from the tail, less that share of the rise to the head. Rises
        # are small, and so lose less in single precision than heights would.
        weights = [*_bilinear_weights(self.moves * along), (self._move, -along)]
        return _sum_in_place(
            self._ground.rise(centre) * weight for centre, weight in weights if centre != (0, 0)
        )

    def _remeasure_beside_gaps(
        self, figures: np.ndarray, measure: Callable[[Legs], np.ndarray]
    ) -> None:
        """Replaces the NaN of steps that pass beside a gap in the heights, but end on known ones.

        They are measured as any other legs, whose interpolation leaves the gap out.
        """
        if not self._ground.has_gaps:
            return
        has_known_ends = np.isfinite(self.heights(0) + self.heights(1))
        rows, columns = np.nonzero(np.isnan(figures) & has_known_ends)
        tails = np.column_stack([rows + self._ground.rows.start, columns])
        figures[rows, columns] = measure(Legs(self.land, tails, tails + self.moves))


def _bilinear_weights(position: np.ndarray) -> list[tuple[Move, float]]:
    """The one, two or four cell centres round a position, with their weights in its height."""
    row, column = position.tolist()
    # Without rounding, a position on a row or column of centres might fall just beside it.
    top, down = divmod(round(row, 12), 1)
    left, right = divmod(round(column, 12), 1)
    weights = []
    for centre_row, row_weight in ((top, 1 - down), (top + 1, down)):
        for centre_column, column_weight in ((left, 1 - right), (left + 1, right)):
            weight = row_weight * column_weight
            if weight:
                weights.append(((int(centre_row), int(centre_column)), weight))
    return weights


def _sum_in_place(terms: Iterable[np.ndarray]) -> np.ndarray:
    """Adds the other arrays to the first, which spares a new array for each sum."""
    return reduce(iadd, terms)
