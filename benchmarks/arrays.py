"""Speed from an array to a path, against other Python libraries."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import dijkstra3d
import numpy as np
import pyastar2d
from skimage.graph import route_through_array
from skimage.measure import label

from ..core import Path, TieBreak, maximin_path, minimax_path, minisum_path
from ..core.land.land import Land
from ..core.models import Model
from ..core.movement.grid import Grid
from ..core.progress import NO_PROGRESS
from ..core.routing.router import Router
from ..core.search.engines import Engine
from . import pyorps, real
from .measuring import ENGINES, clock, medians, on_engine, print_table, require
from .rasters import HARD_SHAPES, LANDSCAPES, TIED_SHAPES, far_terminals

MODELS: dict[str, Callable[..., Path]] = {
    "minisum": minisum_path,
    "minimax": minimax_path,
    "maximin": maximin_path,
}
FEW_CLASSES = ("cloudy, 8 classes", "patchy, 8 classes")
# Enough for numba to load its kernels, which the first timed run should not pay for.
_WARM_UP = np.ones((99, 99), np.uint8)


def landscapes(repeats: int) -> None:
    header = ["3000 x 3000", "T (s)", *(f"{name}, {one}" for one in ENGINES for name in MODELS)]
    rows = (
        [name, *_in_units_of_t(make(3000), ENGINES, repeats)] for name, make in LANDSCAPES.items()
    )
    print_table("Time as a share of T, scikit-image's time", header, rows)


def hard_shapes(repeats: int) -> None:
    shapes = {name: LANDSCAPES[name] for name in FEW_CLASSES} | HARD_SHAPES
    rows = (
        [name, *_in_units_of_t(make(1000), ["numpy"], repeats)] for name, make in shapes.items()
    )
    print_table("Hard shapes on numpy, as a share of T", ["1000 x 1000", "T (s)", *MODELS], rows)


def tied_shapes(repeats: int) -> None:
    rows = (
        [f"{name}; {neighbours}", *_in_units_of_t(make(1000), ["numpy"], repeats, neighbours)]
        for name, make in TIED_SHAPES.items()
        for neighbours in (8, 4)
    )
    header = ["1000 x 1000; neighbours", "T (s)", *MODELS]
    print_table("Surfaces full of ties on numpy, as a share of T", header, rows)


def real_rasters(repeats: int) -> None:
    rows = (
        [name, *_in_units_of_t(values, ["numpy"], repeats)]
        for name, values in real.tiled_rasters(1000)
    )
    title = f"The real rasters found in {real.FOLDER}, on numpy, as a share of T"
    print_table(title, ["Tiled to 1000 x 1000", "T (s)", *MODELS], rows)


def fastest_peers(repeats: int) -> None:
    def row(name: str) -> list[object]:
        values = LANDSCAPES[name](3000).astype(np.float32)
        start, end = far_terminals(values)
        ours = {one: on_engine(one, partial(minisum_path, values, start, end)) for one in ENGINES}
        peers = {
            "dijkstra3d": partial(dijkstra3d.dijkstra, values, start, end, connectivity=8),
            "pyastar2d": partial(pyastar2d.astar_path, values, start, end, allow_diagonal=True),
        }
        (least,) = {job().sum_value for job in ours.values()}
        totals = [_sum_cost(values, np.array(job(), np.int64)) for job in peers.values()]
        require(min(totals) >= least, f"a peer found a cheaper path on {name}")
        seconds = medians({**ours, **peers}, repeats, clock)
        ratios = [seconds[one] / seconds[peer] for peer in peers for one in ENGINES]
        theirs, cells = pyorps.search(values, start, end, repeats)
        # Its diagonals also weigh the two cells beside them, so its path is only near the best.
        require(least <= _sum_cost(values, cells) < 1.05 * least, f"pyorps on {name}")
        excess = f"+{100 * (min(totals) / least - 1):.0f}%"
        return [name, *ratios, excess, *(seconds[one] / theirs for one in ENGINES)]

    columns = [f"{one} / {peer}" for peer in ("dijkstra3d", "pyastar2d") for one in ENGINES]
    header = ["3000 x 3000", *columns, "Their sum-cost", *(f"{one} / pyorps" for one in ENGINES)]
    print_table("Minisum against the fastest libraries", header, map(row, FEW_CLASSES))
    _frederick_against_dijkstra3d(repeats)


def scaling(repeats: int) -> None:
    def row(name: str, sides: tuple[int, int]) -> list[object]:
        jobs = {}
        for side in sides:
            values = LANDSCAPES[name](side)
            for model, function in MODELS.items():
                jobs[model, side] = on_engine(
                    "numpy", partial(function, values, *far_terminals(values))
                )
        seconds, (small, large) = medians(jobs, repeats, clock), sides
        growth = [f"{seconds[model, large] / seconds[model, small]:.1f}" for model in MODELS]
        return [f"{name}, side {small} to {large}", *growth]

    steps = ((1000, 3162), (3162, 10_000))
    rows = (row(name, sides) for name in FEW_CLASSES for sides in steps)
    print_table("Growth of time for ten times the cells, on numpy", ["Raster", *MODELS], rows)


def many_ends(repeats: int) -> None:
    values = LANDSCAPES[FEW_CLASSES[0]](1000)
    start, far = (np.array([row * 1000 + column]) for row, column in far_terminals(values))
    ends = [far, *np.random.default_rng(1).integers(values.size, size=(99, 1))]

    def paths(model: Model, goals: list[np.ndarray]) -> list:
        router = Router(Grid(Land.from_array(values)), model, Engine(), NO_PROGRESS)
        return router.best_paths(start, goals, NO_PROGRESS)

    def row(name: str, model: Model) -> list[object]:
        ratios = []
        for engine in ENGINES:
            jobs = {
                len(goals): on_engine(engine, partial(paths, model, goals))
                for goals in ([far], ends)
            }
            require(np.array_equal(jobs[1]()[0], jobs[100]()[0]), f"{name} to the far end")
            seconds = medians(jobs, repeats, clock)
            ratios.append(f"{seconds[100] / seconds[1]:.1f}")
        return [name, *ratios]

    rows = (
        row("minisum", Model.minisum()),
        row("minimax, class by class", Model.ranked()),
        row("minimax, shortest", Model.ranked(tie_break=TieBreak.SHORTEST)),
    )
    print_table(
        "One start to 100 ends, over one far pair",
        ["Cloudy, 8 classes, 1000 x 1000", *ENGINES],
        rows,
    )


def _frederick_against_dijkstra3d(repeats: int) -> None:
    values = real.mirrored_frederick(3000)
    if values is None:
        return
    start, end = far_terminals(values)
    jobs: dict[str, Callable[[], object]] = {
        "ours": on_engine("numpy", partial(minisum_path, values, start, end)),
        "dijkstra3d": partial(dijkstra3d.dijkstra, values, start, end, connectivity=8),
        "T": partial(route_through_array, values, start, end),
    }
    paths: dict[str, Any] = {}
    seconds = medians(jobs, repeats, clock, paths)
    require(math.isclose(paths["ours"].sum_value, paths["T"][1]), "minisum on Frederick")
    ratios = [seconds["ours"] / seconds[peer] for peer in ("dijkstra3d", "T")]
    header = ["3000 x 3000", "numpy / dijkstra3d", "numpy / T"]
    print_table("Minisum on real land cover", header, [["Frederick, mirrored", *ratios]])


def _in_units_of_t(
    values: np.ndarray, engines: Sequence[str], repeats: int, neighbours: int = 8
) -> list[float]:
    start, end = far_terminals(values)
    peer = partial(
        route_through_array,
        np.where(np.isfinite(values), values, np.inf),
        start,
        end,
        neighbours == 8,
    )
    ours = {
        f"{name}, {engine}": on_engine(
            engine, partial(function, values, start, end, neighbours=neighbours)
        )
        for engine in engines
        for name, function in MODELS.items()
    }
    for engine in engines:
        on_engine(engine, partial(minimax_path, _WARM_UP, (0, 0), (98, 98)))()
        on_engine(engine, partial(minisum_path, _WARM_UP.astype(values.dtype), (0, 0), (98, 98)))()
    paths: dict[str, Any] = {}
    seconds = medians({"T": peer, **ours}, repeats, clock, paths)
    total = paths.pop("T")[1]
    for key, path in paths.items():
        require(np.array_equal(path.cells, paths[f"{path.model}, numpy"].cells), key)
    require(math.isclose(paths["minisum, numpy"].sum_value, total), "minisum")
    for path in (paths["minimax, numpy"], paths["maximin, numpy"]):
        is_better = values > path.min_value if path.suitability else values < path.max_value
        regions = label(is_better, connectivity=neighbours // 4)
        require(not regions[start] or regions[start] != regions[end], f"{path.model}'s worst value")
    return [seconds["T"], *(seconds[key] / seconds["T"] for key in ours)]


def _sum_cost(values: np.ndarray, cells: np.ndarray) -> float:
    return Path(
        Grid(Land.from_array(values)), cells[:, :2] @ (values.shape[1], 1), Model.minisum()
    ).sum_value
