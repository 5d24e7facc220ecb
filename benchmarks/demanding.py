"""Growth, memory and Cancel on the rasters that make class by class work hardest. Needs Linux."""

from __future__ import annotations

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import starmap
from multiprocessing import get_context

import numpy as np

from ..core import maximin_path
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
        (small, _, _), (large, size, wait) = runs
        return [f"{name}; {neighbours}", f"{large / small:.1f}", f"{size:.0f}", wait]

    header = [
        "Maximin, 3162 x 3162; neighbours",
        "Time over 1000 x 1000",
        "Bytes a cell",
        "Longest wait (s)",
    ]
    print_table("The most demanding rasters, on numpy", header, starmap(row, CASES))


def _measure(values: np.ndarray, neighbours: int) -> tuple[float, float, float]:
    search = partial(maximin_path, values, *far_terminals(values), neighbours=neighbours)
    began = clock()
    wait, peak = with_peak(on_engine("numpy", partial(longest_wait, search)))
    return clock() - began, peak / values.size, wait
