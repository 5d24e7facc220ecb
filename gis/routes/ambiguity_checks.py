"""Refuses a result that depends on what the raster leaves open. See `read/ambiguities.py`.

Each check does the work again on the other reading of the land, and compares. Few rasters are
ambiguous, so most runs pay nothing for this.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ...core import PathError, Progress, UnreachableError
from ...core.land import OUTSIDE
from ...core.measures import LineScore
from ...core.models import Model
from ...core.movement import Grid
from ...core.planning import Connection, Link, Terminal, all_cells, connections_among
from ...core.routing import Router
from ..read.ambiguities import Ambiguity, SuspectedFill
from ..read.raster import Raster

# Gives a terminal with the cells that it has on the land that is being searched.
Placing = Callable[[Terminal], Terminal]
LinkFinder = Callable[[Router, Placing, Progress], list[Link]]
SurfaceMaker = Callable[[Grid, Placing], np.ma.MaskedArray]


def as_read(terminal: Terminal) -> Terminal:
    """The `Placing` for the land as it was read."""
    return terminal


def placed_cells(terminals: Sequence[Terminal], place: Placing) -> np.ndarray:
    """The flat cells of all the terminals on the land that is being searched."""
    cells = all_cells([place(terminal) for terminal in terminals])
    if not len(cells):
        raise UnreachableError
    return cells


def check_lines(raster: Raster, lines: Iterable[LineScore]) -> None:
    """Refuses lines that lie on cells that may be NoData."""
    fills = [fill for fill in raster.ambiguities if isinstance(fill, SuspectedFill)]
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
    find_links: LinkFinder,
    progress: Progress,
) -> None:
    """Refuses a router's links unless each other reading gives as many, and as good.

    `find_links` finds them again. It is paths on the grid that are compared, since those are exact.
    """
    connections = connections_among(links)
    check_lines(raster, (connection.path for connection in connections))
    model = router.model
    ambiguities = [ambiguity for ambiguity in raster.ambiguities if _may_move(ambiguity, model)]
    if not ambiguities:
        return
    grid = Grid(raster.grid.land, raster.grid.movement.without_shaping)
    if raster.grid.movement.needs_shaping:
        unshaped_router = Router(grid, model, router.engine, progress)
        connections = connections_among(find_links(unshaped_router, as_read, progress))
    for ambiguity in ambiguities:
        other_grid = grid.with_land(ambiguity.other_land(grid.land))
        other_router = Router(other_grid, model, router.engine, progress)
        other_connections = connections_among(
            find_links(other_router, _placing(ambiguity), progress)
        )
        if not _are_as_good(connections, other_connections, ambiguity, other_router):
            raise PathError(ambiguity.refusal)


def make_checked_surface(raster: Raster, make_surface: SurfaceMaker) -> np.ma.MaskedArray:
    """The surface of the land as it was read, once it has passed `check_surface`."""
    surface = make_surface(raster.grid, as_read)
    check_surface(raster, surface, make_surface)
    return surface


def check_surface(raster: Raster, surface: np.ma.MaskedArray, make_surface: SurfaceMaker) -> None:
    """Refuses a surface unless each other reading gives the same, on the cells that both have."""
    grid = raster.grid
    for ambiguity in raster.ambiguities:
        try:
            other = make_surface(
                grid.with_land(ambiguity.other_land(grid.land)), _placing(ambiguity)
            )
        except UnreachableError:
            raise PathError(ambiguity.refusal) from None
        for copy in np.hsplit(other, ambiguity.copies):
            differs = np.ma.getmaskarray(surface) != np.ma.getmaskarray(copy)
            differs |= ~np.isclose(surface.filled(0), np.ma.filled(copy, 0), rtol=1e-9, atol=1e-6)
            if isinstance(ambiguity, SuspectedFill):
                differs &= ~ambiguity.is_suspect
            if differs.any():
                raise PathError(ambiguity.refusal)


def _may_move(ambiguity: Ambiguity, model: Model) -> bool:
    """Whether the other reading can move even a path that lies on no suspect cell."""
    if not isinstance(ambiguity, SuspectedFill):
        return True
    # A budget comes from the shortest route, min + max - value from the extreme values, and
    # the weight of a class from all the others.
    reverses_values = model.suitability and model.adds_values and ambiguity.is_in_values
    weighs_classes = model.class_ratio is not None and ambiguity.is_in_values
    return model.max_detour is not None or reverses_values or weighs_classes


def _placing(ambiguity: Ambiguity) -> Placing:
    @cache  # terminals are told apart by identity, so each must give the same copy every time
    def place(terminal: Terminal) -> Terminal:
        return replace(terminal, cells=np.sort(ambiguity.other_cells(terminal.cells)))

    return place


def _are_as_good(
    connections: Sequence[Connection],
    other_connections: Sequence[Connection],
    ambiguity: Ambiguity,
    other_router: Router,
) -> bool:
    """Scores both sets on the other land. Paths that tie there may differ."""
    badness = other_router.objective.sort_key
    scores = []
    for connection in connections:
        cells = connection.path.flat_cells
        on_first_copy = ambiguity.other_cells(cells)[: len(cells)]
        scores.append(badness(on_first_copy))
    other_scores = [badness(connection.path.flat_cells) for connection in other_connections]
    return sorted(scores) == sorted(other_scores)
