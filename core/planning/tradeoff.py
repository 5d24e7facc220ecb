"""How much length each worse class saves: paths from the most careful to the shortest.

A *rank* numbers the raster's classes from 0, the best. The higher the rank that a path may accept,
the shorter it can be. Many ranks give the same length, so the front is found by bisecting between
the ranks whose paths are known, and not by trying each.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from math import inf
from typing import NamedTuple, TypeVar, cast

import numpy as np

from ..errors import NoLineError
from ..measures.path import Path
from ..models import Criterion, Model, TieBreak
from ..ordinal.keys import reverse_order
from ..progress import Progress
from ..rounding import TIE_FACTOR
from ..routing.objective import measure_on
from ..routing.router import Router
from ..routing.shaping.brief import BriefFor, no_brief
from ..search.routes import Routes
from .progress_shares import parts_then_silence

Point = TypeVar("Point")  # a path of a front that is not yet shaped


class FrontKind(IntEnum):
    """What is traded against length. The numbers are those of the parameter FRONT."""

    WORST_VALUE = 0  # the shortest path for each worst value
    GOOD_ENOUGH = 1  # the class-by-class path for each value that is good enough
    DETOUR = 2  # the best path within each of a spread of budgets: see `detour_front.py`

    def model(self, suitability: bool) -> Model:
        """The model of the front's first, most careful path."""
        if self == FrontKind.WORST_VALUE:
            return Model.ranked(suitability, TieBreak.SHORTEST)
        return Model.ranked(suitability, TieBreak.CLASS_BY_CLASS)


class Front(NamedTuple):
    """Ever shorter paths between two terminals.

    Attributes:
        paths: The most careful comes first.
        levels: For each path, the value that it accepts; or in a front of detours, its percent.
        is_complete: False if the front has more paths than were asked for.
    """

    paths: list[Path]
    levels: list[float]
    is_complete: bool


@dataclass(eq=False)
class _RankPoint:
    """A path on the grid, and the range of ranks for which it is known to be the answer."""

    cells: np.ndarray  # flat
    length: float
    rank: int  # the lowest that is known to give this length
    holds_to: int  # no rank up to this one gives a shorter path


def find_tradeoff_front(
    router: Router,
    careful: Path,
    sources: np.ndarray,
    goal: np.ndarray,
    max_paths: int,
    progress: Progress,
    brief_for: BriefFor = no_brief,
) -> Front:
    """The front of length against the worst value, or against the value that is good enough.

    Args:
        router: Its model, from `FrontKind.model`, says which of the two fronts is wanted.
        careful: The router's best path between the terminals.
        sources: The flat cells of the start.
        goal: The flat cells of the end.
        max_paths: At least 2. Of a larger front, both extremes are kept, and the rest spread out.
        brief_for: Says where and how each line must begin and end.
    """
    model = router.model
    is_by_class = Criterion.CLASSES in model.criteria
    value_by_rank = router.objective.classes
    if model.suitability:
        value_by_rank = reverse_order(value_by_rank)
    parts = parts_then_silence(progress, 2 * max_paths + 2)

    def router_accepting(rank: int) -> Router:
        if not is_by_class:
            return router
        lenient_model = replace(model, good_enough=value_by_rank[rank].item())
        return Router(router.grid, lenient_model, router.engine, progress)

    def measure_point(cells: np.ndarray, rank: int) -> _RankPoint:
        # A path may not need all of the ranks that it was allowed.
        lowest_rank = rank if is_by_class else _worst_rank(router, cells)
        return _RankPoint(cells, router.grid.length_of(cells), lowest_rank, rank)

    def search_at(rank: int) -> _RankPoint:
        part = next(parts)
        if not is_by_class:
            return measure_point(_shortest_then_safest(router, rank, sources, goal, part), rank)
        (cells,) = router_accepting(rank).best_paths(sources, [goal], part)
        return measure_point(cast(np.ndarray, cells), rank)  # every level has the same open steps

    def shape(point: _RankPoint) -> Path:
        point_router = router_accepting(point.rank)
        return point_router.shape_line(point.cells, progress.silent(), None, brief_for)

    careful_cells = (careful.on_grid or careful).flat_cells
    if len(careful_cells) == 1:
        only_rank = measure_point(careful_cells, 0).rank
        return Front([careful], [value_by_rank[only_rank].item()], is_complete=True)
    if is_by_class:
        most_careful = measure_point(careful_cells, 0)
    else:  # search again, for the least length over the worst value among equally short paths
        most_careful = search_at(_worst_rank(router, careful_cells))
    shortest = search_at(len(value_by_rank) - 1)
    points, is_complete = _fill_front(most_careful, shortest, search_at, max_paths)

    levels = [value_by_rank[point.rank].item() for point in points]
    paths, kept_levels = shape_front(router, points, levels, shape)
    if not paths:
        return Front([careful], levels[:1], is_complete)
    return Front(paths, kept_levels, is_complete)


