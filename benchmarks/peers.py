"""Times minisum against the fastest libraries for Python, all of which are compiled."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import dijkstra3d
import numpy as np
import pyastar2d

from ..core import Path
from ..core.land.land import Land
from ..core.models import Model
from ..core.movement.grid import Grid
from . import pyorps, real
from .measuring import ENGINES, Job, Row, medians, print_table, require
from .rasters import FEW_CLASSES, LANDSCAPES, far_terminals
from .searches import far_search, scikit_search

_SIDE = 3000
_PEERS = ("dijkstra3d", "pyastar2d")
# The diagonals of pyorps also weigh the two cells beside them, so its path is only near the best.
_MOST_PYORPS_EXCESS = 1.05


def print_against_fastest_libraries(repeats: int) -> None:
    """Prints our time on each engine over that of each library."""
    header = [
        f"{_SIDE} x {_SIDE}",
        *(f"{engine} / {peer}" for peer in _PEERS for engine in ENGINES),
        "Their sum-cost",
        *(f"{engine} / pyorps" for engine in ENGINES),
    ]
    rows = (_measure_row(name, repeats) for name in FEW_CLASSES)
    print_table("Minisum against the fastest libraries", header, rows)
    print_frederick_against_dijkstra3d(repeats)


def print_frederick_against_dijkstra3d(repeats: int) -> None:
    """Prints our time on real land cover, if that is at hand."""
    values = real.mirrored_frederick(_SIDE)
    if values is None:
        return
    jobs: dict[str, Job] = {
        "ours": far_search("minisum", "numpy", values),
        "dijkstra3d": partial(dijkstra3d.dijkstra, values, *far_terminals(values), connectivity=8),
        "T": scikit_search(values),
    }
    paths: dict[str, Any] = {}
    seconds = medians(jobs, repeats, results=paths)
    _, scikit_sum = paths["T"]
    require(math.isclose(paths["ours"].sum_value, scikit_sum), "minisum on Frederick")
    ratios = [seconds["ours"] / seconds[peer] for peer in ("dijkstra3d", "T")]
    header = [f"{_SIDE} x {_SIDE}", "numpy / dijkstra3d", "numpy / T"]
    print_table("Minisum on real land cover", header, [["Frederick, mirrored", *ratios]])


def _measure_row(raster_name: str, repeats: int) -> Row:
    values = LANDSCAPES[raster_name](_SIDE).astype(np.float32)
    start, end = far_terminals(values)
    ours = {engine: far_search("minisum", engine, values) for engine in ENGINES}
    peers = {
        "dijkstra3d": partial(dijkstra3d.dijkstra, values, start, end, connectivity=8),
        "pyastar2d": partial(pyastar2d.astar_path, values, start, end, allow_diagonal=True),
    }
    our_sums = {search().sum_value for search in ours.values()}
    require(len(our_sums) == 1, f"the engines on {raster_name}")
    our_sum = our_sums.pop()
    their_sum = min(_sum_cost(values, np.array(search(), np.int64)) for search in peers.values())
    require(their_sum >= our_sum, f"a peer found a cheaper path on {raster_name}")

    seconds = medians({**ours, **peers}, repeats)
    pyorps_seconds, pyorps_cells = pyorps.time_search(values, start, end, repeats)
    pyorps_sum = _sum_cost(values, pyorps_cells)
    require(our_sum <= pyorps_sum < _MOST_PYORPS_EXCESS * our_sum, f"pyorps on {raster_name}")
    return [
        raster_name,
        *(seconds[engine] / seconds[peer] for peer in _PEERS for engine in ENGINES),
        f"{their_sum / our_sum - 1:+.0%}",
        *(seconds[engine] / pyorps_seconds for engine in ENGINES),
    ]


def _sum_cost(values: np.ndarray, cells: np.ndarray) -> float:
    """The sum of value x true length along a peer's path, whose rows begin with (row, column)."""
    flat_cells = cells[:, 0] * values.shape[1] + cells[:, 1]
    return Path(Grid(Land.from_array(values)), flat_cells, Model.minisum()).sum_value
