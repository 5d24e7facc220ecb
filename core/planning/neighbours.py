"""The network in which each terminal is linked to those whose catchments touch its own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress
from ..routing.router import PathCells, Router
from .catchments import Catchments
from .cut_off import DistanceCutOff
from .links import Link, finish_links, reverse_cells, route_links
from .progress_shares import searching_and_finishing
from .terminals import CellOwners, Terminal, all_cells


class OverlappingTerminals(Link):
    """Two terminals that share a cell, and so need no path."""


class ThroughThirdTerminal(Link):
    """A link that is left out, because its path runs through a third terminal."""


def neighbour_links(
    router: Router,
    terminals: Sequence[Terminal],
    cut_off: DistanceCutOff | None,
    progress: Progress,
) -> list[Link]:
    """Link each two terminals whose catchments touch, unless the cut-off parts them.

    Returns:
        First the links between neighbours, of which some may be `ThroughThirdTerminal`. Then an
        `OverlappingTerminals` for each two terminals that share a cell. Last, a link with no end
        for each terminal that has no neighbour at all.
    """
    usable = [terminal for terminal in terminals if terminal.is_usable]
    owners = CellOwners(usable)
    overlapping = owners.overlapping_pairs()

    costs = _costs_for_catchments(router)
    catchments = None
    touching: set[tuple[int, int]] = set()
    if len(usable) > 1:
        catchments = Catchments(costs, usable, router.engine, progress.part(0, 0.2))
        touching = catchments.touching_pairs()
    # They can guide the searches only if they hold the links' own costs, equal in both directions.
    if costs is not router.objective.costs or router.reverse_router is not router:
        catchments = None

    pairs = [(usable[first], usable[second]) for first, second in sorted(touching - overlapping)]
    if cut_off:
        pairs = [pair for pair in pairs if cut_off.are_near(*pair)]
    if catchments:
        routed = _route_within_fences(router, pairs, catchments, progress.part(0.2, 1))
    else:
        routed = route_links(router, [Link(*pair) for pair in pairs], progress.part(0.2, 1))

    links: list[Link] = []
    for link in routed:
        progress.check()
        if _crosses_third_terminal(link, owners):
            links.append(ThroughThirdTerminal(link.start, link.end))
        else:
            links.append(link)
    links += [
        OverlappingTerminals(usable[first], usable[second]) for first, second in sorted(overlapping)
    ]
    with_neighbours = {usable[index] for pair in touching | overlapping for index in pair}
    links += [Link(terminal, None) for terminal in terminals if terminal not in with_neighbours]
    return links


def _costs_for_catchments(router: Router) -> Grid:
    """The grid whose sums say which terminal is nearest to a cell. It ignores any width."""
    costs = router.objective.costs
    if not router.model.minimises_sum:  # length alone, so that no renumbering changes the network
        costs = costs.with_values(np.ones(costs.shape, np.uint8))
    if costs.movement.width:
        costs = costs.with_movement(width=None)
    return costs


def _route_within_fences(
    router: Router,
    pairs: Sequence[tuple[Terminal, Terminal]],
    catchments: Catchments,
    progress: Progress,
) -> list[Link]:
    """Do the work of `route_links`, but spare each search the land that the catchments rule out."""
    searching, finishing = searching_and_finishing(router, progress)
    links = [Link(start, end) for start, end in pairs]
    grid_paths: list[PathCells] = [None] * len(links)
    for hub, part in searching.each(catchments.choose_hubs(pairs)):
        goals = [partner.cells for partner in hub.partners]
        paths = router.best_paths(hub.terminal.cells, goals, part, catchments.fence(hub.partners))
        for index, cells in zip(hub.pair_indices, paths):
            is_forwards = hub.terminal is links[index].start
            grid_paths[index] = cells if is_forwards else reverse_cells(cells)
    return finish_links(router, links, grid_paths, finishing)


def _crosses_third_terminal(link: Link, owners: CellOwners) -> bool:
    """Whether its path crosses a cell of some terminal, other than the cells of its own two."""
    if not (link.start and link.end and link.path):
        return False
    own_cells = all_cells([link.start, link.end])
    cells_between = np.setdiff1d(link.path.crossed_cells(), own_cells, assume_unique=True)
    return owners.covers_any(cells_between)
