"""Shortens a path with stretches of another, where that costs least."""

from __future__ import annotations

from typing import cast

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
    _, *junctions = np.intersect1d(long, short, return_indices=True)
    in_long, in_short = np.array(junctions)[:, junctions[0].argsort()]
    is_onward = in_short == np.maximum.accumulate(in_short)
    in_long, in_short = in_long[is_onward], in_short[is_onward]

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
