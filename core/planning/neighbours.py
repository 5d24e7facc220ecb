"""The network in which each terminal is linked to those whose regions touch its own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress
from ..routing.router import Router
from .links import Link, route
from .surfaces import accumulated_cost, allocation
from .terminals import Owners, Terminal, Vicinity, all_cells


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
    touching = _touching(router, usable, progress.part(0, 0.2)) if len(usable) > 1 else set()
    accompanied = {usable[number] for pair in touching | overlaps for number in pair}
    sides = [(usable[one], usable[other]) for one, other in sorted(touching - overlaps)]
    pairs = [Link(*two) for two in sides if not near or near.joins(*two)]
    links = []
    for link in route(router, pairs, progress.part(0.2, 1)):
        progress.check()
        links.append(ThroughThird(*link[:2]) if _meets_a_third(link, owners) else link)
    links += [Overlap(usable[one], usable[other]) for one, other in sorted(overlaps)]
    return links + [Link(one, None) for one in terminals if one not in accompanied]


def _touching(
    router: Router, terminals: Sequence[Terminal], progress: Progress
) -> set[tuple[int, int]]:
    """The numbers of each two terminals between whose regions there is a step."""
    costs = router.objective.costs
    if router.model.ordinal:  # length alone, so that no renumbering changes the network
        costs = costs.with_values(np.ones(costs.shape, np.uint8))
    if costs.movement.width:
        costs = costs.moving(width=None)
    sums = accumulated_cost(costs, all_cells(terminals), router.engine, progress.part(0, 0.4))
    regions = allocation(costs, terminals, sums, router.engine, progress.part(0.4, 0.95))
    return _borders(costs, regions.data.ravel(), progress.part(0.95, 1))


def _borders(grid: Grid, regions: np.ndarray, progress: Progress) -> set[tuple[int, int]]:
    masks, found = grid.step_masks(), set[tuple[int, int]]()
    onward = [(step, offset) for step, offset in enumerate(grid.offsets.tolist()) if offset > 0]
    for (step, offset), _ in progress.each(onward):
        cells = np.flatnonzero(regions[:-offset] != regions[offset:])
        cells = cells[masks[cells] & masks.dtype.type(1 << step) != 0]
        sides = np.sort([regions[cells], regions[cells + offset]], axis=0)
        found.update(zip(*sides.tolist()))
    return found


def _meets_a_third(link: Link, owners: Owners) -> bool:
    start, end, path, _ = link
    if not (start and end and path):
        return False
    return owners.has_any(np.setdiff1d(path.crossed_cells(), all_cells([start, end]), True))
