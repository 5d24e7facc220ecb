"""Warns of what the paths did that their user may not expect: once for each kind of thing."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...core.land.values import worse_than
from ...core.measures.path import Path
from ...core.planning.links import Connection
from ...gis.common.text import tr
from .job import Job
from .routing import Routing, pair_name

_OTHERS_NAMED = 5


def warn_about_paths(job: Job, routing: Routing, connections: Sequence[Connection]) -> None:
    raster = routing.raster

    def caution(places_of: Callable[[Path], np.ndarray], what: str, remedy: str) -> None:
        """`what` follows the path's name, and has room for the first place and their number."""
        found = []
        for connection in connections:
            job.working.check()
            if len(places := places_of(connection.path)):
                found.append((connection, raster.georeference.place(places[0]), len(places)))
        if found:
            (first, place, count), *others = found
            said = [tr("The {} path from {}", first.path.model, pair_name(first))]
            said += [what.format(place, count), *_also(others), remedy]
            job.warn(" ".join(said))

    caution(
        lambda path: path.squeezes(),
        tr("squeezes diagonally between two impassable cells, at {} ({} in all)."),
        tr("Switch off {} to forbid this.", job.named("SQUEEZE")),
    )
    remedy = tr("To make it count, set {} to four.", job.named("NEIGHBOURS"))
    if job.has("WIDTH"):
        remedy = tr(
            "To make it count, set {}, since a strip sees both cells however narrow it is, or set "
            "{} to four.",
            job.named("WIDTH"),
            job.named("NEIGHBOURS"),
        )
    caution(
        lambda path: slips(path, routing.router.model.good_enough),
        tr(
            "steps diagonally between two cells that are worse than its worst value, at {} ({} in "
            "all). They are not in its metrics."
        ),
        remedy,
    )


def slips(path: Path, good_enough: float | None = None) -> np.ndarray:
    """The corners at which the path passes between two cells worse than its worst value.

    One of the two may be impassable. If both are, it is one of `Path.squeezes`.
    """
    places, beside = path.corners()
    values, passable = path.grid.values.take(beside), path.grid.passable.take(beside)
    is_worse = values < path.min_value if path.suitability else values > path.max_value
    if good_enough is not None:
        is_worse &= worse_than(values, good_enough, path.suitability)
    return places[(is_worse | ~passable).all(axis=0) & passable.any(axis=0)]


def _also(others: Sequence[tuple[Connection, str, int]]) -> list[str]:
    if not others:
        return []
    names = [
        tr("{}, {}, at {}", one.path.model, pair_name(one), place)
        for one, place, _ in others[:_OTHERS_NAMED]
    ]
    more = "; ..." if len(others) > _OTHERS_NAMED else ""
    return [tr("The same holds for {:,} more ({}{}).", len(others), "; ".join(names), more)]
