"""What each strategy of the class-by-class solver saves, on numpy."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core import minimax_path
from ..core.tuning import TUNING
from .measuring import Job, Row, medians, on_engine, print_table, require
from .rasters import RASTERS, far_terminals
from .real import tiled_rasters

_SIDE = 1000
_NEVER = 10**9  # a threshold that nothing reaches
_ROAD = "distance to a road"


class _Strategy(NamedTuple):
    name: str
    tuning_without: dict[str, int]  # the thresholds that turn it off
    raster_name: str  # the raster that needs it most


_STRATEGIES = (
    _Strategy("Small openings", {"small_opening": 0}, "cloudy, all distinct"),
    _Strategy("Listed openings", {"listed_opening": -_NEVER}, "distance to a road at 45°"),
    _Strategy("Broad openings", {"listed_opening": _NEVER}, "cloudy, 8 classes"),
    _Strategy("Long shores", {"long_shore": _NEVER}, "cloudy, 30 classes"),
    _Strategy("Thin fronts in plain Python", {"thin_front": 0}, "Salt Spring habitat, repeated"),
    _Strategy("Settling the ends unlisted", {"unlisted_cells": _NEVER}, "uniform"),
    _Strategy("Tracts", {"tract_cells": 0}, "cloudy, 256 classes"),
    _Strategy("Walls", {"wall_arcs": _NEVER, "loose_wall_arcs": _NEVER}, _ROAD),
    _Strategy("Causeways", {"maze_share": _NEVER}, "serpentine, all distinct"),
    _Strategy("Flooding speckled land", {"speckled_classes": 0}, "white noise, 2 classes"),
)


def print_savings(repeats: int) -> None:
    """Prints how many times longer a search takes with each strategy turned off."""
    header = ["Strategy", f"{_SIDE} x {_SIDE}", "Time without it, over time with it"]
    print_table("The solver's strategies", header, _measure_rows(repeats))


def _measure_rows(repeats: int) -> Iterator[Row]:
    """A row for each strategy whose raster is at hand."""
    # On these, high values are good, so they are negated to make costs.
    suitabilities = dict(tiled_rasters(_SIDE))
    suitabilities[_ROAD] = RASTERS[_ROAD](_SIDE)
    for strategy in _STRATEGIES:
        if strategy.raster_name in suitabilities:
            costs = -suitabilities[strategy.raster_name]
        elif strategy.raster_name in RASTERS:
            costs = RASTERS[strategy.raster_name](_SIDE)
        else:
            continue
        yield [strategy.name, strategy.raster_name, _slowdown_without(strategy, costs, repeats)]


def _slowdown_without(strategy: _Strategy, costs: np.ndarray, repeats: int) -> float:
    """The median time without a strategy over that with it. Both must give the same path."""
    search = on_engine("numpy", lambda: minimax_path(costs, *far_terminals(costs)).cells)
    jobs: dict[str, Job] = {
        "on": search,
        "off": partial(_search_with_tuning, strategy.tuning_without, search),
    }
    paths: dict[str, np.ndarray] = {}
    seconds = medians(jobs, repeats, results=paths)
    require(np.array_equal(paths["on"], paths["off"]), strategy.name)
    return seconds["off"] / seconds["on"]


def _search_with_tuning(changes: dict[str, int], search: Callable[[], np.ndarray]) -> np.ndarray:
    """Runs a search with some thresholds changed, and then puts them back."""
    # This fails on a name that is no threshold, which would otherwise turn nothing off.
    usual = {name: getattr(TUNING, name) for name in changes}
    vars(TUNING).update(changes)
    try:
        return search()
    finally:
        vars(TUNING).update(usual)
