"""Refuses a result that depends on what the raster leaves open. See `inputs/ambiguities.py`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...core import PathError, Progress, UnreachableError
from ...core.land.legs import OUTSIDE
from ...core.measures.lines import LineScore
from ...core.models import Model
from ...core.movement.grid import Grid
from ...core.planning.links import Connection, Link, succeeded
from ...core.planning.terminals import Terminal, all_cells
from ...core.routing.router import Router
from ...gis.read.ambiguities import Doubt, SuspectedFill
from ...gis.read.raster import Raster

# Gives a terminal as it lies on the land that is being searched.
Placing = Callable[[Terminal], Terminal]
SurfaceMaker = Callable[[Grid, Placing], np.ma.MaskedArray]


def as_read(terminal: Terminal) -> Terminal:
    """The `Placing` for the land as it was read."""
    return terminal


def start_cells(terminals: Sequence[Terminal], place: Placing) -> np.ndarray:
    """The flat cells of all the terminals on the land that is being searched."""
    cells = all_cells([place(terminal) for terminal in terminals])
    if not len(cells):
        raise UnreachableError
    return cells


def check_lines(raster: Raster, lines: Iterable[LineScore]) -> None:
    """Refuses lines that lie on cells that may be NoData."""
    fills = [doubt for doubt in raster.doubts if isinstance(doubt, SuspectedFill)]
    if not fills:
        return
    for line in lines:
        cells, _ = line.ground()
        for fill in fills:
            if fill.is_suspect.take(cells[cells != OUTSIDE]).any():
                raise PathError(fill.refusal)


def check_links(
    raster: Raster,
    router: Router,
    links: Sequence[Link],
    find_links: Callable[[Router, Placing, Progress], list[Link]],
    progress: Progress,
) -> None:
    """Refuses a router's links unless each other reading gives as many, and as good.

    `find_links` finds them again. It is paths on the grid that are compared, since those are exact.
    """
    found = succeeded(links)
    check_lines(raster, (link.path for link in found))
    model, engine = router.model, router.engine
    doubts = [doubt for doubt in raster.doubts if _may_move_paths(doubt, model)]
    if not doubts:
        return
    grid = Grid(raster.grid.land, raster.grid.movement.unshaped)
    if raster.grid.movement.shapes:
        found = succeeded(find_links(Router(grid, model, engine, progress), as_read, progress))
    for doubt in doubts:
        other = Router(grid.on(doubt.other_land(grid.land)), model, engine, progress)
        found_there = succeeded(find_links(other, _placing(doubt), progress))
        if not _are_as_good(found, found_there, doubt, other):
            raise PathError(doubt.refusal)


def checked_surface(raster: Raster, make_surface: SurfaceMaker) -> np.ma.MaskedArray:
    """The surface of the land as it was read, once it has passed `check_surface`."""
    surface = make_surface(raster.grid, as_read)
    check_surface(raster, surface, make_surface)
    return surface


def check_surface(raster: Raster, surface: np.ma.MaskedArray, make_surface: SurfaceMaker) -> None:
    """Refuses a surface unless each other reading gives the same, on the cells that both have."""
    grid = raster.grid
    for doubt in raster.doubts:
        try:
            other = make_surface(grid.on(doubt.other_land(grid.land)), _placing(doubt))
        except UnreachableError:
            raise PathError(doubt.refusal) from None
        for copy in np.hsplit(other, doubt.copies):
            differs = np.ma.getmaskarray(surface) != np.ma.getmaskarray(copy)
            differs |= ~np.isclose(surface.filled(0), np.ma.filled(copy, 0), rtol=1e-9, atol=1e-6)
            if isinstance(doubt, SuspectedFill):
                differs &= ~doubt.is_suspect
            if differs.any():
                raise PathError(doubt.refusal)


def _may_move_paths(doubt: Doubt, model: Model) -> bool:
    """Whether it can matter even to paths that lie on no suspect cell."""
    if not isinstance(doubt, SuspectedFill):
        return True
    # A budget comes from the shortest route, min + max - value from the extreme values, and
    # the weight of a class from all the others.
    reverses_values = model.suitability and model.adds_values and doubt.is_in_values
    weighs_classes = model.class_ratio is not None and doubt.is_in_values
    return model.max_detour is not None or reverses_values or weighs_classes


def _placing(doubt: Doubt) -> Placing:
    placed: dict[Terminal, Terminal] = {}

    def place(terminal: Terminal) -> Terminal:
        if terminal not in placed:
            placed[terminal] = replace(terminal, cells=np.sort(doubt.other_cells(terminal.cells)))
        return placed[terminal]

    return place


def _are_as_good(
    found: Sequence[Connection], found_there: Sequence[Connection], doubt: Doubt, other: Router
) -> bool:
    """Both are scored on the other land. Paths that tie there may differ."""
    scores = []
    for link in found:
        cells = doubt.other_cells(link.path.flat_cells)[: len(link.path.flat_cells)]
        scores.append(other.objective.badness(cells))
    scores_there = [other.objective.badness(link.path.flat_cells) for link in found_there]
    return sorted(scores) == sorted(scores_there)
