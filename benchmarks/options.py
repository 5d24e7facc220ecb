"""Times what a width, terrain, a budget, few bends and alternatives cost, on numpy."""

from __future__ import annotations

import statistics
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core import Path, SlopeCost
from ..core.memory import bytes_needed
from ..core.models import Model
from ..core.movement.movement import Movement
from ..core.planning.alternatives import find_alternatives
from ..core.planning.links import Connection
from ..core.planning.terminals import Terminal
from ..core.progress import NO_PROGRESS
from ..core.routing.router import Router
from .measuring import (
    Job,
    Row,
    Run,
    in_fresh_process,
    measure_run,
    medians,
    on_engine,
    print_table,
    require,
)
from .rasters import LANDSCAPES, far_terminals, hills
from .searches import PATH_FUNCTIONS, far_search, flat_far_terminals, new_router, scikit_search

_SMALL_SIDE = 1000
_LARGE_SIDE = 3000
_CELL_SIZE = 30
_RASTER_NAME = "cloudy, 8 classes"
_SMALL_LAND = f"{_SMALL_SIDE} x {_SMALL_SIDE}, {_RASTER_NAME}"
_LARGE_LAND = f"{_LARGE_SIDE} x {_LARGE_SIDE}, {_RASTER_NAME}"

_MODELS = {"minisum": Model.minisum(), "minimax": Model.ranked()}
_TRAIL = {"max_grade": 10, "neighbours": 32}
# Each with its model, its name, and the keywords for the public function.
_WIDTHS_AND_TERRAIN: tuple[tuple[str, str, dict[str, Any]], ...] = (
    ("minisum", "no option", {}),
    ("minisum", "5 cells wide", {"width": 5 * _CELL_SIZE}),
    ("minisum", "25 cells wide", {"width": 25 * _CELL_SIZE}),
    ("minisum", "100 cells wide", {"width": 100 * _CELL_SIZE}),
    ("minimax", "5 cells wide", {"width": 5 * _CELL_SIZE}),
    ("minisum", "Tobler's slope cost", {"slope_cost": SlopeCost.TOBLER}),
    ("minisum", "r.walk's slope cost", {"slope_cost": SlopeCost.R_WALK}),
    ("minisum", "10% grade, 32 neighbours", _TRAIL),
    ("minimax", "10% grade, 32 neighbours", _TRAIL),
)
_DETOUR_PERCENTS = (10, 25, 50)
_DETOUR_RASTERS = (_RASTER_NAME, "patchy, 8 classes", "cloudy, 100 classes", "cloudy, all distinct")


class _Cost(NamedTuple):
    t_seconds: float
    share_of_t: float
    bytes_a_cell: float


def print_widths_and_terrain(repeats: int) -> None:
    """Prints the time and memory of wide paths, and of paths that mind the heights."""
    values = LANDSCAPES[_RASTER_NAME](_LARGE_SIDE)
    heights = hills(_LARGE_SIDE)

    def measure_row(model: str, name: str, options: dict[str, Any]) -> Row:
        movement = Movement().with_changes(**options)
        needs_heights = bool(movement.rules_needing_heights)
        elevation = heights if needs_heights else None
        cost = _cost(model, values, repeats, cell_size=_CELL_SIZE, elevation=elevation, **options)
        estimate = bytes_needed(1, values.dtype, _MODELS[model], movement, needs_heights)
        memory = f"{cost.bytes_a_cell:.0f} of {estimate:.0f}"
        return [f"{model}, {name}", cost.t_seconds, cost.share_of_t, memory]

    header = [_LARGE_LAND, "T (s)", "Share of T", "Bytes a cell, of estimated"]
    rows = (measure_row(*case) for case in _WIDTHS_AND_TERRAIN)
    print_table("Widths and terrain on numpy", header, rows)


def print_detours(repeats: int) -> None:
    """Prints the time and memory of minimax within a budget of length."""

    def measure_row(raster_name: str) -> Row:
        values = LANDSCAPES[raster_name](_SMALL_SIDE)
        row: Row = [raster_name]
        for percent in _DETOUR_PERCENTS:
            cost = _cost("minimax", values, repeats, max_detour=percent)
            row.append(f"{cost.share_of_t:.1f} T, {cost.bytes_a_cell:.0f} B")
        return row

    columns = [f"`MAX_DETOUR` {percent}" for percent in _DETOUR_PERCENTS]
    header = [f"{_SMALL_SIDE} x {_SMALL_SIDE}", *columns]
    rows = map(measure_row, _DETOUR_RASTERS)
    print_table("A budget for detours on numpy: time, and bytes a cell", header, rows)


