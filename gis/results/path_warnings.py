"""Warns where paths pass diagonally between cells that their user would expect to block them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core import Progress
from ...core.land import worse_than
from ...core.measures import Path
from ...core.planning import Connection
from ..common.log import Labels, Log, if_offered, sentences
from ..common.text import tr
from ..routes.routing import Routing, pair_name

_OTHERS_NAMED = 5


class _Case(NamedTuple):
    """A path that does the thing which is warned of."""

    connection: Connection
    first_place: str
    times: int


def warn_about_corners(
    routing: Routing, connections: Sequence[Connection], log: Log, progress: Progress
) -> None:
    """One warning for all squeezes between impassable cells, and one for all `slips`."""
    squeezes = _cases(routing, connections, Path.squeezes, progress)
    if squeezes:
        what = tr("squeezes diagonally between two impassable cells, at {} ({} in all).")
        remedy = if_offered(tr("Switch off {} to forbid this."), log.labels.squeeze)
        log.warn(_warning(squeezes, what, remedy))
    find_slips = partial(slips, good_enough=routing.router.model.good_enough)
    slipped = _cases(routing, connections, find_slips, progress)
    if slipped:
        what = tr(
            "steps diagonally between two cells that are worse than its worst value, at {} ({} in "
            "all). They are not in its metrics."
        )
        log.warn(_warning(slipped, what, _remedy_for_slips(log.labels)))


def slips(path: Path, good_enough: float | None = None) -> np.ndarray:
    """The corners at which the path passes between two cells worse than its worst value.

    One of the two may be impassable. If both are, it is one of `Path.squeezes`.
    """
    corners, cells_beside = path.corners()
    values = path.grid.values.take(cells_beside)
    is_passable = path.grid.passable.take(cells_beside)
    is_worse = values < path.min_value if path.suitability else values > path.max_value
    if good_enough is not None:
        is_worse &= worse_than(values, good_enough, path.suitability)
    return corners[(is_worse | ~is_passable).all(axis=0) & is_passable.any(axis=0)]


def _cases(
    routing: Routing,
    connections: Sequence[Connection],
    find_places: Callable[[Path], np.ndarray],
    progress: Progress,
) -> list[_Case]:
    cases = []
    for connection in connections:
        progress.check()
        places = find_places(connection.path)
        if len(places):
            first_place = routing.raster.georeference.coordinates_text(places[0])
            cases.append(_Case(connection, first_place, len(places)))
    return cases


def _warning(cases: Sequence[_Case], what: str, remedy: str) -> str:
    """`what` follows the first path's name, and has room for its first place and their number."""
    first, *others = cases
    subject = tr("The {} path from {}", first.connection.path.model, pair_name(first.connection))
    return sentences(subject, what.format(first.first_place, first.times), _also(others), remedy)


def _also(others: Sequence[_Case]) -> str:
    if not others:
        return ""
    names = [
        tr("{}, {}, at {}", connection.path.model, pair_name(connection), place)
        for connection, place, _ in others[:_OTHERS_NAMED]
    ]
    if len(others) > _OTHERS_NAMED:
        names.append("...")
    return tr("The same holds for {:,} more ({}).", len(others), "; ".join(names))


def _remedy_for_slips(labels: Labels) -> str:
    by_width_or_neighbours = tr(
        "To make it count, set {}, since a strip sees both cells however narrow it is, or set {} "
        "to four."
    )
    by_neighbours = tr("To make it count, set {} to four.")
    return if_offered(by_width_or_neighbours, labels.width, labels.neighbours) or if_offered(
        by_neighbours, labels.neighbours
    )
