"""How long Cancel can be kept waiting."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..core import Progress
from .arrays import MODELS
from .measuring import ENGINES, clock, on_engine, print_table
from .rasters import LANDSCAPES, far_terminals


def longest_waits(repeats: int) -> None:
    columns = [(engine, name) for engine in ENGINES for name in ("minisum", "minimax")]

    def row(raster: str) -> list[object]:
        values = LANDSCAPES[raster](7000)
        waits = []
        for engine, name in columns:
            search = partial(MODELS[name], values, *far_terminals(values))
            corner = partial(MODELS[name], values[:99, :99], (0, 0), (98, 98))
            on_engine(engine, corner)()  # numba compiles once, and cannot be interrupted
            waits.append(on_engine(engine, partial(longest_wait, search))())
        return [raster, *waits]

    header = ["7000 x 7000", *(f"{name}, {engine}" for engine, name in columns)]
    rows = map(row, ("cloudy, 8 classes", "cloudy, all distinct"))
    print_table("The longest time between two chances to cancel, in seconds", header, rows)


def longest_wait(search: Callable[..., object]) -> float:
    times = [clock()]

    def is_cancelled() -> bool:
        times.append(clock())
        return False

    search(progress=Progress(is_cancelled=is_cancelled))
    return float(np.diff([*times, clock()]).max())
