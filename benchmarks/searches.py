"""The searches that several parts time: the three public functions, a router, and scikit-image."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from skimage.graph import route_through_array

from ..core import Path, maximin_path, minimax_path, minisum_path
from ..core.land.land import Land
from ..core.models import Model
from ..core.movement.grid import Grid
from ..core.movement.movement import Movement
from ..core.progress import NO_PROGRESS
from ..core.routing.router import Router
from ..core.search.engines import Engine
from .measuring import on_engine
from .rasters import Cell, far_terminals

PATH_FUNCTIONS: dict[str, Callable[..., Path]] = {
    "minisum": minisum_path,
    "minimax": minimax_path,
    "maximin": maximin_path,
}


def far_search(model: str, engine: str, values: np.ndarray, **options: Any) -> Callable[[], Path]:
    """A job that finds one of the three paths between the `far_terminals`."""
    search = partial(PATH_FUNCTIONS[model], values, *far_terminals(values), **options)
    return on_engine(engine, search)


def scikit_search(
    values: np.ndarray, terminals: list[Cell] | None = None, neighbours: int = 8
) -> Callable[[], tuple[list[Cell], float]]:
    """The job whose time is T. It returns the cells of scikit-image's path, and their sum-cost.

    Args:
        values: Costs, with NaN for NoData.
        terminals: The start and the end. By default the `far_terminals`.
    """
    start, end = terminals or far_terminals(values)
    costs = values
    if np.isnan(values).any():
        costs = np.where(np.isnan(values), np.inf, values)  # which scikit-image does not cross
    return partial(route_through_array, costs, start, end, fully_connected=neighbours == 8)


def new_router(values: np.ndarray, model: Model, **rules: Any) -> Router:
    """A router across an array, with these changes to the default `Movement`."""
    grid = Grid(Land.from_array(values), Movement().with_changes(**rules))
    return Router(grid, model, Engine(), NO_PROGRESS)


def flat_far_terminals(values: np.ndarray) -> list[np.ndarray]:
    """The `far_terminals` as a router takes them: each is an array of one flat index."""
    columns = values.shape[1]
    return [np.array([row * columns + column], np.int64) for row, column in far_terminals(values)]
