"""What a width, few bends, terrain and alternatives cost, on numpy. Needs Linux."""

from __future__ import annotations

import statistics
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
from skimage.graph import route_through_array

from ..core import minimax_path, minisum_path
from ..core.land.land import Land
from ..core.memory import bytes_needed
from ..core.models import Model
from ..core.movement.grid import Grid
from ..core.movement.movement import Movement
from ..core.planning.alternatives import find_alternatives
from ..core.planning.links import Connection
from ..core.planning.terminals import Terminal
from ..core.progress import NO_PROGRESS
from ..core.routing.router import Router
from ..core.search.engines import Engine
from .measuring import clock, medians, on_engine, print_table, require
from .memory import with_peak
from .rasters import LANDSCAPES, far_terminals, hills

_SIDE, _CELL = 3000, 30
_MODELS = (Model.minisum(), Model.ranked())
_TRAIL = {"max_grade": 10, "neighbours": 32}
_JOBS: dict[str, tuple[Callable[..., Any], dict[str, Any]]] = {
    "minisum, no option": (minisum_path, {}),
    "minisum, 5 cells wide": (minisum_path, {"width": 5 * _CELL}),
    "minisum, 25 cells wide": (minisum_path, {"width": 25 * _CELL}),
    "minisum, 100 cells wide": (minisum_path, {"width": 100 * _CELL}),
    "class by class, 5 cells wide": (minimax_path, {"width": 5 * _CELL}),
    "minisum, Tobler's slope cost": (minisum_path, {"slope_cost": 2}),
    "minisum, r.walk's slope cost": (minisum_path, {"slope_cost": 3}),
    "minisum, 10% grade, 32 neighbours": (minisum_path, _TRAIL),
    "class by class, 10% grade, 32 neighbours": (minimax_path, _TRAIL),
}


def widths_and_terrain(repeats: int) -> None:
    values, heights = LANDSCAPES["cloudy, 8 classes"](_SIDE), hills(_SIDE)
    terminals = far_terminals(values)
    peer = partial(route_through_array, values, *terminals)

    def row(name: str) -> list[object]:
        function, options = _JOBS[name]
        rules = Movement().with_changes(**options)
        ground = heights if rules.rules_needing_heights else None
        job = partial(function, values, *terminals, cell_size=_CELL, elevation=ground, **options)
        # The two take turns, so that a busy spell slows them alike.
        runs = [(_alone(peer)[0], *_alone(job)) for _ in range(repeats)]
        t, seconds, peak = map(statistics.median, zip(*runs))
        model = Model(ordinal=function is not minisum_path)
        estimate = bytes_needed(1, np.uint8, model, rules, bool(rules.rules_needing_heights))
        return [name, t, seconds / t, f"{peak / values.size:.0f} of {estimate:.0f}"]

    header = ["3000 x 3000, cloudy, 8 classes", "T (s)", "Share of T", "Bytes a cell, of estimated"]
    print_table("Widths and terrain on numpy", header, map(row, _JOBS))


def detours(repeats: int) -> None:
    def row(name: str) -> list[object]:
        values = LANDSCAPES[name](1000)
        terminals, cells = far_terminals(values), []
        peer = partial(route_through_array, values, *terminals)
        for percent in (10, 25, 50):
            job = partial(minimax_path, values, *terminals, max_detour=percent)
            runs = [(_alone(peer)[0], *_alone(job)) for _ in range(repeats)]
            t, seconds, peak = map(statistics.median, zip(*runs))
            cells.append(f"{seconds / t:.1f} T, {peak / values.size:.0f} B")
        return [name, *cells]

    names = [
        "cloudy, 8 classes",
        "patchy, 8 classes",
        "cloudy, 100 classes",
        "cloudy, all distinct",
    ]
    header = ["1000 x 1000", "`MAX_DETOUR` 10", "25", "50"]
    print_table("A budget for detours on numpy: time, and bytes a cell", header, map(row, names))


