"""What each budget of length buys: paths from the most careful to the shortest.

There may be thousands of such paths, so only a spread is sought. Each search takes a budget from
the widest range of lengths that has not been tried.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from ..measures.budget import Budget
from ..measures.path import Path
from ..progress import Progress
from ..routing.detours import PathWithBudget
from ..routing.router import Router
from ..routing.shaping.brief import BriefFor, no_brief
from .progress_shares import parts_then_silence
from .tradeoff import Front, shape_front

# A budget this much below a path's length no longer admits it.
_JUST_UNDER = 1 - 1e-9
# Searches for each path that is asked for, after which the front is left as it is.
_SEARCHES_PER_PATH = 4


@dataclass(eq=False)
class _BudgetPoint:
    """A path on the grid, and the range of budgets for which it is the best that was found."""

    cells: np.ndarray  # flat
    length: float
    badness: tuple  # a better path sorts first
    holds_to: float  # no budget up to this length is known to give a better path


def find_detour_front(
    router: Router,
    careful: Path,
    sources: np.ndarray,
    goal: np.ndarray,
    max_paths: int,
    progress: Progress,
    brief_for: BriefFor = no_brief,
) -> Front:
    """A spread of paths, each shorter and worse than the last.

    The arguments are those of `find_tradeoff_front`. The levels of the result are the percents by
    which the paths on the grid are longer than the shortest. A spread is what was asked for, so the
    front counts as complete however many more paths there are.
    """
    parts = parts_then_silence(progress, max_paths)
    any_shortest = router.shortest_path(sources, goal, progress.silent())

    def search_within(percent: float) -> PathWithBudget:
        found = router.path_within_budget(sources, goal, next(parts), percent, any_shortest)
        return cast(PathWithBudget, found)  # `careful` shows that there is always a path

    def measure_point(cells: np.ndarray, holds_to: float) -> _BudgetPoint:
        length = router.grid.length_of(cells)
        return _BudgetPoint(cells, length, router.objective.sort_key(cells), holds_to)

    shortest_cells, no_detour = search_within(0.0)
    most_careful = measure_point((careful.on_grid or careful).flat_cells, math.inf)
    shortest = measure_point(shortest_cells, no_detour.longest)
    points = _drop_dominated([most_careful, shortest])
    for _ in range(_SEARCHES_PER_PATH * max_paths):
        gaps = [gap for gap in zip(points, points[1:]) if _untried_ratio(gap) > 1]
        if len(points) >= max_paths or not gaps:
            break
        longer, shorter = max(gaps, key=_untried_ratio)
        # The middle spreads the paths evenly. Failing that, the top finds one or closes the gap.
        allowed_length = math.sqrt(shorter.length * longer.length)
        if shorter.holds_to >= allowed_length:
            allowed_length = longer.length * _JUST_UNDER
        cells, _budget = search_within(no_detour.detour(allowed_length))
        new_point = measure_point(cells, allowed_length)
        points = _drop_dominated([*points, new_point])
        if new_point not in points:
            shorter.holds_to = allowed_length

    def budget_of_length(length: float) -> Budget:
        return Budget(no_detour.shortest, max(no_detour.detour(length), 0))

    def shape(point: _BudgetPoint) -> Path:
        if point is most_careful:  # which is shaped already, and needs a budget only to report it
            budget = budget_of_length(careful.length)
            return router.objective.make_line(
                careful.flat_cells, careful.on_grid, budget, careful.ends
            )
        budget = budget_of_length(point.length)
        return router.shape_line(point.cells, progress.silent(), budget, brief_for)

    percents = [no_detour.detour(point.length) for point in points]
    paths, levels = shape_front(router, points, percents, shape)
    return Front(paths, levels, is_complete=True)


def _untried_ratio(gap: tuple[_BudgetPoint, _BudgetPoint]) -> float:
    """The highest untried budget between two neighbours, over the lowest. Above 1, there is one."""
    longer, shorter = gap
    return longer.length * _JUST_UNDER / shorter.holds_to


def _drop_dominated(points: list[_BudgetPoint]) -> list[_BudgetPoint]:
    """Sort the points longest first, and drop any that is no better than a shorter one.

    The first point is the most careful. It always stays, and those that are as long are dropped.
    """
    most_careful, *others = points
    shortest_first: list[_BudgetPoint] = []
    for point in sorted(others, key=lambda point: point.length):
        saves_length = point.length < most_careful.length * _JUST_UNDER
        beats_shorter_ones = not shortest_first or point.badness < shortest_first[-1].badness
        if saves_length and beats_shorter_ones:
            shortest_first.append(point)
    return [most_careful, *reversed(shortest_first)]