def _cost(model: str, values: np.ndarray, repeats: int, **options: Any) -> _Cost:
    """The medians for one path. It takes turns with scikit-image, each in a fresh process."""
    search = partial(PATH_FUNCTIONS[model], values, *far_terminals(values), **options)
    theirs = []
    ours = []
    for _ in range(repeats):
        theirs.append(in_fresh_process(measure_run, scikit_search(values)))
        ours.append(in_fresh_process(_measure_on_numpy, search))
    t_seconds = statistics.median(run.seconds for run in theirs)
    seconds = statistics.median(run.seconds for run in ours)
    peak_bytes = statistics.median(run.peak_bytes for run in ours)
    return _Cost(t_seconds, seconds / t_seconds, peak_bytes / values.size)


def _measure_on_numpy(job: Job) -> Run:
    return measure_run(on_engine("numpy", job))


def print_buildable_lines(repeats: int) -> None:
    """Prints the times of trails, and of lines with limits on their turns and legs."""
    values = LANDSCAPES[_RASTER_NAME](_SMALL_SIDE)
    trail = {"elevation": hills(_SMALL_SIDE), **_TRAIL}
    pipe = {"max_turn": 45, "min_leg": 10 * _CELL_SIZE}
    cases: dict[str, dict[str, Any]] = {
        "10% grade, 32 neighbours": {**trail, "max_cut_fill": None},
        "and `MAX_CUT_FILL` 3": trail,
        "and `HAIRPIN` 300": {**trail, "hairpin": 300},
        "`MAX_TURN` 45, `MIN_LEG` 10 cells": pipe,
        "and 20 bends": {**pipe, "max_bends": 20},
    }

    def measure_row(name: str) -> Row:
        jobs: dict[str, Job] = {"T": scikit_search(values)}
        for model in _MODELS:
            jobs[model] = far_search(model, "numpy", values, cell_size=_CELL_SIZE, **cases[name])
        seconds = medians(jobs, repeats)
        return [name, *(seconds[model] / seconds["T"] for model in _MODELS)]

    title = "Trails, turns and legs on numpy, as a share of T"
    print_table(title, [_SMALL_LAND, *_MODELS], map(measure_row, cases))


def print_straightening(repeats: int) -> None:
    """Prints the time that it takes to straighten a path which has been found already."""
    values = LANDSCAPES[_RASTER_NAME](_LARGE_SIDE)
    bend_limits = {"`STRAIGHTEN`": None, "30 bends": 30}

    def measure_row(model: Model) -> Row:
        _, path = on_engine("numpy", partial(_best_path, values, model))()
        jobs: dict[str, Job] = {"T": scikit_search(values)}
        for name, max_bends in bend_limits.items():
            router = new_router(values, model, max_bends=max_bends, straighten=True)
            jobs[name] = partial(router.shape_line, path.flat_cells, NO_PROGRESS)
        seconds = medians(jobs, repeats)
        shares = [seconds[name] / seconds["T"] for name in bend_limits]
        return [model.name, f"{len(path.flat_cells):,}", seconds["T"], *shares]

    header = [_LARGE_LAND, "Cells", "T (s)", *bend_limits]
    print_table("Straightening alone, as a share of T", header, map(measure_row, _MODELS.values()))


def print_alternatives(repeats: int) -> None:
    """Prints how many times as long as the best path each further option takes."""
    values = LANDSCAPES[_RASTER_NAME](_SMALL_SIDE)

    def measure_row(model: Model) -> Row:
        jobs: dict[str, Job] = {
            "one": on_engine("numpy", partial(_best_path, values, model)),
            "three": on_engine("numpy", partial(_find_three_options, values, model)),
        }
        seconds = medians(jobs, repeats)
        each_alternative = (seconds["three"] - seconds["one"]) / 2
        return [model.name, seconds["one"], each_alternative / seconds["one"]]

    header = [_SMALL_LAND, "One path (s)", "Each alternative, in paths"]
    print_table("Alternative paths on numpy", header, map(measure_row, _MODELS.values()))


def _find_three_options(values: np.ndarray, model: Model) -> None:
    router, best = _best_path(values, model)
    start = Terminal(1, best.flat_cells[:1])
    end = Terminal(2, best.flat_cells[-1:])
    count = 3
    separation = best.straight / 20
    max_overlap = 30  # in percent
    options, _ = find_alternatives(
        router, Connection(start, end, best), count, separation, max_overlap, NO_PROGRESS
    )
    require(len(options) == count, "there are not three options")


def _best_path(values: np.ndarray, model: Model) -> tuple[Router, Path]:
    """The path between the far terminals, and the router that found it."""
    router = new_router(values, model)
    start, end = flat_far_terminals(values)
    cells: Any = router.best_paths(start, [end], NO_PROGRESS)[0]
    return router, router.shape_line(cells, NO_PROGRESS)
