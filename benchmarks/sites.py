"""Times many sites: the time must grow with the pairs searched, and a cut-off must save it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core import Progress, TieBreak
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
from .measuring import ENGINES, Row, clock, medians, on_engine, print_table, require
from .rasters import LANDSCAPES
from .searches import flat_far_terminals, new_router

_RASTER_NAME = "cloudy, 8 classes"
_SITE_COUNTS = (500, 2000)
_CELLS_A_SITE = 2000
_NEAR = math.sqrt(4 * _CELLS_A_SITE / math.pi)  # within this, a site has four others on average
_CROWDED_SITE_COUNTS = (500, 5000)
_CROWDED_SIDE = 60
_CUT_OFF_SIDE = 3000


class _Pairs(NamedTuple):
    """Sites on some land, and which of them are to be connected."""

    name: str
    grid: Grid
    model: Model
    starts: list[Terminal]
    ends: list[Terminal]
    pairing: Pairing
    max_distance: float | None = None


def print_many_ends(repeats: int) -> None:
    """Prints how many times as long paths to 100 ends take as the path to one far end."""
    values = LANDSCAPES[_RASTER_NAME](1000)
    start, far_end = flat_far_terminals(values)
    many_ends = [far_end, *np.random.default_rng(1).integers(values.size, size=(99, 1))]
    models = {
        "minisum": Model.minisum(),
        "minimax, class by class": Model.ranked(),
        "minimax, shortest": Model.ranked(tie_break=TieBreak.SHORTEST),
    }

    def find_paths(model: Model, ends: list[np.ndarray]) -> list:
        return new_router(values, model).best_paths(start, ends, NO_PROGRESS)

    def measure_row(name: str) -> Row:
        row: Row = [name]
        for engine in ENGINES:
            to_one = on_engine(engine, partial(find_paths, models[name], [far_end]))
            to_many = on_engine(engine, partial(find_paths, models[name], many_ends))
            require(np.array_equal(to_one()[0], to_many()[0]), f"{name} to the far end")
            seconds = medians({"one": to_one, "many": to_many}, repeats)
            row.append(f"{seconds['many'] / seconds['one']:.1f}")
        return row

    header = [f"1000 x 1000, {_RASTER_NAME}", *ENGINES]
    print_table("One start to 100 ends, over one far pair", header, map(measure_row, models))


def print_many_sites(repeats: int) -> None:
    """Prints the time for each path. Each case runs once, since it is thousands of searches."""
    header = ["Pairing", "Model", "Starts", "Paths", "Seconds", "ms a path", "Cancel (s)"]
    rows = (on_engine("numpy", partial(_measure_pairs, pairs))() for pairs in _cases())
    print_table("Many sites on numpy", header, rows)


def _cases() -> Iterator[_Pairs]:
    """Sites at one density on land that grows with them, and then crowded onto a small raster."""
    for name, pairing, max_distance in (
        ("pairs within `MAX_DISTANCE`", Pairing.EVERY_PAIR, _NEAR),
        ("best other start", Pairing.BEST_END, None),
    ):
        for model in (Model.minisum(), Model.ranked()):
            for count in _SITE_COUNTS:
                grid = _new_grid(round(math.sqrt(count * _CELLS_A_SITE)))
                starts = _random_sites(grid, count, seed=1)
                yield _Pairs(name, grid, model, starts, [], pairing, max_distance)
    for count in _CROWDED_SITE_COUNTS:
        name = f"best end, on {_CROWDED_SIDE} x {_CROWDED_SIDE} cells"
        grid = _new_grid(_CROWDED_SIDE)
        starts = _random_sites(grid, count, seed=1)
        ends = _random_sites(grid, count, seed=2)
        yield _Pairs(name, grid, Model.minisum(), starts, ends, Pairing.BEST_END)


def _measure_pairs(pairs: _Pairs) -> Row:
    connections = []

    def connect(progress: Progress) -> None:
        router = Router(pairs.grid, pairs.model, Engine(), progress)
        links = connect_terminals(
            router, pairs.starts, pairs.ends, pairs.pairing, progress, pairs.max_distance
        )
        connections.extend(connections_among(links))

    began = clock()
    wait = longest_wait(connect)
    seconds = clock() - began
    counts = [f"{len(pairs.starts):,}", f"{len(connections):,}"]
    return [pairs.name, pairs.model.name, *counts, seconds, 1000 * seconds / len(connections), wait]


def print_cut_off_surface(repeats: int) -> None:
    """Prints the time of an accumulated cost that stops early, as a share of the whole's."""
    grid = _new_grid(_CUT_OFF_SIDE)
    middle = np.array([grid.values.size // 2 + grid.columns // 2], np.int64)

    def accumulate(max_cost: float) -> np.ma.MaskedArray:
        new_grid = Grid(grid.land)  # so that no run gains by what an earlier one cached
        return accumulated_cost(new_grid, middle, Engine(), NO_PROGRESS, farthest=max_cost)

    sums = on_engine("numpy", partial(accumulate, math.inf))().compressed()
    jobs = {
        percent: on_engine("numpy", partial(accumulate, np.percentile(sums, percent)))
        for percent in (100, 10, 1)
    }
    seconds = medians(jobs, repeats)
    rows = ([f"{percent}%", seconds[percent] / seconds[100]] for percent in (10, 1))
    size = f"{_CUT_OFF_SIDE} x {_CUT_OFF_SIDE}"
    header = [f"Cells within `MAX_COST`, of {size}", "Share of the whole surface's time"]
    print_table("Accumulated cost with a cut-off, on numpy", header, rows)


def _new_grid(side: int) -> Grid:
    return Grid(Land.from_array(LANDSCAPES[_RASTER_NAME](side)))


def _random_sites(grid: Grid, count: int, seed: int) -> list[Terminal]:
    cells = np.random.default_rng(seed).integers(grid.values.size, size=(count, 1))
    return list(map(Terminal, range(count), cells))
