"""What each budget of length buys: paths from the most careful to the shortest."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np

from ..measures.budget import Budget
from ..measures.path import Path
from ..progress import Progress
from ..routing.detours import Fitted
from ..routing.router import Router
from ..routing.shaping.brief import BriefFor, no_brief
from .tradeoff import Front, finished_front

# A budget this much below a path's length no longer admits it.
_JUST_UNDER = 1 - 1e-9
# Searches for each path that is asked for, after which the front is left as it is.
_SEARCHES_A_PATH = 4


@dataclass(eq=False)
class _Point:
    cells: np.ndarray
    length: float
    badness: tuple
    holds_to: float  # no budget up to this length is known to give a better path


def detour_front(
    router: Router,
    careful: Path,
    sources: np.ndarray,
    goal: np.ndarray,
    most: int,
    progress: Progress,
    brief_for: BriefFor = no_brief,
) -> Front:
    """At most `most` paths, each shorter and worse than the last. Their levels are percents."""
    unlimited, quiet = (careful.on_grid or careful).flat_cells, progress.silent()
    searches = progress.each(range(most))

    def fitted(percent: float) -> Fitted:
        return cast(
            Fitted, router.path_within_budget(sources, goal, next(searches, (0, quiet))[1], percent)
        )

    def point(cells: np.ndarray, holds_to: float) -> _Point:
        return _Point(
            cells, router.grid.length_of(cells), router.objective.badness(cells), holds_to
        )

    cells, budget = fitted(0.0)
    first = point(unlimited, math.inf)
    points = _undominated([first, point(cells, budget.longest)])
    for _ in range(_SEARCHES_A_PATH * most):
        gaps = [gap for gap in zip(points, points[1:]) if _width(*gap) > 1]
        if len(points) >= most or not gaps:
            break
        long, short = max(gaps, key=lambda gap: _width(*gap))
        # The middle spreads the paths evenly; failing that, the top finds one or closes the gap.
        allowed = math.sqrt(short.length * long.length)
        if short.holds_to >= allowed:
            allowed = long.length * _JUST_UNDER
        found = point(fitted(budget.detour(allowed))[0], allowed)
        points = _undominated([*points, found])
        if found not in points:
            short.holds_to = allowed

    def finished(one: _Point) -> Path:
        if one is first:  # which is already straightened, with no budget to keep to
            own = Budget(budget.shortest, max(budget.detour(careful.length), 0))
            return router.objective.line(careful.flat_cells, careful.on_grid, own, careful.ends)
        own = Budget(budget.shortest, max(budget.detour(one.length), 0))
        return router.shape_line(one.cells, quiet, own, brief_for)

    makers: dict[Callable[[], Path], float] = {
        partial(finished, one): budget.detour(one.length) for one in points
    }
    # A spread is what was asked for, so it is complete however many more paths there are.
    return finished_front(router, makers, (finished(first), budget.detour(first.length)), True)


def _width(long: _Point, short: _Point) -> float:
    """The ratio of the budgets between two neighbours that have not been tried."""
    return long.length * _JUST_UNDER / short.holds_to


def _undominated(points: list[_Point]) -> list[_Point]:
    """Longest first, without any that is no better than a shorter one. The first always stays."""
    first, kept = points[0], list[_Point]()
    for one in sorted(points[1:], key=lambda one: one.length):
        if one.length < first.length * _JUST_UNDER and (not kept or one.badness < kept[-1].badness):
            kept.append(one)
    return [first, *kept[::-1]]
