"""A trail on the grid whose sharp turns have a price, and which does not cross itself."""

from __future__ import annotations

import numpy as np

from ...errors import NoLineError
from ...land.geometry import turns
from ...land.legs import crossings, is_hairpin
from ...movement.slope_costs import slope_factor
from ...movement.steps import STEPS
from ...progress import Progress
from ...search.engines import Engine
from ...search.routes import Routes
from ...tuning import TUNING
from ..objective import Objective
from .merit import Merit
from .turning import TurningSearch
from .vicinity import Vicinity

# The price of a gentle turn, as a share of a step: enough to choose among routes that tie.
_TIE_BREAK = 1e-6


def with_few_hairpins(
    objective: Objective, cells: np.ndarray, longest: float, engine: Engine, progress: Progress
) -> np.ndarray:
    """Given the best trail at no price. The new one keeps its ends and its worst value."""
    whole = objective.ranked
    vicinity = Vicinity(objective, cells, longest, engine, progress)
    progress.report(0.1)
    search = _search(vicinity, objective.model.ordinal, progress.part(0.1, 0.5))
    line = vicinity.fitting(search, _TIE_BREAK * whole.lengths.true.min(), progress.part(0.5, 1))
    is_simple = not len(crossings(whole.rows_and_columns(cells)))
    if line is None and not is_simple:
        raise NoLineError(
            "every trail that was found crosses itself. Set MAX_CUT_FILL or lower it, so that no "
            "step flies over another, or raise MAX_GRADE."
        )
    if line is None:
        return cells
    found = line @ (whole.columns, 1)
    is_worse = is_simple and Merit(objective, found).against(Merit(objective, cells)) <= 0
    return cells if is_worse else found


def _search(vicinity: Vicinity, is_ordinal: bool, progress: Progress) -> TurningSearch:
    grid, path = vicinity.grid, vicinity.path
    nodes = np.flatnonzero(vicinity.band(TUNING.turning_states // grid.neighbours))
    vicinity.engine.reserve(24.0 * len(nodes) * grid.neighbours)
    if is_ordinal:
        grid = grid.kept_to(vicinity.ranked.values <= vicinity.worst)
    moves = np.array(STEPS[: grid.neighbours], np.int64)
    order = np.arctan2(*moves.T).argsort()
    weights = Routes.all(grid, nodes, [], progress.silent()).step_weights(nodes, progress)
    moves, middle = moves[order], path.cells.mean(axis=0)
    slope, price = grid.slope, grid.movement.hairpin or 0.0
    if slope and slope.kind:
        price *= slope_factor(slope.kind, 0, slope.metres_per_unit)
    start, end = nodes.searchsorted(path.flat_cells[[0, -1]])
    return TurningSearch(
        grid.land,
        nodes,
        moves,
        weights.take(order, axis=1),
        is_gentle=~is_hairpin(turns(grid.land.geometry, middle, moves[:, None], moves)),
        sharp=price * grid.values.take(nodes),
        start=start,
        last_nodes=np.array([end]),
        last_weights=np.zeros((1, len(moves))),
        end=path.cells[-1],
    )
