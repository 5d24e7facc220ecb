"""How much length each worse class saves: paths from the most careful to the shortest."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from math import inf
from typing import NamedTuple, cast

import numpy as np

from ..errors import NoLineError
from ..measures.path import Path
from ..models import Criterion, Model, TieBreak
from ..ordinal.keys import opposite_order
from ..progress import Progress
from ..rounding import TIE_FACTOR
from ..routing.router import Router
from ..routing.shaping.brief import BriefFor, no_brief
from ..search.routes import Routes


class FrontKind(IntEnum):
    WORST_VALUE = 0  # the shortest path for each worst value
    GOOD_ENOUGH = 1  # the class-by-class path for each value that is good enough
    DETOUR = 2  # the best path within each of a spread of budgets

    def model(self, suitability: bool) -> Model:
        """The model of its first, most careful path."""
        by_class = self != FrontKind.WORST_VALUE
        return Model.ranked(suitability, TieBreak.CLASS_BY_CLASS if by_class else TieBreak.SHORTEST)


class Front(NamedTuple):
    """Ever shorter paths, each with the value that it accepts."""

    paths: list[Path]
    levels: list[float]
    complete: bool


@dataclass(eq=False)
class _Point:
    cells: np.ndarray
    length: float
    rank: int  # the lowest that is known to give this length
    holds_to: int  # no rank up to this one gives a shorter path


def tradeoff_front(
    router: Router,
    careful: Path,
    sources: np.ndarray,
    goal: np.ndarray,
    most: int,
    progress: Progress,
    brief_for: BriefFor = no_brief,
) -> Front:
    """At most `most` paths of the front, given the best path under the model of its kind."""
    objective, model, grid = router.objective, router.model, router.grid
    values = opposite_order(objective.classes) if model.suitability else objective.classes
    by_class = Criterion.CLASSES in model.criteria
    searches = progress.each(range(2 * most + 2))

    def router_at(rank: int) -> Router:
        level = replace(model, good_enough=values[rank].item())
        return Router(grid, level, router.engine, progress) if by_class else router

    def point(cells: np.ndarray, rank: int) -> _Point:
        lowest = rank if by_class else _worst_rank(router, cells)
        return _Point(cells, Path(grid, cells, model).length, lowest, rank)

    def probe(rank: int) -> _Point:
        _, part = next(searches, (0, progress.silent()))
        if by_class:
            (cells,) = router_at(rank).paths(sources, [goal], part)
            return point(cast(np.ndarray, cells), rank)  # every level has the same open steps
        return point(_shortest_then_safest(router, rank, sources, goal, part), rank)

    cells = (careful.on_grid or careful).flat_cells
    if len(cells) == 1:
        return Front([careful], [values[point(cells, 0).rank].item()], True)
    first = point(cells, 0) if by_class else probe(_worst_rank(router, cells))
    points, complete = _spread([first, probe(len(values) - 1)], probe, most)

    def finished(one: _Point) -> Path:
        return router_at(one.rank).shape_line(one.cells, progress.silent(), None, brief_for)

    makers: dict[Callable[[], Path], float] = {
        partial(finished, one): values[one.rank].item() for one in points
    }
    return finished_front(router, makers, (careful, values[points[0].rank].item()), complete)


def finished_front(
    router: Router,
    makers: Mapping[Callable[[], Path], float],
    fallback: tuple[Path, float],
    complete: bool,
) -> Front:
    """Makes each path, given with its level. The fallback serves if none has few enough bends."""
    paths: dict[bytes, tuple[Path, float]] = {}
    for make, level in makers.items():
        try:
            path = make()
        except NoLineError:
            router.engine.warn_once("Paths that cannot keep to the limits on bends are left out.")
            continue
        # Straightening can make two paths the same.
        paths.setdefault(path.flat_cells.tobytes(), (path, level))
    kept = list(paths.values()) or [fallback]
    return Front([path for path, _ in kept], [level for _, level in kept], complete)


def _spread(
    points: list[_Point], probe: Callable[[int], _Point], most: int
) -> tuple[list[_Point], bool]:
    """The two extremes with points between them, and whether those are all that there are."""
    if not _is_shorter(points[1], points[0]):
        return points[:1], True
    while gaps := _open_gaps(points):
        below, above = max(gaps, key=lambda gap: _size(gap, points))
        # The middle spreads the paths evenly; failing that, the top finds one or closes the gap.
        for rank in dict.fromkeys([(below.holds_to + above.rank) // 2, above.rank - 1]):
            found = probe(rank)
            if not _is_shorter(found, below):
                below.holds_to = rank
                continue
            if not _is_shorter(above, found):  # as short, and more careful
                points[points.index(above)] = replace(found, holds_to=above.holds_to)
            elif len(points) < most:
                points.insert(points.index(above), found)
            else:
                return points, False
            break
    return points, True


def _is_shorter(one: _Point, other: _Point) -> bool:
    return one.length * TIE_FACTOR < other.length


def _open_gaps(points: list[_Point]) -> list[tuple[_Point, _Point]]:
    return [(low, high) for low, high in zip(points, points[1:]) if low.holds_to < high.rank - 1]


def _size(gap: tuple[_Point, _Point], points: list[_Point]) -> float:
    """How much of the front's range in length and in rank lies between two neighbours."""
    (below, above), first, last = gap, points[0], points[-1]
    in_length = (below.length - above.length) / (first.length - last.length)
    return in_length + (above.rank - below.rank) / (last.rank - first.rank)


def _worst_rank(router: Router, cells: np.ndarray) -> int:
    return int(Path(router.objective.ranks, cells, Model.minisum()).profile.values[-1])


def _shortest_then_safest(
    router: Router, ceiling: int, sources: np.ndarray, goal: np.ndarray, progress: Progress
) -> np.ndarray:
    """Of the shortest paths under a ceiling, that with the lowest worst value and least of it."""
    ranks, engine, quiet = router.objective.ranks, router.engine, progress.silent()
    distance = np.full(ranks.values.size, inf)
    routes = Routes.all(ranks.up_to(ceiling), sources, [goal], quiet)
    routes = routes.shortest(engine, distance, progress)
    worst = int(routes.lowest_worst(ranks.values, engine, quiet).take(routes.goals[0]).min())
    routes = routes.within(ranks.up_to(worst), quiet)
    routes = routes.shortest(engine, distance, quiet, counted=ranks.values == worst)
    return routes.straightest(routes.goals[0], progress)
