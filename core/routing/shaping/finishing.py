"""From the best path on the grid to the finished line: fewer hairpins, and then straight legs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import NoLineError, Obstacle
from ...land.legs import self_intersections
from ...measures.budget import Budget, Proof
from ...measures.path import Path
from ...progress import Progress
from ...search.engines import Engine
from ..line_weights import LineWeights
from ..objective import Objective
from .brief import Brief
from .hairpins import find_trail
from .straightening import Straightener
from .workspace import Workspace

# A trail that is drawn back to earlier lines is looked for again, with their land this much dearer.
_NEAR_PRICE_FACTORS = (1, 4, 30)


def finish_line(
    objective: Objective,
    path: Path,
    brief: Brief,
    engine: Engine,
    progress: Progress,
    weights: LineWeights | None = None,
) -> Path:
    """Shapes a path on the grid as its rules of movement ask.

    Args:
        objective: The model and the grid.
        path: The path, from `objective.make_line`. If it has a budget, the line keeps to that.
        brief: What else is asked of this line.
        engine: Runs any further searches.
        progress: Covers both stages.
        weights: What the line is judged by. By default they are made to suit the path.

    Raises:
        NoLineError: No line was found that keeps to the rules and the brief.
    """
    rules = path.grid.movement
    cells = path.flat_cells
    if len(cells) == 1:
        on_grid = path if rules.straightens else None
        return objective.make_line(cells, on_grid, path.budget)
    if path.budget:
        brief = replace(brief, longest=path.budget.longest)
    workspace = Workspace(objective, path, weights, progress.silent())

    # Long steps can cross each other. The search for a trail mends that too.
    if len(cells) > 2 and (rules.hairpin is not None or _crosses_itself(path)):
        share = 0.5 if rules.straightens else 1.0
        path = _ease_hairpins(workspace, path, brief, engine, progress.part(0, share))
        progress = progress.part(share, 1)
    if not rules.straightens:
        return path
    return Straightener(workspace, path, brief, engine, progress).find_line()


def _ease_hairpins(
    workspace: Workspace, path: Path, brief: Brief, engine: Engine, progress: Progress
) -> Path:
    """A trail with few hairpins, or the path if that is as light and does not cross itself."""
    trail_cells = _find_trail_within_brief(workspace, path, brief, engine, progress)
    is_tangled = _crosses_itself(path)
    if trail_cells is not None:
        trail = workspace.objective.make_line(
            trail_cells, budget=_with_only_worst_proven(path.budget)
        )
        if is_tangled or workspace.line_weights.weigh(trail) < workspace.line_weights.weigh(path):
            return trail
    if is_tangled:
        cause = "every trail that was found crosses itself."
        remedy = "Lower MAX_CUT_FILL, so that no step flies over another, or raise MAX_GRADE."
        raise NoLineError(Obstacle(cause, remedy))
    return path


def _find_trail_within_brief(
    workspace: Workspace, path: Path, brief: Brief, engine: Engine, progress: Progress
) -> np.ndarray | None:
    """The flat cells on the whole grid of a trail that meets no worse class than the path does."""
    window = workspace.window
    brief = brief.within(window)
    cells = window.to_window_cells(path.flat_cells)
    is_permitted = ~workspace.cells_worse_than(path.profile.values)
    factors = _NEAR_PRICE_FACTORS if brief.earlier else _NEAR_PRICE_FACTORS[:1]
    for factor, part in progress.each(factors):
        grid = workspace.grid
        if brief.earlier:
            near_price = factor * brief.prices.near
            grid = grid.with_values(grid.values + near_price * brief.earlier.is_near)
        grid = grid.with_permitted(is_permitted.copy())
        trail_cells = find_trail(grid, cells, brief.longest, engine, part)
        if trail_cells is None:
            return None
        if not brief.excess(grid.land, grid.rows_and_columns(trail_cells)).any():
            return window.to_whole_cells(trail_cells)
    return None


def _with_only_worst_proven(budget: Budget | None) -> Budget | None:
    """A path's budget for its trail, which keeps the worst value but no proven length."""
    if budget is None or budget.proof is None:
        return budget
    return budget._replace(proof=Proof(has_best_worst=budget.proof.has_best_worst))


def _crosses_itself(path: Path) -> bool:
    return len(self_intersections(path.cells)) > 0
