"""Growth, memory and Cancel on the rasters that make class by class work hardest. Needs Linux."""

from __future__ import annotations

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

from ..core import maximin_path
from .cancelling import longest_wait
from .measuring import clock, on_engine, print_table
from .memory import with_peak
from .rasters import RASTERS, far_terminals

NAMES = (
    "terrain, 250 levels",
    "white noise, 3 classes",
    "white noise, 100 classes",
    "distance to a road",
    "distance to streets",
    "distance to a point",
    "ramp in whole steps",
    "distance to a road at 45°",
)


def growth_memory_and_waits(repeats: int) -> None:
    def row(name: str) -> list[object]:
        runs = []
        for side in (1000, 3162):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                runs.append(pool.submit(_measure, RASTERS[name](side)).result())
        (small, _, _), (large, size, wait) = runs
        return [name, f"{large / small:.1f}", f"{size:.0f}", wait]

    header = ["Maximin, 3162 x 3162", "Time over 1000 x 1000", "Bytes a cell", "Longest wait (s)"]
    print_table("The most demanding rasters, on numpy", header, map(row, NAMES))


def _measure(values: np.ndarray) -> tuple[float, float, float]:
    search = partial(maximin_path, values, *far_terminals(values))
    began = clock()
    wait, peak = with_peak(on_engine("numpy", partial(longest_wait, search)))
    return clock() - began, peak / values.size, wait
