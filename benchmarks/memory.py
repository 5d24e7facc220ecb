"""Peak memory from an array to a path, each search in a process of its own. Needs Linux."""

from __future__ import annotations

import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from skimage.graph import route_through_array

from .arrays import MODELS
from .measuring import ENGINES, Result, on_engine, print_table
from .rasters import LANDSCAPES, far_terminals


def peak_memory(repeats: int) -> None:
    columns = [("numpy", "scikit-image"), *((one, name) for one in ENGINES for name in MODELS)]

    def row(name: str) -> list[object]:
        values, cells = LANDSCAPES[name](3000), []
        for engine, function in columns:
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                cells.append(f"{pool.submit(_bytes_a_cell, values, engine, function).result():.0f}")
        return [name, *cells]

    header = ["3000 x 3000", "scikit-image", *(f"{name}, {one}" for one, name in columns[1:])]
    print_table("Peak memory above the input, in bytes a cell", header, map(row, LANDSCAPES))


def _bytes_a_cell(values: np.ndarray, engine: str, name: str) -> float:
    function = MODELS.get(name, route_through_array)
    corner = values[:300, :300]
    on_engine(engine, partial(function, corner, *far_terminals(corner)))()  # loads the engine
    terminals = far_terminals(values)
    return with_peak(partial(function, values, *terminals))[1] / values.size


def with_peak(job: Callable[[], Result]) -> tuple[Result, int]:
    """A job's result, and the most bytes that it added to this process."""
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = _status("VmRSS")
    return job(), _status("VmHWM") - before


def _status(name: str) -> int:
    (kilobytes,) = re.findall(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) * 1024
