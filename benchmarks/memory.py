"""Measures the peak memory from an array to a path, with each search in a process of its own."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from .measuring import ENGINES, Job, Row, in_fresh_process, measure_run, print_table
from .rasters import LANDSCAPES
from .searches import PATH_FUNCTIONS, far_search, scikit_search

_SIDE = 3000
_WARM_UP_SIDE = 300
_PEER = "scikit-image"


def print_peak_memory(
    repeats: int, raster_names: Iterable[str] = LANDSCAPES, engines: Sequence[str] = ENGINES
) -> None:
    """Prints the bytes a cell of each model and engine. Each search runs only once."""
    columns = [(model, engine) for engine in engines for model in PATH_FUNCTIONS]

    def measure_row(raster_name: str) -> Row:
        values = LANDSCAPES[raster_name](_SIDE)
        row: Row = [raster_name]
        for model, engine in [(_PEER, ""), *columns]:
            row.append(f"{in_fresh_process(_bytes_a_cell, values, model, engine):.0f}")
        return row

    header = [f"{_SIDE} x {_SIDE}", _PEER, *(f"{model}, {engine}" for model, engine in columns)]
    rows = map(measure_row, raster_names)
    print_table("Peak memory above the input, in bytes a cell", header, rows)


def _bytes_a_cell(values: np.ndarray, model: str, engine: str) -> float:
    def search_across(land: np.ndarray) -> Job:
        return scikit_search(land) if model == _PEER else far_search(model, engine, land)

    search_across(values[:_WARM_UP_SIDE, :_WARM_UP_SIDE])()  # loads the engine
    return measure_run(search_across(values)).peak_bytes / values.size
