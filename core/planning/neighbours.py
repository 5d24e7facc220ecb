"""The network in which each terminal is linked to those whose regions touch its own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..progress import Progress
from ..routing.router import Router
from .catchments import Catchments
from .links import Link, finish_links, progress_parts, route
from .terminals import CutOff, Owners, Terminal, all_cells


class Overlap(Link):
    """Two terminals that share a cell, and so need no path."""


class ThroughThird(Link):
    """A link that is left out, because its path runs through a third terminal."""


def neighbour_links(
    router: Router, terminals: Sequence[Terminal], near: CutOff | None, progress: Progress
) -> list[Link]:
    """A terminal that has no neighbour at all fails once."""
    usable = [terminal for terminal in terminals if terminal.usable]
    owners = Owners(usable)
    overlaps = owners.overlaps()
    costs, touching, catchments = router.objective.costs, set[tuple[int, int]](), None
    if not router.model.minimises_sum:  # length alone, so that no renumbering changes the network
        costs = costs.with_values(np.ones(costs.shape, np.uint8))
    if costs.movement.width:
        costs = costs.moving(width=None)
    if len(usable) > 1:
        catchments = Catchments(costs, usable, router.engine, progress.part(0, 0.2))
        touching = catchments.touching
    if costs is not router.objective.costs or router.backwards is not router:
        catchments = None  # they say nothing of what the links cost
    accompanied = {usable[number] for pair in touching | overlaps for number in pair}
    sides = [(usable[one], usable[other]) for one, other in sorted(touching - overlaps)]
    pairs = [Link(*two) for two in sides if not near or near.joins(*two)]
    links, rest = [], progress.part(0.2, 1)
    found = _fenced(router, pairs, catchments, rest) if catchments else route(router, pairs, rest)
    for link in found:
        progress.check()
        links.append(ThroughThird(*link[:2]) if _meets_a_third(link, owners) else link)
    links += [Overlap(usable[one], usable[other]) for one, other in sorted(overlaps)]
    return links + [Link(one, None) for one in terminals if one not in accompanied]


def _fenced(
    router: Router, links: Sequence[Link], catchments: Catchments, progress: Progress
) -> list[Link]:
    (searching, finishing), found = progress_parts(router, progress), {}
    for (hub, own, others), part in searching.each(catchments.hubs(links)):
        goals = [other.cells for other in others]
        for link, cells in zip(own, router.paths(hub.cells, goals, part, catchments.fence(others))):
            found[link] = cells if cells is None or hub is link.start else cells[::-1]
    return finish_links(router, links, [found[link] for link in links], finishing)


def _meets_a_third(link: Link, owners: Owners) -> bool:
    start, end, path, _ = link
    if not (start and end and path):
        return False
    return owners.has_any(np.setdiff1d(path.crossed_cells(), all_cells([start, end]), True))