def shape_front(
    router: Router,
    points: Sequence[Point],
    levels: Sequence[float],
    shape: Callable[[Point], Path],
) -> tuple[list[Path], list[float]]:
    """Make a line of each point of a front, and return the lines with their levels.

    A point is left out, with a warning, if `shape` raises NoLineError for it. It is also left out
    if straightening gives it the same line as an earlier one.
    """
    lines = []
    kept_levels = []
    seen_cells = set()
    for point, level in zip(points, levels):
        try:
            line = shape(point)
        except NoLineError:
            router.engine.warn_once("Paths that cannot keep to the limits on bends are left out.")
            continue
        if line.flat_cells.tobytes() not in seen_cells:
            seen_cells.add(line.flat_cells.tobytes())
            lines.append(line)
            kept_levels.append(level)
    return lines, kept_levels


def _fill_front(
    most_careful: _RankPoint,
    shortest: _RankPoint,
    search_at: Callable[[int], _RankPoint],
    max_paths: int,
) -> tuple[list[_RankPoint], bool]:
    """Add points between the two extremes, always in the widest gap that may still hide one.

    Returns:
        The points in order of rank, and whether they are all that there are.
    """
    if not _is_shorter(shortest, most_careful):
        return [most_careful], True
    points = [most_careful, shortest]
    while gaps := _open_gaps(points):
        longer, shorter = max(gaps, key=lambda gap: _gap_size(gap, points))
        # The middle spreads the paths evenly. Failing that, the top finds one or closes the gap.
        middle_rank = (longer.holds_to + shorter.rank) // 2
        top_rank = shorter.rank - 1
        for rank in sorted({middle_rank, top_rank}):
            point = search_at(rank)
            if not _is_shorter(point, longer):
                longer.holds_to = rank
                continue
            place = points.index(shorter)
            if not _is_shorter(shorter, point):  # it is as short, and more careful
                points[place] = replace(point, holds_to=shorter.holds_to)
            elif len(points) < max_paths:
                points.insert(place, point)
            else:
                return points, False
            break
    return points, True


def _is_shorter(point: _RankPoint, rival: _RankPoint) -> bool:
    """Whether the first is shorter by more than rounding."""
    return point.length * TIE_FACTOR < rival.length


def _open_gaps(points: list[_RankPoint]) -> list[tuple[_RankPoint, _RankPoint]]:
    """Each two neighbouring points between which lies a rank whose path is unknown."""
    neighbours = zip(points, points[1:])
    return [
        (longer, shorter) for longer, shorter in neighbours if longer.holds_to + 1 < shorter.rank
    ]


def _gap_size(gap: tuple[_RankPoint, _RankPoint], points: list[_RankPoint]) -> float:
    """The share of the front's range in length that a gap spans, plus its share in rank."""
    longer, shorter = gap
    length_share = (longer.length - shorter.length) / (points[0].length - points[-1].length)
    rank_share = (shorter.rank - longer.rank) / (points[-1].rank - points[0].rank)
    return length_share + rank_share


def _worst_rank(router: Router, cells: np.ndarray) -> int:
    """The highest rank that the path through these flat cells crosses."""
    return int(measure_on(router.objective.ranks, cells).profile.values[-1])


def _shortest_then_safest(
    router: Router, ceiling: int, sources: np.ndarray, goal: np.ndarray, progress: Progress
) -> np.ndarray:
    """The flat cells of the shortest path that crosses no rank above a ceiling.

    Of several, it is that with the lowest worst rank, and then with the least length over it.
    """
    ranks = router.objective.ranks
    engine = router.engine
    quiet = progress.silent()
    distance = np.full(ranks.values.size, inf)  # scratch space for both searches
    routes = Routes.all(ranks.with_ceiling(ceiling), sources, [goal], quiet)
    routes = routes.keep_shortest(engine, distance, progress)
    worst_rank = int(
        routes.bottleneck_ranks(ranks.values, engine, quiet).take(routes.goals[0]).min()
    )
    routes = routes.keep_open_on(ranks.with_ceiling(worst_rank), quiet)
    routes = routes.keep_shortest(engine, distance, quiet, counted=ranks.values == worst_rank)
    return routes.straightest_path_to(routes.goals[0], progress)
