"""The network in which each terminal is linked to those whose regions touch its own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress
from ..routing.router import Router
from ..search.routes import Routes
from .links import Link, by_dearer_end, finished, route, stretches
from .surfaces import accumulated_cost, allocation
from .terminals import Owners, Terminal, Vicinity, all_cells

# For the numbers of two terminals whose regions touch, the least sum across their border.
_Borders = dict[tuple[int, int], float]


class Overlap(Link):
    """Two terminals that share a cell, and so need no path."""


class ThroughThird(Link):
    """A link that is left out, because its path runs through a third terminal."""


def neighbour_links(
    router: Router, terminals: Sequence[Terminal], near: Vicinity | None, progress: Progress
) -> list[Link]:
    """A terminal that has no neighbour at all fails once."""
    usable = [terminal for terminal in terminals if terminal.usable]
    owners = Owners(usable)
    overlaps = owners.overlaps()
    touching, sums = _touching(router, usable, progress.part(0, 0.2))
    accompanied = {usable[number] for pair in {*touching, *overlaps} for number in pair}
    dearest = {
        Link(usable[one], usable[other]): touching[one, other]
        for one, other in sorted(touching.keys() - overlaps)
        if not near or near.joins(usable[one], usable[other])
    }
    rest, links = progress.part(0.2, 1), []
    found = (
        route(router, [*dearest], rest) if sums is None else _guided(router, dearest, sums, rest)
    )
    for link in found:
        progress.check()
        links.append(ThroughThird(*link[:2]) if _meets_a_third(link, owners) else link)
    links += [Overlap(usable[one], usable[other]) for one, other in sorted(overlaps)]
    return links + [Link(one, None) for one in terminals if one not in accompanied]


def _touching(
    router: Router, terminals: Sequence[Terminal], progress: Progress
) -> tuple[_Borders, np.ndarray | None]:
    """Also each cell's sum from its nearest terminal, if no path from there to one costs less."""
    if len(terminals) < 2:
        return {}, None
    costs = router.objective.costs
    if router.model.ordinal:  # length alone, so that no renumbering changes the network
        costs = costs.with_values(np.ones(costs.shape, np.uint8))
    if costs.movement.width:
        costs = costs.moving(width=None)
    sums = accumulated_cost(costs, all_cells(terminals), router.engine, progress.part(0, 0.4))
    regions = allocation(costs, terminals, sums, router.engine, progress.part(0.4, 0.95))
    borders = _borders(costs, regions.data.ravel(), sums.data.ravel(), progress.part(0.95, 1))
    is_bound = costs is router.objective.costs and router.backwards is router
    return borders, sums.data if is_bound else None


def _borders(grid: Grid, regions: np.ndarray, sums: np.ndarray, progress: Progress) -> _Borders:
    routes, found = Routes.all(grid, np.empty(0, np.int64), [], progress.silent()), _Borders()
    onward = [(step, offset) for step, offset in enumerate(grid.offsets.tolist()) if offset > 0]
    for (step, offset), _ in progress.each(onward):
        cells = np.flatnonzero(regions[:-offset] != regions[offset:])
        cells = cells[routes.back[cells] & routes.back.dtype.type(1 << step) != 0]
        across = routes.step_weights(cells, progress.silent())[:, step]
        sides = np.sort([regions[cells], regions[cells + offset]], axis=0).tolist()
        for pair, total in zip(zip(*sides), (sums[cells] + across + sums[cells + offset]).tolist()):
            found[pair] = min(total, found.get(pair, total))
    return found


def _guided(
    router: Router, dearest: dict[Link, float], ahead: np.ndarray, progress: Progress
) -> list[Link]:
    """`route`, on the land from which some terminal is still near enough."""
    (searching, finishing), found = stretches(router, progress), {}
    for (hub, own), part in searching.each(
        [*by_dearer_end(router.objective.costs, [*dearest]).items()]
    ):
        farthest = max(dearest[link] for link, _ in own) * (1 + 1e-9)
        goals = [other.cells for _, other in own]
        paths = router.guided_paths(hub.cells, goals, part, ahead=ahead, farthest=farthest)
        for (link, _), cells in zip(own, paths):
            found[link] = cells if cells is None or hub is link.start else cells[::-1]
    return finished(router, [*dearest], [found[link] for link in dearest], finishing)


def _meets_a_third(link: Link, owners: Owners) -> bool:
    start, end, path, _ = link
    if not (start and end and path):
        return False
    return owners.has_any(np.setdiff1d(path.crossed_cells(), all_cells([start, end]), True))
