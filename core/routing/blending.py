"""Brings a path within its limits with stretches of another, where that costs least."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple, cast

import numpy as np

from ..arrays import spread
from ..measures.path import Path
from ..models import Model
from ..movement.grid import Grid
from ..progress import Progress
from ..search.engines import Engine
from ..search.minisum import cheapest_among
from ..search.routes import Routes

_BESIDE, _DEARER = 12, 10  # in cells; times the price
_MOST_FORKS = 100


def tautened(
    routes: Routes, costs: Grid, long: np.ndarray, price: float, engine: Engine, progress: Progress
) -> np.ndarray:
    """The best of the routes close beside one that is too long at a price, if length were dearer.

    On all the land, a higher price may jump to another valley, with no junctions to blend at.
    """
    is_near = np.zeros(costs.values.size, bool)
    is_near[long] = True
    spread(spread(is_near, _BESIDE, 1), _BESIDE, costs.columns)
    beside = routes.within(costs.kept_to(is_near.reshape(costs.shape)), progress.silent())
    (cells,) = cheapest_among(beside, engine, progress.silent(), costs.values + price * _DEARER)
    return cast(np.ndarray, cells)


def blended(costs: Grid, long: np.ndarray, short: np.ndarray, longest: float) -> np.ndarray:
    """The long path, by way of the short one between enough of their junctions to fit a length."""
    in_long, in_short = _junctions(long, short)

    def between_junctions(cells: np.ndarray, at: np.ndarray) -> np.ndarray:
        path = Path(costs, cells, Model.minisum())
        return np.diff([path.running_length()[at], path.running_sum()[at]])

    longer, dearer = between_junctions(long, in_long) - between_junctions(short, in_short)
    excess, taken = costs.length_of(long) - longest, []
    saving = np.flatnonzero(longer > longest * 1e-9)
    for stretch in saving[np.argsort(-dearer[saving] / longer[saving], kind="stable")].tolist():
        if excess > 0:
            taken.append(stretch)
            excess -= longer[stretch]
    # The last one may have saved so much that earlier ones are not needed.
    for stretch in taken[::-1]:
        if dearer[stretch] < 0 and excess + longer[stretch] <= 0:
            taken.remove(stretch)
            excess += longer[stretch]

    parts, done = [], 0
    for stretch in sorted(taken):
        parts += [long[done : in_long[stretch]], short[in_short[stretch] : in_short[stretch + 1]]]
        done = in_long[stretch + 1]
    cells = np.concatenate([*parts, long[done:]])
    return cells if len(np.unique(cells)) == len(cells) else short


class Tally(NamedTuple):
    """A path, and what it has used up by each of its cells."""

    cells: np.ndarray  # flat
    totals: np.ndarray  # by kind and cell: its weight, and then each amount that has a limit

    @classmethod
    def of(cls, cells: np.ndarray, by_step: np.ndarray) -> Tally:
        return cls(cells, np.pad(by_step.cumsum(axis=1), ((0, 0), (1, 0))))


def lightest_crossover(paths: Sequence[Tally], limits: Sequence[float]) -> np.ndarray | None:
    """The lightest path within the limits that leaves one path for a stretch of another.

    The stretch runs between two cells that both pass.
    """
    best, least = None, np.inf
    for own, other in permutations(paths, 2):
        in_own, in_other = _junctions(own.cells, other.cells)
        # Along a stretch that they share, one junction is as good as the next.
        is_fork = np.append(True, (np.diff(in_own) > 1) | (np.diff(in_other) > 1))[: len(in_own)]
        forks = np.flatnonzero(is_fork)
        forks = forks[:: len(forks) // _MOST_FORKS + 1]
        in_own, in_other = in_own[forks], in_other[forks]
        gains = other.totals[:, in_other] - own.totals[:, in_own]
        leave, rejoin = np.triu_indices(len(forks), 1)
        weights, *amounts = own.totals[:, -1:] + gains[:, rejoin] - gains[:, leave]
        for amount, limit in zip(amounts, limits):
            weights[amount > limit] = np.inf
        if weights.min(initial=np.inf) < least:
            first, last = leave[weights.argmin()], rejoin[weights.argmin()]
            stretch = other.cells[in_other[first] : in_other[last]]
            cells = np.concatenate([own.cells[: in_own[first]], stretch, own.cells[in_own[last] :]])
            if len(np.unique(cells)) == len(cells):
                best, least = cells, weights.min()
    return best


def _junctions(one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where along each of two paths lie the cells that both pass, in the same order."""
    _, *junctions = np.intersect1d(one, other, return_indices=True)
    in_one, in_other = np.array(junctions)[:, junctions[0].argsort()]
    is_onward = in_other == np.maximum.accumulate(in_other)
    return in_one[is_onward], in_other[is_onward]
