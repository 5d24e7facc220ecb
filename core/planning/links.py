"""Pairs of terminals, and their paths from as few searches as possible.

A path is made in two stages. `search_links` finds its cells on the grid, where one search serves
many pairs. `finish_links` then turns the cells into a line, one pair at a time. `route_links` does
both.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..errors import NoLineError, Obstacle
from ..measures.path import Path
from ..progress import Progress
from ..rounding import ROUNDING
from ..routing.router import PathCells, Router, reverse_cells
from ..routing.shaping.brief import AtEnds, Brief
from .progress_shares import searching_and_finishing
from .terminals import Terminal


class Link(NamedTuple):
    """A pair of terminals to be joined and, once it has been searched, the outcome.

    Attributes:
        start: None if this link only records that no start was found for `end`.
        end: None if this link only records that no end was found for `start`.
        path: None before the search, and if there is no path.
        obstacle: Why there is no path, if that is known to be more than impassable cells.
    """

    start: Terminal | None
    end: Terminal | None
    path: Path | None = None
    obstacle: Obstacle | None = None

    def usable_terminals(self) -> tuple[Terminal, Terminal] | None:
        """The start and the end, or None if either is missing or has no cells."""
        if self.start and self.end and self.start.is_usable and self.end.is_usable:
            return self.start, self.end
        return None


class Connection(NamedTuple):
    """A link that has both of its terminals and a path."""

    start: Terminal
    end: Terminal
    path: Path

    def brief_for(self, cells: np.ndarray) -> Brief:
        """What is asked of another line between the two, given the flat cells of its path."""
        return _brief_between(self.start, self.end, self.path.headings, cells)


def connections_among(links: Sequence[Link]) -> list[Connection]:
    """The links that have a path."""
    return [Connection(start, end, path) for start, end, path, _ in links if start and end and path]


def minimised_sum(path: Path) -> float:
    """The total that the path's model made least: of costs, or of the weights of classes."""
    return path.slope_sum if path.rank_sum is None else path.rank_sum


def is_too_costly(link: Link, max_cost: float | None) -> bool:
    """Whether it has a path whose `minimised_sum` is above a limit, if there is a limit."""
    if max_cost is None or link.path is None:
        return False
    return minimised_sum(link.path) > max_cost * (1 + ROUNDING)


def route_links(router: Router, links: Sequence[Link], progress: Progress) -> list[Link]:
    """Find the router's best path for each link, and return new links in the same order.

    Of a path that a link has already, only the headings at its ends are kept.
    """
    if router.model.max_detour is not None:
        # Each pair keeps to the land within its own budget, so no search can be shared.
        return [_finish_link(router, link, part) for link, part in progress.each(links)]
    searching, finishing = searching_and_finishing(router, progress)
    grid_paths = search_links(router, links, searching)
    return finish_links(router, links, grid_paths, finishing)


def reroute(
    router: Router, connections: Sequence[Connection], progress: Progress
) -> list[Connection]:
    """Find the connections again under another model or numbering, on the same passable cells."""
    links = [Link(*connection) for connection in connections]
    return connections_among(route_links(router, links, progress))


def search_links(router: Router, links: Sequence[Link], progress: Progress) -> list[PathCells]:
    """For each link, the flat cells of its best path on the grid from start to end, or None."""
    # For each terminal, the index of each of its links, and the cells at that link's far end.
    goals_by_start = defaultdict(list)
    goals_by_end = defaultdict(list)
    for index, link in enumerate(links):
        if terminals := link.usable_terminals():
            start, end = terminals
            goals_by_start[start].append((index, end.cells))
            goals_by_end[end].append((index, start.cells))

    # One search serves all the partners of a terminal, so search from the side with fewer.
    is_from_ends = len(goals_by_end) < len(goals_by_start)
    goals_by_hub = goals_by_end if is_from_ends else goals_by_start
    hub_router = router.reverse_router if is_from_ends else router
    grid_paths: list[PathCells] = [None] * len(links)
    for hub, part in progress.each(list(goals_by_hub)):
        indices, goals = zip(*goals_by_hub[hub])
        for index, cells in zip(indices, hub_router.best_paths(hub.cells, goals, part)):
            grid_paths[index] = reverse_cells(cells) if is_from_ends else cells
    return grid_paths


def finish_links(
    router: Router, links: Sequence[Link], grid_paths: Sequence[PathCells], progress: Progress
) -> list[Link]:
    """Give each link its finished line, straightened and kept to a budget where that is asked.

    Args:
        grid_paths: For each link, the flat cells of its path from start to end. A link that has
            None here comes back without a path.
    """
    finished_links = []
    for (link, part), cells in zip(progress.each(links), grid_paths):
        if cells is None:
            finished_links.append(Link(link.start, link.end))
        else:
            finished_links.append(_finish_link(router, link, part, cells))
    return finished_links


def _finish_link(router: Router, link: Link, progress: Progress, cells: PathCells = None) -> Link:
    """Give one link its line. Without `cells`, its path on the grid is searched for first."""
    terminals = link.usable_terminals()
    if terminals is None:
        return Link(link.start, link.end)
    start, end = terminals
    headings = link.path.headings if link.path else (None, None)
    brief_for = partial(_brief_between, start, end, headings)
    try:
        path = router.best_line(start.cells, end.cells, progress, cells, brief_for)
    except NoLineError as error:
        return Link(start, end, obstacle=error.obstacle)
    if path is None:
        return Link(start, end)
    if len(path.flat_cells) == 1:
        # Both terminals are in one cell, so the line just spans the gap between their features.
        gap = start.gap_to(end, int(path.flat_cells[0]))
        path = router.objective.make_line(path.flat_cells, budget=path.budget, ends=gap)
    path.headings = headings
    return Link(start, end, path)


def _brief_between(start: Terminal, end: Terminal, headings: AtEnds, cells: np.ndarray) -> Brief:
    """Where exactly a line along these flat cells must begin and end, and in which directions."""
    start_offset = start.offset_in(int(cells[0]))
    end_offset = end.offset_in(int(cells[-1]))
    return Brief(site_offsets=(start_offset, end_offset), headings=headings)
