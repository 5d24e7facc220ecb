"""Thousands of sites: time must grow with the pairs searched, and a cut-off must save it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..core import Progress
from ..core.land.land import Land
from ..core.models import Model
from ..core.movement.grid import Grid
from ..core.planning.links import connections_among
from ..core.planning.pairing import Pairing, connect_terminals
from ..core.planning.surfaces import accumulated_cost
from ..core.planning.terminals import Terminal
from ..core.progress import NO_PROGRESS
from ..core.routing.router import Router
from ..core.search.engines import Engine
from .cancelling import longest_wait
from .measuring import clock, medians, on_engine, print_table
from .rasters import LANDSCAPES

_CELLS_A_SITE = 2000
_NEAR = math.sqrt(4 * _CELLS_A_SITE / math.pi)  # within this, a site has four others on average


def many_sites(repeats: int) -> None:
    """One run each, since a run is thousands of searches."""

    def near(name: str, model: Model, pairing: Pairing, count: int, cut_off: bool) -> list[object]:
        grid = _grid(round(math.sqrt(count * _CELLS_A_SITE)))
        return _row(
            name, grid, model, _sites(grid, count, 1), [], pairing, _NEAR if cut_off else None
        )

    def crowded(count: int) -> list[object]:
        grid = _grid(60)
        sides = _sites(grid, count, 1), _sites(grid, count, 2)
        return _row(
            "best end, on 60 x 60 cells", grid, Model.minisum(), *sides, Pairing.BEST_END, None
        )

    jobs: list[Callable[[], list[object]]] = [
        partial(near, name, model, pairing, count, cut_off)
        for name, pairing, cut_off in (
            ("pairs within `MAX_DISTANCE`", Pairing.EVERY_PAIR, True),
            ("best other start", Pairing.BEST_END, False),
        )
        for model in (Model.minisum(), Model.ranked())
        for count in (500, 2000)
    ]
    jobs += [partial(crowded, count) for count in (500, 5000)]
    header = ["Pairing", "Model", "Starts", "Paths", "Seconds", "ms a path", "Cancel (s)"]
    print_table("Many sites on numpy", header, (on_engine("numpy", job)() for job in jobs))


def cut_off_surface(repeats: int) -> None:
    grid = _grid(3000)
    middle = np.array([grid.values.size // 2 + grid.columns // 2])

    def surface(dearest: float) -> np.ma.MaskedArray:
        return accumulated_cost(Grid(grid.land), middle, Engine(), NO_PROGRESS, farthest=dearest)

    sums = on_engine("numpy", partial(surface, math.inf))().compressed()
    jobs = {share: partial(surface, np.quantile(sums, share / 100)) for share in (100, 10, 1)}
    seconds = medians({key: on_engine("numpy", job) for key, job in jobs.items()}, repeats, clock)
    rows = ([f"{share}%", seconds[share] / seconds[100]] for share in (10, 1))
    header = ["Cells within `MAX_COST`, of 3000 x 3000", "Share of the whole surface's time"]
    print_table("Accumulated cost with a cut-off, on numpy", header, rows)


def _grid(side: int) -> Grid:
    return Grid(Land.from_array(LANDSCAPES["cloudy, 8 classes"](side)))


def _sites(grid: Grid, count: int, seed: int) -> list[Terminal]:
    cells = np.random.default_rng(seed).integers(grid.values.size, size=(count, 1))
    return list(map(Terminal, range(count), cells))


def _row(
    name: str,
    grid: Grid,
    model: Model,
    starts: list[Terminal],
    ends: list[Terminal],
    pairing: Pairing,
    distance: float | None,
) -> list[object]:
    paths = []

    def run(progress: Progress) -> None:
        router = Router(grid, model, Engine(), progress)
        paths.extend(
            connections_among(connect_terminals(router, starts, ends, pairing, progress, distance))
        )

    start = clock()
    wait = longest_wait(run)
    seconds = clock() - start
    counts = (f"{len(some):,}" for some in (starts, paths))
    return [name, model.name, *counts, seconds, 1000 * seconds / len(paths), wait]