def buildable_lines(repeats: int) -> None:
    values, heights = LANDSCAPES["cloudy, 8 classes"](1000), hills(1000)
    terminals, trail = far_terminals(values), {"elevation": heights, **_TRAIL}
    pipe = {"max_turn": 45, "min_leg": 10 * _CELL}
    jobs: dict[str, dict[str, Any]] = {
        "10% grade, 32 neighbours": {**trail, "max_cut_fill": None},
        "and `MAX_CUT_FILL` 3": trail,
        "and `HAIRPIN` 300": {**trail, "hairpin": 300},
        "`MAX_TURN` 45, `MIN_LEG` 10 cells": pipe,
        "and 20 bends": {**pipe, "max_bends": 20},
    }

    def row(name: str) -> list[object]:
        runs: list[Callable[[], object]] = [partial(route_through_array, values, *terminals)]
        for function in (minisum_path, minimax_path):
            job = partial(function, values, *terminals, cell_size=_CELL, **jobs[name])
            runs.append(on_engine("numpy", job))
        t, *seconds = medians(dict(enumerate(runs)), repeats, clock).values()
        return [name, *(one / t for one in seconds)]

    header = ["1000 x 1000, cloudy, 8 classes", "minisum", "minimax"]
    print_table("Trails, turns and legs on numpy, as a share of T", header, map(row, jobs))


def straightening(repeats: int) -> None:
    values = LANDSCAPES["cloudy, 8 classes"](_SIDE)
    peer = partial(route_through_array, values, *far_terminals(values))

    def row(model: Model) -> list[object]:
        routers = [_router(values, model, max_bends=most, straighten=True) for most in (None, 30)]
        cells = on_engine("numpy", partial(_best, values, model))()[1].flat_cells
        jobs = [peer, *(partial(router.shape_line, cells, NO_PROGRESS) for router in routers)]
        t, *seconds = medians(dict(enumerate(jobs)), repeats, clock).values()
        return [model.name, f"{len(cells):,}", t, *(one / t for one in seconds)]

    header = ["3000 x 3000, cloudy, 8 classes", "Cells", "T (s)", "`STRAIGHTEN`", "30 bends"]
    print_table("Straightening alone, as a share of T", header, map(row, _MODELS))


def alternative_paths(repeats: int) -> None:
    values = LANDSCAPES["cloudy, 8 classes"](1000)

    def row(model: Model) -> list[object]:
        def three() -> None:
            router, best = _best(values, model)
            start, end = Terminal(1, best.flat_cells[:1]), Terminal(2, best.flat_cells[-1:])
            found, _ = find_alternatives(
                router, Connection(start, end, best), 3, best.straight / 20, 30, NO_PROGRESS
            )
            require(len(found) == 3, "there are not three options")

        jobs: dict[int, Callable[[], object]] = {1: partial(_best, values, model), 3: three}
        seconds = medians({n: on_engine("numpy", job) for n, job in jobs.items()}, repeats, clock)
        return [model.name, seconds[1], (seconds[3] - seconds[1]) / 2 / seconds[1]]

    header = ["1000 x 1000, cloudy, 8 classes", "One path (s)", "Each alternative, in paths"]
    print_table("Alternative paths on numpy", header, map(row, _MODELS))


def _router(values: np.ndarray, model: Model, **rules: Any) -> Router:
    return Router(
        Grid(Land.from_array(values), Movement().with_changes(**rules)),
        model,
        Engine(),
        NO_PROGRESS,
    )


def _best(values: np.ndarray, model: Model) -> tuple[Router, Any]:
    router = _router(values, model)
    sources, goal = np.array(far_terminals(values))[:, None] @ (len(values), 1)
    cells: Any = router.best_paths(sources, [goal], NO_PROGRESS)[0]
    return router, router.shape_line(cells, NO_PROGRESS)


def _alone(job: Callable[[], object]) -> tuple[float, float]:
    """Seconds and peak bytes, in a process that has no freed memory to use again."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measured, job).result()


def _measured(job: Callable[[], object]) -> tuple[float, float]:
    start = clock()
    _, peak = with_peak(on_engine("numpy", job))
    return clock() - start, peak
