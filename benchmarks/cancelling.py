"""How long Cancel can be kept waiting."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..core import Progress
from .measuring import ENGINES, Row, clock, on_engine, print_table
from .rasters import RASTERS, far_terminals
from .searches import PATH_FUNCTIONS

_SIDE = 7000
_WARM_UP_SIDE = 99
_RASTER_NAMES = ("cloudy, 8 classes", "cloudy, all distinct", "white noise, all distinct")
_COLUMNS = [(engine, model) for engine in ENGINES for model in ("minisum", "minimax")]


def print_longest_waits(repeats: int) -> None:
    """Prints the longest wait on each raster, by model and engine. Each search runs only once."""
    header = [f"{_SIDE} x {_SIDE}", *(f"{model}, {engine}" for engine, model in _COLUMNS)]
    rows = map(_measure_row, _RASTER_NAMES)
    print_table("The longest time between two chances to cancel, in seconds", header, rows)


def longest_wait(search: Callable[..., object]) -> float:
    """Runs a search, and returns the most seconds for which it did not ask whether to cancel.

    The search must take the keyword `progress`.
    """
    times = [clock()]

    def is_cancelled() -> bool:
        times.append(clock())
        return False

    search(progress=Progress(is_cancelled=is_cancelled))
    times.append(clock())
    return float(np.diff(times).max())


def _measure_row(raster_name: str) -> Row:
    values = RASTERS[raster_name](_SIDE)
    corner = values[:_WARM_UP_SIDE, :_WARM_UP_SIDE]
    corner_end = (_WARM_UP_SIDE - 1, _WARM_UP_SIDE - 1)
    row: Row = [raster_name]
    for engine, model in _COLUMNS:
        # numba compiles once, and cannot be interrupted.
        on_engine(engine, partial(PATH_FUNCTIONS[model], corner, (0, 0), corner_end))()
        search = partial(PATH_FUNCTIONS[model], values, *far_terminals(values))
        row.append(on_engine(engine, partial(longest_wait, search))())
    return row
