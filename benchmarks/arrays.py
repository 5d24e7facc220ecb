"""Times the three paths from an array, as a share of T."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from skimage.measure import label

from ..core import Path
from . import real
from .measuring import ENGINES, Job, Row, medians, print_table, require
from .rasters import FEW_CLASSES, HARD_SHAPES, LANDSCAPES, RASTERS, TIED_SHAPES, far_terminals
from .searches import PATH_FUNCTIONS, far_search, scikit_search

_WARM_UP_SIDE = 99
_TENFOLD_SIDES = ((1000, 3162), (3162, 10_000))


def print_landscapes(repeats: int) -> None:
    """Prints the times on ordinary land, on both engines."""
    print_shares_of_t("Landscapes", LANDSCAPES, 3000, repeats, ENGINES)


def print_hard_shapes(repeats: int) -> None:
    """Prints the times on mazes, noise and terrain, after ordinary land of the same size."""
    print_shares_of_t("Hard shapes", [*FEW_CLASSES, *HARD_SHAPES], 1000, repeats)


def print_shares_of_t(
    title: str,
    raster_names: Iterable[str],
    side: int,
    repeats: int,
    engines: Sequence[str] = ("numpy",),
) -> None:
    """Prints a row for each of some `RASTERS`, with a column for each engine and model."""
    columns = [f"{model}, {engine}" for engine in engines for model in PATH_FUNCTIONS]
    rows = ([name, *_shares_of_t(RASTERS[name](side), engines, repeats)] for name in raster_names)
    print_table(f"{title}, as a share of T", [f"{side} x {side}", "T (s)", *columns], rows)


def print_tied_shapes(repeats: int) -> None:
    """Prints the times on surfaces where many routes tie, with eight neighbours and with four."""
    rows = (
        [f"{name}; {neighbours}", *_shares_of_t(make_raster(1000), ["numpy"], repeats, neighbours)]
        for name, make_raster in TIED_SHAPES.items()
        for neighbours in (8, 4)
    )
    header = ["1000 x 1000; neighbours", "T (s)", *PATH_FUNCTIONS]
    print_table("Surfaces full of ties on numpy, as a share of T", header, rows)


def print_real_rasters(repeats: int) -> None:
    """Prints the times on those third-party rasters that are at hand."""
    rows = (
        [name, *_shares_of_t(values, ["numpy"], repeats)]
        for name, values in real.tiled_rasters(1000)
    )
    title = f"The real rasters found in {real.FOLDER}, on numpy, as a share of T"
    print_table(title, ["Tiled to 1000 x 1000", "T (s)", *PATH_FUNCTIONS], rows)


def print_growth(repeats: int) -> None:
    """Prints how many times as long each path takes on ten times the cells."""
    rows = (_growth_row(name, *sides, repeats) for name in FEW_CLASSES for sides in _TENFOLD_SIDES)
    header = ["Raster", *PATH_FUNCTIONS]
    print_table("Growth of time for ten times the cells, on numpy", header, rows)


def _growth_row(raster_name: str, small_side: int, large_side: int, repeats: int) -> Row:
    jobs = {}
    for side in (small_side, large_side):
        values = LANDSCAPES[raster_name](side)
        for model in PATH_FUNCTIONS:
            jobs[model, side] = far_search(model, "numpy", values)
    seconds = medians(jobs, repeats)
    row: Row = [f"{raster_name}, side {small_side} to {large_side}"]
    for model in PATH_FUNCTIONS:
        row.append(f"{seconds[model, large_side] / seconds[model, small_side]:.1f}")
    return row


def _shares_of_t(
    values: np.ndarray, engines: Sequence[str], repeats: int, neighbours: int = 8
) -> list[float]:
    """T in seconds, and then each engine's time for each model over it. All paths are checked."""
    # scikit-image and the flood fill pass between NoData cells that touch at a corner.
    movement = {"neighbours": neighbours, "squeeze": True}
    ours: dict[str, Job] = {}
    for engine in engines:
        for model in PATH_FUNCTIONS:
            # numba loads its kernels for each type of value, which no timed run should pay for.
            far_search(model, engine, np.ones((_WARM_UP_SIDE, _WARM_UP_SIDE), values.dtype))()
            ours[f"{model}, {engine}"] = far_search(model, engine, values, **movement)
    paths: dict[str, Any] = {}
    jobs = {"T": scikit_search(values, neighbours=neighbours), **ours}
    seconds = medians(jobs, repeats, results=paths)

    _, scikit_sum = paths.pop("T")
    for key, path in paths.items():
        require(np.array_equal(path.cells, paths[f"{path.model}, numpy"].cells), key)
    require(math.isclose(paths["minisum, numpy"].sum_value, scikit_sum), "minisum")
    _check_worst_value(values, paths["minimax, numpy"], neighbours)
    _check_worst_value(values, paths["maximin, numpy"], neighbours)
    return [seconds["T"], *(seconds[key] / seconds["T"] for key in ours)]


def _check_worst_value(values: np.ndarray, path: Path, neighbours: int) -> None:
    """Checks by flood fill that land better than the path's worst does not join the terminals."""
    is_better = values > path.min_value if path.suitability else values < path.max_value
    regions = label(is_better, connectivity=2 if neighbours == 8 else 1)
    start, end = far_terminals(values)
    are_joined = regions[start] != 0 and regions[start] == regions[end]
    require(not are_joined, f"{path.model}'s worst value")
