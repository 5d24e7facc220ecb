"""What each strategy of the class-by-class solver saves, on numpy."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import starmap

import numpy as np

from ..core import minimax_path
from ..core.tuning import TUNING
from .measuring import clock, medians, on_engine, print_table, require
from .rasters import RASTERS, far_terminals
from .real import tiled_rasters

_NEVER, _SIDE, _ROAD = 10**9, 1000, "distance to a road"
# Each with the tuning that turns it off, and the raster that needs it most.
_STRATEGIES = (
    ("Small openings", {"small_opening": 0}, "cloudy, all distinct"),
    ("Listed openings", {"listed_opening": -_NEVER}, "distance to a road at 45°"),
    ("Broad openings", {"listed_opening": _NEVER}, "cloudy, 8 classes"),
    ("Long shores", {"long_shore": _NEVER}, "cloudy, 30 classes"),
    ("Thin fronts in plain Python", {"thin_front": 0}, "Salt Spring habitat, repeated"),
    ("Settling the ends unlisted", {"unlisted_cells": _NEVER}, "uniform"),
    ("Tracts", {"tract_cells": 0}, "cloudy, 256 classes"),
    ("Walls", {"wall_arcs": _NEVER, "loose_wall_arcs": _NEVER}, _ROAD),
    ("Causeways", {"maze_share": _NEVER}, "serpentine, all distinct"),
    ("Flooding speckled land", {"speckled_classes": 0}, "white noise, 2 classes"),
)


def savings(repeats: int) -> None:
    suitable = {**dict(tiled_rasters(_SIDE)), _ROAD: RASTERS[_ROAD](_SIDE)}

    def row(name: str, changes: dict[str, int], raster: str) -> list[object]:
        values, paths = suitable.get(raster), dict[str, np.ndarray]()
        values = RASTERS[raster](_SIDE) if values is None else -values
        search = on_engine("numpy", lambda: minimax_path(values, *far_terminals(values)).cells)
        jobs: dict[str, Callable[[], object]] = {
            "on": search,
            "off": partial(_tuned, changes, search),
        }
        on, off = medians(jobs, repeats, clock, paths).values()
        require(np.array_equal(paths["on"], paths["off"]), name)
        return [name, raster, off / on]

    header = ["Strategy", "1000 x 1000", "Time without it, over time with it"]
    at_hand = (one for one in _STRATEGIES if one[2] in {*RASTERS, *suitable})
    print_table("The solver's strategies", header, starmap(row, at_hand))


def _tuned(changes: dict[str, int], search: Callable[[], np.ndarray]) -> np.ndarray:
    usual = replace(TUNING)
    vars(TUNING).update(changes)
    try:
        return search()
    finally:
        vars(TUNING).update(vars(usual))
