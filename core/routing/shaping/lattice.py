"""Lines with gentle turns and long legs, between the points of a lattice round a path.

Such a line must often swing wide of the path, so no choice among the path's own cells would do.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...land.geometry import turns
from ...land.legs import is_hairpin
from ...models import Model
from ...movement.limits import MaxTurn, MinLeg
from ...progress import Progress
from ..objective import Objective
from .leg_scores import LegScores
from .turning import TurningSearch
from .vicinity import Vicinity

# Gaps of the lattice in the shortest leg, which sets its headings about 17 degrees apart.
_GAPS_A_LEG = 3.3
# The most points, and the most cells that the legs between them may cross in all.
_POINTS, _CELLS_CROSSED = 20_000, 20_000_000
# A lattice of so many points reaches at least this many cells across the path.
_BAND = 60
# Round a short path, it covers no more than a square whose side is so many legs longer.
_SWING = 6
# Half the compass is cut into at least and at most so many parts, each with a short and a long leg.
_SECTORS = 24, 90
# The prices of a bend, as shares of the path's total.
_FREE, _DEARER = 1e-7, (1e-3, 0.02, 100)


def swinging_lines(
    vicinity: Vicinity, with_fewer: bool, progress: Progress
) -> Iterator[np.ndarray]:
    """The best line on a lattice and, if asked, some with ever fewer bends."""
    grid, path = vicinity.grid, vicinity.path
    side = float(grid.lengths.true[len(grid.lengths.true) // 2, :4].mean())
    turn = grid.movement.amount_of(MaxTurn)
    turn = 180.0 if turn is None else max(turn, 2.0)
    shortest, gaps = (grid.movement.amount_of(MinLeg) or 0) / side, max(_GAPS_A_LEG, 75 / turn)
    gap = max(int(shortest / gaps), math.ceil((path.length / side * _BAND / _POINTS) ** 0.5))
    # Failing that, a lattice of more points reaches farther, and a finer one finds narrower ways.
    for finer, more in dict.fromkeys([(gap, 1), (gap, 3), (-(-gap // 2), 1), (-(-gap // 4), 1)]):
        moves = _moves(vicinity, finer, side * max(2 * shortest, 1.55 * gaps * finer), turn)
        part = progress if (finer, more) == (gap, 1) else progress.silent()
        if (search := _search(vicinity, finer, more, moves, part.part(0, 0.3))) is None:
            continue
        prices = [_FREE * path.length, *(path.sum_value * one for one in _DEARER if with_fewer)]
        found = False
        for price, stretch in part.part(0.3, 1).each(prices):
            if (line := vicinity.fitting(search, price, stretch)) is not None:
                found = True
                yield line
            elif not found:
                break
        if found:
            return


def _moves(vicinity: Vicinity, gap: int, longest: float, turn: float) -> np.ndarray:
    """Once round the compass, so that the second half are the opposites of the first."""
    land, middle = vicinity.grid.land, vicinity.path.cells.mean(axis=0)
    reach = np.minimum(longest / land.geometry.flat(middle, np.eye(2)).max(axis=1), land.shape)
    down, right = (
        np.arange(-one, one + 1, dtype=np.int64) * gap for one in (reach // gap).astype(np.int64)
    )
    moves = np.stack(np.meshgrid(down, right), axis=-1).reshape(-1, 2)
    moves = moves[(moves[:, 0] > 0) | ((moves[:, 0] == 0) & (moves[:, 1] > 0))]
    lengths = land.geometry.distance(middle, middle + moves)
    shortest = vicinity.grid.movement.amount_of(MinLeg) or 0
    is_kept = (lengths >= shortest * (1 - 1e-9)) & (lengths <= longest * (1 + 1e-9))
    moves, lengths = moves[is_kept], lengths[is_kept]
    angles = np.arctan2(*land.geometry.flat(middle, moves).T).round(12)
    sectors = int(np.clip(400 / turn, *_SECTORS))
    if len(moves) > 2 * sectors:
        sector = (angles / np.pi * sectors).astype(np.int64)
        order = np.lexsort((lengths, sector))
        is_first = np.diff(sector[order], prepend=-1) > 0
        kept = order[is_first | np.roll(is_first, -1)]
        moves, angles = moves[kept], angles[kept]
    moves = moves[angles.argsort(kind="stable")]
    return np.concatenate([moves, -moves])


def _search(
    vicinity: Vicinity, gap: int, more: int, moves: np.ndarray, progress: Progress
) -> TurningSearch | None:
    """None if no leg fits on the land, or none leads to the end."""
    if not len(moves):
        return None
    grid, path = vicinity.grid, vicinity.path
    geometry, (start, end), half = grid.land.geometry, path.cells[[0, -1]], len(moves) // 2
    scores = LegScores(Objective(grid, Model.minisum(), progress), path.flat_cells, progress)
    crossed = abs(moves[:half]).max(axis=1).sum() * scores.threads**0.5
    square = (path.legs().spans.sum() + _SWING * abs(moves).max()) ** 2
    band = vicinity.band(more * int(min(min(_POINTS, _CELLS_CROSSED / crossed) * gap**2, square)))
    band &= grid.room(progress.silent())
    points = np.argwhere(band[start[0] % gap :: gap, start[1] % gap :: gap]) * gap + start % gap
    cells = points @ (grid.columns, 1)

    def weighed(tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        found = scores.of(tails, heads)
        return np.where(found[:, 0] == 0, found[:, -3], np.inf)

    weights = np.full((len(cells), len(moves)), np.inf)
    for heading, _ in progress.each(range(half)):
        heads = points + moves[heading]
        tails = np.flatnonzero(((heads >= 0) & (heads < grid.shape)).all(axis=1))
        tails = tails[band[tuple(heads[tails].T)]]
        others = cells.searchsorted(heads[tails] @ (grid.columns, 1))
        weights[tails, heading] = weighed(points[tails], heads[tails])
        weights[others, heading + half] = weights[tails, heading]

    # The end lies between the points, so it has legs of its own.
    apart, longest = geometry.distance(points, end), geometry.distance(end, end + moves).max()
    last = np.flatnonzero((apart > 0) & (apart <= 1.5 * longest))
    if not len(last):
        return None
    before = points[last, None]
    degrees = turns(geometry, before, moves, end - before)
    price = (grid.movement.hairpin or 0) * grid.values.take(cells)
    last_weights = np.where(grid.movement.forbids_turns(degrees), np.inf, 0)
    last_weights = last_weights + is_hairpin(degrees) * price[last, None]
    last_weights += weighed(points[last], np.tile(end, (len(last), 1)))[:, None]

    degrees = turns(geometry, path.cells.mean(axis=0), moves[:, None], moves)
    is_gentle = np.broadcast_to(grid.movement.forbids_turns(degrees) == 0, degrees.shape)
    sharp = np.full(len(cells), np.inf)
    if grid.movement.hairpin and is_gentle.all():
        is_gentle, sharp = ~is_hairpin(degrees), price
    first = int(cells.searchsorted(path.flat_cells[0]))
    return TurningSearch(
        grid.land, cells, moves, weights, is_gentle, sharp, first, last, last_weights, end
    )
