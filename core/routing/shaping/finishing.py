"""From the best path on the grid to the finished line, or to the limit that is in its way."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...bisection import first_that
from ...errors import NoLineError
from ...land.legs import crossings
from ...measures.budget import Budget, Proof
from ...measures.path import Path
from ...movement.grid import Grid
from ...movement.windows import window_around
from ...progress import Progress
from ...search.engines import Engine
from ..objective import Objective
from .hairpins import with_few_hairpins
from .straightening import straightened

# In cells, the least by which a line may stray beyond the extent of its path.
_MARGIN = 100
_PERCENTS = (5, 10, 15, 25, 40, 60, 100, 200, 400)


def finished(
    grid: Grid,
    objective: Objective,
    cells: np.ndarray,
    budget: Budget | None,
    engine: Engine,
    progress: Progress,
    explains: bool,
    fewest_bends: int,
) -> Path:
    """Raises NoLineError. If it `explains`, that has a remedy, which takes more tries to find."""
    rules, longest = grid.movement, budget.longest if budget else np.inf
    if not rules.shapes:
        return Path(grid, cells, objective.model, budget=budget)
    extent = int(np.ptp(grid.rows_and_columns(cells), axis=0).max())
    window = window_around(objective.ranked, cells, max(extent, _MARGIN) + grid.footprints.reach)
    objective, cells = objective.on(window.grid, window.bounds), window.inward(cells)
    is_tangled = len(crossings(window.grid.rows_and_columns(cells))) > 0
    if len(cells) > 2 and (rules.hairpin is not None or is_tangled):
        share = 0.5 if rules.straightens else 1
        eased = with_few_hairpins(objective, cells, longest, engine, progress.part(0, share))
        if budget and budget.proof and eased is not cells:
            budget = budget._replace(proof=Proof())
        cells, progress = eased, progress.part(share, 1)
    path = Path(grid, window.outward(cells), objective.model, budget=budget)
    if not rules.straightens:
        return path
    if (line := straightened(objective, cells, longest, engine, progress, fewest_bends)) is None:
        given = " and ".join(f"{one} of {one.amount:g}" for one in rules.limits if one.STRAIGHTENS)
        remedy = _remedy(objective, cells, budget, engine, progress.silent()) if explains else ""
        raise NoLineError(f"no line was found that keeps to {given}. {remedy}")
    return Path(grid, window.outward(line), objective.model, path, budget)


def _remedy(
    objective: Objective,
    cells: np.ndarray,
    budget: Budget | None,
    engine: Engine,
    progress: Progress,
) -> str:
    """The first limit that is enough to loosen, with an amount that was tried and works."""
    limits = [limit for limit in objective.ranked.movement.limits if limit.STRAIGHTENS]

    def works(changes: dict[str, float]) -> bool:
        changes, longest = dict(changes), budget.longest if budget else np.inf
        if budget and "max_detour" in changes:
            longest = budget._replace(percent=changes.pop("max_detour")).longest
        loosened = objective.on(objective.ranked.moving(**changes))
        try:
            return straightened(loosened, cells, longest, engine, progress) is not None
        except NoLineError:
            return False

    def nearest(
        keyword: str, amounts: Sequence[float], besides: dict[str, float]
    ) -> dict[str, float]:
        first = first_that(
            lambda n, _: works({**besides, keyword: amounts[n]}), len(amounts), progress
        )
        return {**besides, keyword: amounts[first]} if first < len(amounts) else {}

    ways = [(one.KEYWORD, one.looser(), dict[str, float]()) for one in limits]
    if budget:
        ways.append(("max_detour", [one for one in _PERCENTS if one > budget.percent], {}))
    loosest = {one.KEYWORD: (one.looser() or [one.amount])[-1] for one in limits}
    ways += [(one.KEYWORD, one.looser(), loosest) for one in limits[:1] if len(limits) > 1]
    changes = next(filter(None, (nearest(*way) for way in ways)), {})
    if not changes:
        return "Loosen that, or allow more bends (MAX_BENDS)."
    amounts = " and ".join(f"{name.upper()} {amount:g}" for name, amount in changes.items())
    return f"There is one with {amounts}: set that, or move a terminal."
