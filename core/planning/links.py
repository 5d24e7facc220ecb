"""Pairs of terminals, and their paths from as few searches as can be."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..errors import NoLineError
from ..measures.path import Path
from ..progress import Progress
from ..routing.router import Found, Router
from ..routing.shaping.brief import AtEnds, Brief
from .terminals import Terminal


class Link(NamedTuple):
    """The outcome for one pair. A terminal for which no partner was found has None beside it."""

    start: Terminal | None
    end: Terminal | None
    path: Path | None = None
    problem: str = ""  # why there is no path, if the terminals are connected


class Connection(NamedTuple):
    """A link that has a path."""

    start: Terminal
    end: Terminal
    path: Path

    def brief_for(self, cells: np.ndarray) -> Brief:
        """For any other line between the two, given the flat cells of its path."""
        return _brief(self.start, self.end, self.path.headings, cells)


def succeeded(links: Sequence[Link]) -> list[Connection]:
    return [Connection(start, end, path) for start, end, path, _ in links if start and end and path]


def route(router: Router, links: Sequence[Link], progress: Progress) -> list[Link]:
    """The same pairs with this router's paths."""
    if router.model.max_detour is not None:  # each pair keeps to the land within its own budget
        return [_linked(router, link, part) for link, part in progress.each(links)]
    searching, finishing = progress_parts(router, progress)
    return finish_links(router, links, search_links(router, links, searching), finishing)


def reroute(
    router: Router, connections: Sequence[Connection], progress: Progress
) -> list[Connection]:
    """The same connections under another model or numbering, on cells that are just as passable."""
    return succeeded(route(router, [Link(*one) for one in connections], progress))


def progress_parts(router: Router, progress: Progress) -> tuple[Progress, Progress]:
    """The parts of the progress bar for `search_links` and for `finish_links`."""
    share = 0.5 if router.grid.movement.shapes else 1
    share = share if router.model.max_detour is None else 0.15
    return progress.part(0, share), progress.part(share, 1)


def search_links(router: Router, links: Sequence[Link], progress: Progress) -> list[Found]:
    """The cells of each link's path on the grid."""
    by_start, by_end = defaultdict(list), defaultdict(list)
    for number, (start, end, *_) in enumerate(links):
        if start and end and start.usable and end.usable:
            by_start[start].append((number, end.cells))
            by_end[end].append((number, start.cells))
    # One search serves all the partners of a terminal, so search from the side with fewer.
    hubs, searcher, direction = by_start, router, 1
    if len(by_end) < len(by_start):
        hubs, searcher, direction = by_end, router.backwards, -1
    found: list[Found] = [None] * len(links)
    for hub, part in progress.each(list(hubs)):
        numbers, goals = zip(*hubs[hub])
        for number, cells in zip(numbers, searcher.paths(hub.cells, goals, part)):
            found[number] = None if cells is None else cells[::direction]
    return found


def finish_links(
    router: Router, links: Sequence[Link], found: Sequence[Found], progress: Progress
) -> list[Link]:
    """The links with these paths, each kept to its own budget and straightened, where asked."""
    return [
        Link(*link[:2]) if cells is None else _linked(router, link, part, cells)
        for (link, part), cells in zip(progress.each(links), found)
    ]


def _linked(router: Router, link: Link, progress: Progress, cells: Found = None) -> Link:
    start, end, *_ = link
    if not (start and end and start.usable and end.usable):
        return Link(start, end)
    headings = link.path.headings if link.path else (None, None)
    try:
        brief_for = partial(_brief, start, end, headings)
        path = router.best_line(start.cells, end.cells, progress, cells, brief_for)
    except NoLineError as error:
        return Link(start, end, None, error.reason)
    if path is not None and len(path.flat_cells) == 1:  # both are in one cell
        gap = start.gap_to(end, int(path.flat_cells[0]))
        path = router.objective.line(path.flat_cells, budget=path.budget, ends=gap)
    if path is not None:
        path.headings = headings
    return Link(start, end, path)


def _brief(start: Terminal, end: Terminal, headings: AtEnds, cells: np.ndarray) -> Brief:
    offsets = start.offset_in(int(cells[0])), end.offset_in(int(cells[-1]))
    return Brief(site_offsets=offsets, headings=headings)
