"""Advice on ordinal paths that are right, but may not be what their user wanted."""

from __future__ import annotations

import numpy as np

from ...core.land import worse_than
from ...core.models import Criterion, TieBreak
from ...core.movement import MaxGrade
from ..common.log import Log
from ..common.text import tr
from ..routes.routing import Routing, pair_name
from .words import Words

_WINDING = 1.5  # times the straight distance
# The log speaks of a path that runs over its worst class for this share of its length, and cells.
_FAR_SHARE = 0.02
_FAR_CELLS = 5


def advise_on_paths(routing: Routing, log: Log) -> None:
    model = routing.router.model
    if Criterion.CLASSES in model.criteria:
        _advise_on_winding(routing, log)
    elif model.tie_break == TieBreak.SHORTEST:
        _advise_on_the_worst_class(routing, log)


def _advise_on_winding(routing: Routing, log: Log) -> None:
    """Class by class takes any detour to save a little of a worse class."""
    model = routing.router.model
    grid = routing.raster.grid
    winding = max(connection.path.sinuosity or 0 for connection in routing.connections)
    has_to_zigzag = grid.movement.amount_of(MaxGrade) is not None
    if winding <= _WINDING or has_to_zigzag or model.max_detour is not None:
        return
    extremes = np.array(grid.land.value_range)
    is_one_class = extremes[0] == extremes[1]
    if model.good_enough is not None:
        is_one_class |= not worse_than(extremes, model.good_enough, model.suitability).any()
    if is_one_class:  # then it is the shortest, and winds round what is impassable
        return
    advice = tr(
        "For a more direct one, set {} to a ratio such as 10, or {} to how much longer than the "
        "shortest it may be, such as 25.",
        log.labels.class_ratio,
        log.labels.max_detour,
    )
    if model.good_enough is None:
        advice += tr(
            " Or set {} to the worst land that you do not mind crossing.", log.labels.good_enough
        )
    log.info(
        'A path winds to {:.1f} times the straight distance. {} "Trade-off paths" shows what '
        "each detour buys.",
        winding,
        advice,
    )


def _advise_on_the_worst_class(routing: Routing, log: Log) -> None:
    """The shortest path does not mind how far it runs over its worst class."""
    objective = routing.router.objective
    pair = max(routing.connections, key=lambda connection: connection.path.worst_len)
    path = pair.path
    cell_size = routing.router.grid.lengths.true.min()
    if path.worst_len < max(_FAR_SHARE * path.length, _FAR_CELLS * cell_size):
        return
    worst_rank = objective.measure_ranked(path.flat_cells).max_value
    if worst_rank == objective.ranked.land.value_range[0]:  # there is no better land
        return
    words = Words(routing.raster)
    log.warn(
        "The shortest path from {} runs over its worst class, {}, for {}. If less would do, "
        "class by class finds it: set {} to that.",
        pair_name(pair),
        words.worst_class(path),
        words.amount_of_worst(path),
        log.labels.tie_break,
    )
