"""Growth, memory and Cancel on the rasters that make class by class work hardest. Needs Linux."""

from __future__ import annotations

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import starmap
from multiprocessing import get_context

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
from .measuring import clock, on_engine, print_table
from .memory import with_peak
from .rasters import RASTERS, far_terminals

# Each with its number of neighbours.
CASES = (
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


def growth_memory_and_waits(repeats: int) -> None:
    def row(name: str, neighbours: int) -> list[object]:
        runs = []
        for side in (1000, 3162):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                runs.append(pool.submit(_measure, RASTERS[name](side), neighbours).result())
        (small, *_), (large, size, checked, wait) = runs
        return [
            f"{name}; {neighbours}",
            f"{large / small:.1f}",
            f"{size:.0f} of {checked:.0f}",
            wait,
        ]

    header = [
        "Maximin, 3162 x 3162; neighbours",
        "Time over 1000 x 1000",
        "Bytes a cell, of those checked",
        "Longest wait (s)",
    ]
    print_table("The most demanding rasters, on numpy", header, starmap(row, CASES))


def _measure(values: np.ndarray, neighbours: int) -> tuple[float, ...]:
    sources, goal = np.array(far_terminals(values))[:, None] @ (len(values), 1)
    reserved = [0.0]

    def search(progress: Progress) -> None:
        grid = Grid(Land.from_array(values), Movement(neighbours))
        router = Router(grid, Model.ranked(True), Engine(reserve=reserved.append), progress)
        router.best_paths(sources, [goal], progress)

    began = clock()
    wait, peak = with_peak(on_engine("numpy", partial(longest_wait, search)))
    checked = bytes_needed(values.size, values.dtype, Model.ranked(True)) + max(reserved)
    return clock() - began, peak / values.size, checked / values.size, wait
