"""The Pareto front of worst value against length."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from ..measures.path import Path
from ..models import Model
from ..movement.grid import Grid
from ..ordinal.keys import worst_highest
from ..progress import Progress
from ..search.engines import Engine
from ..search.routes import Routes


class Front(NamedTuple):
    """Paths from the best worst value to the least length, none beaten on both."""

    paths: list[Path]
    complete: bool


@dataclass(eq=False)
class _Point:
    cells: np.ndarray
    length: float
    rank: int  # of its worst value
    holds_to: int  # no ceiling up to this rank gives a shorter path


def tradeoff_front(
    safest: Path,
    sources: np.ndarray,
    goal: np.ndarray,
    most: int,
    engine: Engine,
    progress: Progress,
) -> Front:
    """At most `most` paths of the front, given any path with the best possible worst value."""
    if len(safest.flat_cells) == 1:
        return Front([safest], True)
    grid = worst_highest(safest.grid, safest.suitability)
    classes = grid.land.classes(progress.silent())
    searches = progress.each(range(2 * most + 2))

    def probe(ceiling: int) -> _Point:
        _, part = next(searches, (0, progress.silent()))
        cells, length = _shortest_then_safest(grid, classes[ceiling], sources, goal, engine, part)
        return _Point(cells, length, rank_of(cells), ceiling)

    def rank_of(cells: np.ndarray) -> int:
        return int(classes.searchsorted(grid.values.take(cells).max()))

    points = [probe(rank_of(safest.flat_cells)), probe(len(classes) - 1)]
    if points[1].length == points[0].length:
        del points[1]
    complete = True
    while complete and (gaps := _open_gaps(points)):
        below, above = max(gaps, key=lambda gap: _size(gap, points))
        # The middle spreads the paths evenly; failing that, the top finds one or closes the gap.
        for ceiling in dict.fromkeys([(below.holds_to + above.rank) // 2, above.rank - 1]):
            found = probe(ceiling)
            if found.length < below.length:
                complete = len(points) < most
                if complete:
                    points.insert(points.index(above), found)
                break
            below.holds_to = ceiling
    model = Model.ranked(suitability=safest.suitability)
    return Front([Path(safest.grid, point.cells, model) for point in points], complete)


def _open_gaps(points: list[_Point]) -> list[tuple[_Point, _Point]]:
    return [(low, high) for low, high in zip(points, points[1:]) if low.holds_to < high.rank - 1]


def _size(gap: tuple[_Point, _Point], points: list[_Point]) -> float:
    """How much of the front's range in length and in rank lies between two neighbours."""
    (below, above), first, last = gap, points[0], points[-1]
    in_length = (below.length - above.length) / (first.length - last.length)
    return in_length + (above.rank - below.rank) / (last.rank - first.rank)


def _shortest_then_safest(
    grid: Grid,
    ceiling: float,
    sources: np.ndarray,
    goal: np.ndarray,
    engine: Engine,
    progress: Progress,
) -> tuple[np.ndarray, float]:
    """Of the shortest paths under a ceiling, one with the lowest worst value; and its length."""
    distance = np.full(grid.values.size, inf)
    routes = Routes.all(grid.up_to(ceiling), sources, [goal], progress.silent())
    routes = routes.shortest(engine, distance, progress)
    length = float(distance[routes.goals[0][0]])
    routes = routes.safest(distance, progress.silent()).shortest(
        engine, distance, progress.silent()
    )
    return routes.straightest(routes.goals[0], progress), length
