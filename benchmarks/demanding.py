"""Growth, memory and Cancel on the rasters that make class by class work hardest."""

from __future__ import annotations

from itertools import starmap
from typing import NamedTuple

import numpy as np

from ..core import Progress
from ..core.land.land import Land
from ..core.memory import bytes_needed
from ..core.models import Model
from ..core.movement.grid import Grid
from ..core.movement.movement import Movement
from ..core.routing.router import Router
from ..core.search.engines import Engine
from .cancelling import longest_wait
from .measuring import Row, in_fresh_process, measure_run, on_engine, print_table
from .rasters import RASTERS
from .searches import flat_far_terminals

_SMALL_SIDE = 1000
_LARGE_SIDE = 3162  # for ten times the cells
_MAXIMIN = Model.ranked(suitability=True)
# Each raster's name, with the number of neighbours.
_CASES = (
    ("terrain, 250 levels", 8),
    ("white noise, 2 classes", 4),
    ("white noise, 3 classes", 8),
    ("white noise, 5 classes", 8),
    ("white noise, 8 classes", 8),
    ("white noise, 100 classes", 8),
    ("distance to a road", 8),
    ("distance to a road at 45°", 8),
    ("distance to streets", 8),
    ("distance to streets", 4),
    ("distance to a point", 8),
    ("ramp in whole steps", 8),
    ("diagonal ridges", 8),
)


class _Demands(NamedTuple):
    seconds: float
    used_bytes: float  # for each cell, as is the next
    checked_bytes: float  # the most that a run makes sure is free: its estimate, and any for ties
    longest_wait: float  # in seconds, between two chances to cancel


def print_demanding_rasters(repeats: int) -> None:
    """Prints a row for each raster. Each search runs only once."""
    header = [
        f"Maximin, {_LARGE_SIDE} x {_LARGE_SIDE}; neighbours",
        f"Time over {_SMALL_SIDE} x {_SMALL_SIDE}",
        "Bytes a cell, of those checked",
        "Longest wait (s)",
    ]
    print_table("The most demanding rasters, on numpy", header, starmap(_measure_row, _CASES))


def _measure_row(raster_name: str, neighbours: int) -> Row:
    make_raster = RASTERS[raster_name]
    small = in_fresh_process(_measure_search, make_raster(_SMALL_SIDE), neighbours)
    large = in_fresh_process(_measure_search, make_raster(_LARGE_SIDE), neighbours)
    return [
        f"{raster_name}; {neighbours}",
        f"{large.seconds / small.seconds:.1f}",
        f"{large.used_bytes:.0f} of {large.checked_bytes:.0f}",
        large.longest_wait,
    ]


def _measure_search(values: np.ndarray, neighbours: int) -> _Demands:
    start, end = flat_far_terminals(values)
    reserved_bytes = [0.0]
    waits = []

    def search(progress: Progress) -> None:
        grid = Grid(Land.from_array(values), Movement(neighbours))
        router = Router(grid, _MAXIMIN, Engine(reserve=reserved_bytes.append), progress)
        router.best_paths(start, [end], progress)

    run = measure_run(on_engine("numpy", lambda: waits.append(longest_wait(search))))
    checked_bytes = bytes_needed(values.size, values.dtype, _MAXIMIN) + max(reserved_bytes)
    return _Demands(
        run.seconds, run.peak_bytes / values.size, checked_bytes / values.size, waits[0]
    )
