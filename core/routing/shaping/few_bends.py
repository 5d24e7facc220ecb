"""Good lines with ever more bends.

Which lines are tried never depends on how many bends are allowed, only how far down the list one
reads. So allowing more can never give a worse line.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ...land.legs import turning_points
from .bending import Bender
from .chains import best_choice, lowest

# How many places along a line are first tried as bends, beside its own.
_PLACES = 400
# Lines are made afresh for numbers of bends that grow by this factor. Those between mix them.
_GROWTH = 1.2
# The lines for so many of the next such numbers are mixed in.
_AHEAD = 3
# Up to this many bends, the line for each number is made better in turn, and beyond it for fewer.
_ONE_BY_ONE = 20
_ALL_MOVED = 12
# Up to this many bends, the first lines all come from one pass.
_TOGETHER = 32
# The cells that the legs to one or two bends anywhere may cross in all.
_CELLS_CROSSED = 1_000_000


class Ladder:
    """`guides` are lines with any number of bends, the best first. There may be none allowed."""

    def __init__(self, bender: Bender, guides: Sequence[np.ndarray]) -> None:
        self._bender, self._guides = bender, guides
        line = guides[0]
        spans = abs(np.diff(line, axis=0)).max(axis=1)
        places = _PLACES // (4 if bender.scores.has_turns else 1)
        self._along = bender.subdivided(
            line, -(-spans // max(bender.stride, spans.sum() // places))
        )
        self._first_lines: dict[tuple[int, bool], np.ndarray] = {}
        self._rungs = [0]
        while self._rungs[-1] < max(*(len(guide) - 2 for guide in guides), 2):
            self._rungs.append(max(self._rungs[-1] + 1, round(self._rungs[-1] * _GROWTH)))

    def lines(self, fewest: int) -> Iterator[tuple[int, list[np.ndarray]]]:
        """0 bends, and every number from about `fewest`, with the new lines that have no more."""
        bender, last, afresh = self._bender, self._along[[0, -1]], cache(self._afresh)
        is_dear = bender.scores.has_turns
        yield 0, [last, *(one for one in self._guides if not bends_of(one))]
        for place, (below, rung) in enumerate(zip(self._rungs, self._rungs[1:])):
            if rung < min(fewest, self._rungs[-1]):
                continue
            # Lines with up to about twice the bends find other good places for them.
            fresh = list(map(afresh, self._rungs[max(place, 1) : place + 2 + _AHEAD]))
            guides = [one for one in self._guides if below < bends_of(one) <= 2 * rung]
            found, stride = (
                [afresh(rung), *guides],
                1 + below * (4 if is_dear else 1) // _ONE_BY_ONE,
            )
            for first in range(below + 1, rung + 1, stride):
                numbers = range(first, min(first + stride, rung + 1))
                spares = [bender.with_spares(last)]
                # A further bend may pay only once the others move. That is dear for a strip.
                if 2 < first <= _ALL_MOVED and bender.grid.brush is None:
                    spares.append(bender.moved_singly(spares[0]))
                mixed = bender.chains(self._merged([*spares, *fresh, *guides]), numbers)
                if not np.array_equal(mixed[-1], last):
                    last = bender.moved(mixed[-1])
                for most, line in zip(numbers, [*mixed[:-1], last]):
                    yield (
                        most,
                        [line, *(one for one in found if max(bends_of(one), below + 1) == most)],
                    )

    def _first_line(self, most: int, round_obstacles: bool = False) -> np.ndarray:
        """The best line through places along the best guide, or else wide of its bends."""
        if (most, round_obstacles) not in self._first_lines:
            bender, places, span = self._bender, self._along, self._bender.span
            if round_obstacles:
                # Fewer bends lie farther out, where legs would meet if they ran on.
                places = _with_meetings(self._guides[0]).clip(0, np.subtract(bender.grid.shape, 1))
                span *= 2
            rungs = (
                [one for one in self._rungs if one <= _TOGETHER] if most <= _TOGETHER else [most]
            )
            for rung, line in zip(rungs, bender.chains(places, rungs, span)):
                self._first_lines[rung, round_obstacles] = line
        return self._first_lines[most, round_obstacles]

    def _afresh(self, most: int) -> np.ndarray:
        bender, scores = self._bender, self._bender.scores
        first = self._first_line(most)
        score = scores.of_line(line := bender.moved_singly(first))
        dire = score[: scores.dire].nonzero()[0]
        if not (len(dire) or scores.of_line(first)[0] if most <= 2 else score[0]):
            return line
        if most <= 2:
            other = self._anywhere(most, int(dire[0]) if len(dire) else 0)
        else:
            other = self._first_line(most, round_obstacles=True)
        if other is None or not bender.is_sound(other):
            return line
        other = bender.moved_singly(other)
        return (line, other)[lowest(np.stack([score, scores.of_line(other)]), scores.tolerance)]

    def _anywhere(self, bends: int, column: int) -> np.ndarray | None:
        """The best line with one or two bends that keeps off the land of a column and above.

        On a small grid every cell is tried, and on a larger one those of a lattice.
        """
        bender, scores, (start, end) = self._bender, self._bender.scores, self._along[[0, -1]]
        extent = int(np.ptp(self._along, axis=0).max()) + 1
        low = np.maximum(self._along.min(axis=0) - max(extent, 32), 0)
        high = np.minimum(self._along.max(axis=0) + max(extent, 32) + 1, bender.grid.shape)
        most_legs = _CELLS_CROSSED / scores.threads / max(extent, 8)
        gap = math.ceil(((high - low).prod() / most_legs) ** 0.5)
        places = np.mgrid[low[0] : high[0] : gap, low[1] : high[1] : gap].reshape(2, -1).T
        apart = bender.grid.land.geometry.distance
        places = places[apart(start, places) + apart(places, end) <= bender.longest].astype(
            np.int64
        )
        ends = [np.broadcast_to(one, places.shape) for one in (start, end)]
        legs = scores.of(ends[0], places), scores.of(places, ends[1])
        is_clear = [~one[:, : column + 1].any(axis=1) for one in legs]
        options = (
            [places[is_clear[0] & is_clear[1]]] if bends == 1 else [places[one] for one in is_clear]
        )
        if not all(map(len, options)):
            return None
        every = math.ceil((math.prod(map(len, options)) / (3 * most_legs)) ** 0.5)
        options = [start[None], *(one[::every] for one in options), end[None]]
        return best_choice(options, scores, bender.progress)

    def _merged(self, lines: Sequence[np.ndarray]) -> np.ndarray:
        """The bends of all the lines in one order, which keeps that of each."""
        bends, stations = [line[1:-1] for line in lines], []
        for own in bends:
            nearest = [abs(self._along - bend).sum(axis=1).argmin() for bend in own]
            stations += np.maximum.accumulate(nearest).tolist()
        order = np.argsort(stations, kind="stable")
        return np.concatenate([self._along[:1], np.concatenate(bends)[order], self._along[-1:]])


def bends_of(line: np.ndarray) -> int:
    return len(turning_points(line)) - 2


def _with_meetings(line: np.ndarray) -> np.ndarray:
    """The vertices, and among them the cells where each leg, run on, meets one of the next few."""
    moves, places = np.diff(line, axis=0), [line[0]]
    for first, (down, right) in enumerate(moves.tolist()):
        places.append(line[first + 1])
        for later in range(first + 2, min(first + 6, len(moves))):
            (rows, columns), (on_down, on_right) = line[later] - line[first], moves[later]
            if turn := down * on_right - right * on_down:
                along = (rows * on_right - columns * on_down) / turn
                places += [np.rint(line[first] + moves[first] * along)] * int(along > 1)
    return np.array(places).astype(np.int64)
