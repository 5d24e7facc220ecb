"""Which steps are open from each cell."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property, reduce
from itertools import product
from operator import iadd
from typing import Any

import numpy as np

from ..land.land import Land
from ..land.legs import REACH, Legs, farthest_from_zero
from ..progress import NO_PROGRESS, Progress
from .footprints import Footprints
from .movement import Movement
from .steps import STEPS, flat_offsets, mask_type

_FLOAT32_HEIGHT_ERROR = 5e-5  # metres


def open_steps(
    passable: np.ndarray,
    footprints: Footprints,
    squeeze: bool = True,
    barrier: np.ndarray | None = None,
    progress: Progress = NO_PROGRESS,
) -> np.ndarray:
    """For each cell, flat, the mask of steps that may be taken from it.

    No mask leads off the raster or onto an impassable cell, so searches need no other test.
    """
    steps, reach = STEPS[: len(footprints.by_step)], footprints.reach
    masks = np.zeros(passable.shape, mask_type(len(steps)))
    has_room = room(passable, footprints, progress)
    for rows in progress.strips(passable.shape, 1 << 18):
        free = _Shifted(passable, rows, reach)
        fits = free if has_room is passable else _Shifted(has_room, rows, reach)
        solid = None if barrier is None else _Shifted(barrier, rows, reach)
        for number, step in enumerate(steps):
            allowed = fits[step]
            for cell in footprints.between[number]:
                allowed = allowed & free[cell]
            for one, other in footprints.corners[number]:
                if not squeeze:
                    allowed = allowed & (free[one] | free[other])
                elif solid is not None:
                    allowed = allowed & (free[one] | free[other] | ~(solid[one] | solid[other]))
            _bytes_of(masks[rows], number)[:] |= allowed.view(np.uint8) * np.uint8(1 << number % 8)
        masks[rows] *= has_room[rows]
    return masks.ravel()


def close_forbidden_steps(
    masks: np.ndarray, land: Land, movement: Movement, lengths: np.ndarray, progress: Progress
) -> None:
    """Close the steps that break a limit. Their lengths are given by row and step."""
    by_cell = masks.reshape(land.shape)
    lengths = np.broadcast_to(lengths, (len(by_cell), movement.neighbours))
    offsets = flat_offsets(land.columns, movement.neighbours)
    for rows in progress.strips(land.shape, 20_000):
        ground = cache(lambda rows=rows: _Shifted(land.known_relief.heights, rows, REACH))
        for number in range(0, movement.neighbours, 2):
            steps = _Steps(land, rows, STEPS[number], lengths[rows, number], ground)
            closed = np.broadcast_to(movement.forbids(steps), by_cell[rows].shape).ravel()
            # The step back is closed with it. A mask holds no step that would wrap round an edge.
            for step, shift in ((number, 0), (number + 1, offsets[number])):
                held = _bytes_of(masks[None], step)[0, rows.start * land.columns + shift :]
                held[: len(closed)] &= ~(closed[: len(held)].astype("u1") << np.uint8(step % 8))


class _Steps(Legs):
    """One step from every cell of some rows. Its figures broadcast to the shape of those rows.

    Shifting whole rows is many times faster than looking places up.
    """

    def __init__(
        self,
        land: Land,
        rows: slice,
        step: tuple[int, int],
        lengths: np.ndarray,
        ground: Callable[[], _Shifted],
    ) -> None:
        self.land, self._rows, self._ground = land, rows, ground
        self.moves, self.lengths = np.array(step, float), lengths[:, None]

    @cached_property
    def tails(self) -> np.ndarray:  # type: ignore[override]
        return np.moveaxis(np.mgrid[self._rows, : self.land.columns], 0, -1)

    @cached_property
    def heads(self) -> np.ndarray:  # type: ignore[override]
        return self.tails + self.moves

    @property
    def cut_fill(self) -> np.ndarray:
        """In single precision, which is twice as fast, and so rounded up."""
        ground, head = self._ground(), _corners(self.moves)[0][0]

        def gap(along: float) -> np.ndarray:
            shares = [*_corners(self.moves * along), (head, -along)]
            return reduce(iadd, (ground.rise(at) * share for at, share in shares if any(at)))

        passes = np.unique([n / move for move in abs(self.moves) for n in range(1, int(move))])
        middles = np.convolve([0, *passes, 1], (0.5, 0.5), "valid").tolist()
        gaps = [0.0, *map(gap, passes.tolist()), 0.0]
        found = reduce(np.maximum, map(farthest_from_zero, gaps, map(gap, middles), gaps[1:]))
        found += _FLOAT32_HEIGHT_ERROR
        return self._mended(found, lambda legs: legs.cut_fill)

    def heights(self, along: float) -> np.ndarray:
        ground, corners = self._ground(), _corners(self.moves * along)
        if len(corners) == 1:
            return ground[corners[0][0]]
        found = reduce(iadd, (ground[at] * share for at, share in corners))
        return self._mended(found, lambda legs: legs.heights(along))

    def _mended(self, found: np.ndarray, measure: Callable[[Legs], np.ndarray]) -> np.ndarray:
        """Steps that pass beside a gap in the heights are measured as any other legs."""
        if self._ground().has_gaps:
            at = np.argwhere(np.isnan(found) & np.isfinite(self.heights(0) + self.heights(1)))
            tails = np.add(at, (self._rows.start, 0))
            found[tuple(at.T)] = measure(Legs(self.land, tails, tails + self.moves))
        return found


def _corners(place: np.ndarray) -> list[tuple[tuple[int, int], float]]:
    """The cells round a position, each with its share in the height there."""
    (top, down), (left, right) = (divmod(round(one, 12), 1) for one in place.tolist())
    rows, columns = ((top, 1 - down), (top + 1, down)), ((left, 1 - right), (left + 1, right))
    return [((int(r), int(c)), a * b) for (r, a), (c, b) in product(rows, columns) if a * b]


def room(passable: np.ndarray, footprints: Footprints, progress: Progress) -> np.ndarray:
    """The cells on which the brush can rest: its whole disc lies on passable cells."""
    if len(footprints.disc) == 1:
        return passable
    half_widths: dict[int, int] = {}
    for row, column in footprints.disc:
        half_widths[row] = max(column, half_widths.get(row, 0))
    free = _Shifted(passable, slice(0, len(passable)), footprints.reach)
    margin = footprints.reach
    # The cells with so many passable ones on either side, for ever wider rows of the disc.
    clear, widened = free.columns(0).copy(), 0
    result = passable.copy()
    for row in sorted(half_widths, key=half_widths.__getitem__):
        while widened < half_widths[row]:
            progress.check()
            widened += 1
            clear &= free.columns(widened) & free.columns(-widened)
        progress.check()
        result &= clear[margin + row :][: len(passable)]
    return result


def _bytes_of(masks: np.ndarray, step: int) -> np.ndarray:
    """The byte of each mask that holds a step, which is quicker to write than the whole mask."""
    return masks.view(np.uint8)[:, step // 8 :: masks.itemsize]


class _Shifted:
    """Some rows of a raster as seen from some cells away; beyond the edge is zero."""

    def __init__(self, raster: np.ndarray, rows: slice, reach: int) -> None:
        self._height, self._width, self._reach = rows.stop - rows.start, raster.shape[1], reach
        self._padded = np.zeros((self._height + 2 * reach, self._width + 2 * reach), raster.dtype)
        self._rises: dict[tuple[int, int], np.ndarray] = {}
        above = min(rows.start, reach)
        source = raster[rows.start - above : rows.stop + reach]
        self._padded[reach - above :][: len(source), reach:-reach] = source

    def rise(self, step: tuple[int, int]) -> np.ndarray:
        """What a step adds, in single precision."""
        if step not in self._rises:
            self._rises[step] = (self[step] - self[0, 0]).astype(np.float32)
        return self._rises[step]

    @cached_property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self._padded).any())

    def columns(self, right: int) -> np.ndarray:
        """Shifted sideways alone, with the extra rows above and below."""
        return self._padded[:, self._reach + right :][:, : self._width]

    def __getitem__(self, step: Any) -> np.ndarray:
        return self.columns(step[1])[self._reach + step[0] :][: self._height]
