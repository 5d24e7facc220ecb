"""A trail on the grid whose sharp turns have a price, and which does not cross itself."""

from __future__ import annotations

import numpy as np

from ...land.geometry import turns
from ...land.legs import is_hairpin
from ...movement.grid import Grid
from ...movement.steps import STEPS
from ...progress import Progress
from ...search.engines import Engine
from ...search.routes import Routes
from ...tuning import TUNING
from ..line_weights import hairpin_price
from .turning import TurningSearch
from .vicinity import Vicinity

# The price of a gentle turn, as a share of a step: enough to choose among routes that tie.
_TIE_BREAK = 1e-6


def with_few_hairpins(
    weights: Grid,
    cells: np.ndarray,
    longest: float,
    engine: Engine,
    progress: Progress,
    bend: float = 0.0,
) -> np.ndarray | None:
    """The flat cells of a trail with the same ends as the best one at no price, if one is found.

    Every turn, however gentle, counts as `bend` more length on usual land.
    """
    vicinity = Vicinity(weights, cells, longest, engine, progress)
    progress.report(0.1)
    search = _search(vicinity, progress.part(0.1, 0.5))
    bend += _TIE_BREAK * weights.lengths.true.min()
    line = vicinity.fitting(search, bend, progress.part(0.5, 1))
    return None if line is None else line @ (weights.columns, 1)


def _search(vicinity: Vicinity, progress: Progress) -> TurningSearch:
    grid, path = vicinity.grid, vicinity.path
    nodes = np.flatnonzero(vicinity.band(TUNING.turning_states // grid.neighbours))
    vicinity.engine.reserve(24.0 * len(nodes) * grid.neighbours)
    moves = np.array(STEPS[: grid.neighbours], np.int64)
    order = np.arctan2(*moves.T).argsort()
    weights = Routes.all(grid, nodes, [], progress.silent()).step_weights(nodes, progress)
    moves, middle = moves[order], path.cells.mean(axis=0)
    start, end = nodes.searchsorted(path.flat_cells[[0, -1]])
    return TurningSearch(
        grid.land,
        nodes,
        moves,
        weights.take(order, axis=1),
        is_gentle=~is_hairpin(turns(grid.land.geometry, middle, moves[:, None], moves)),
        sharp=hairpin_price(grid) * grid.values.take(nodes),
        start=start,
        last_nodes=np.array([end]),
        last_weights=np.zeros((1, len(moves))),
        end=path.cells[-1],
    )
