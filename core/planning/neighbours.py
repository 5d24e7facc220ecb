"""The network in which each terminal is linked to those whose catchments touch its own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress
from ..routing.router import PathCells, Router, reverse_cells
from .catchments import Catchments, Hub
from .cut_off import DistanceCutOff
from .links import Link, finish_links, route_links
from .progress_shares import searching_and_finishing
from .spanning_trees import Groups, join_groups
from .terminals import CellOwners, Terminal, all_cells


class OverlappingTerminals(Link):
    """Two terminals that share a cell, and so need no path."""


class ThroughThirdTerminal(Link):
    """A link that is left out, because its path runs through a third terminal."""


class Neighbours:
    """The pairs of terminals whose catchments touch, unless a cut-off parts them.

    Attributes:
        pairs: Those that need a path, each in the order of the terminals.
        catchments: None if there are not two usable terminals.
        unsearched_links: An `OverlappingTerminals` for each two terminals that share a cell. Then
            a link with no end for each terminal that has no neighbour at all.
    """

    def __init__(
        self,
        router: Router,
        terminals: Sequence[Terminal],
        cut_off: DistanceCutOff | None,
        progress: Progress,
    ) -> None:
        usable = [terminal for terminal in terminals if terminal.is_usable]
        self._owners = CellOwners(usable)
        overlapping = self._owners.overlapping_pairs()

        self.catchments: Catchments | None = None
        touching: set[tuple[int, int]] = set()
        if len(usable) > 1:
            costs = _costs_for_catchments(router)
            self.catchments = Catchments(costs, usable, router.engine, progress)
            touching = self.catchments.touching_pairs()

        apart = sorted(touching - overlapping)
        self.pairs = [(usable[first], usable[second]) for first, second in apart]
        if cut_off:
            self.pairs = [pair for pair in self.pairs if cut_off.are_near(*pair)]

        with_neighbours = {usable[index] for pair in touching | overlapping for index in pair}
        self.unsearched_links: list[Link] = [
            OverlappingTerminals(usable[first], usable[second])
            for first, second in sorted(overlapping)
        ]
        self.unsearched_links += [
            Link(terminal, None) for terminal in terminals if terminal not in with_neighbours
        ]

    def unless_through_third(self, link: Link) -> Link:
        """The link; or a `ThroughThirdTerminal`, if it crosses any terminal but its own two."""
        if not (link.start and link.end and link.path):
            return link
        own_cells = all_cells([link.start, link.end])
        cells_between = np.setdiff1d(link.path.crossed_cells(), own_cells, assume_unique=True)
        if self._owners.covers_any(cells_between):
            return ThroughThirdTerminal(link.start, link.end)
        return link


def neighbour_links(
    router: Router,
    terminals: Sequence[Terminal],
    cut_off: DistanceCutOff | None,
    progress: Progress,
) -> list[Link]:
    """Link each two terminals whose catchments touch, unless the cut-off parts them.

    Returns:
        First the links between neighbours, of which some may be `ThroughThirdTerminal`. Then
        `Neighbours.unsearched_links`.
    """
    neighbours = Neighbours(router, terminals, cut_off, progress.part(0, 0.2))
    pairs = neighbours.pairs
    routing = progress.part(0.2, 1)
    if neighbours.catchments and catchments_guide_searches(router):
        routed = _route_within_fences(router, pairs, neighbours.catchments, routing)
    else:
        routed = route_links(router, [Link(*pair) for pair in pairs], routing)
    links = [neighbours.unless_through_third(link) for link, _ in progress.silent().each(routed)]
    return links + neighbours.unsearched_links


def count_groups(links: Sequence[Link]) -> int:
    """How many separate networks the links with a path make. Terminals that overlap are joined."""
    group_of: Groups = {}
    for link in links:
        if link.path or isinstance(link, OverlappingTerminals):
            join_groups(group_of, link)
    return len({id(group_of[link.start]) for link in links if link.path})


def catchments_guide_searches(router: Router) -> bool:
    """Whether catchments hold the very sums that the links make least, equal in both directions."""
    model = router.model
    if not model.minimises_sum or model.max_detour is not None:
        return False
    return not router.grid.movement.width and router.reverse_router is router


def in_order_of_travel(
    hub: Hub, links: Sequence[Link], paths_from_hub: Sequence[PathCells]
) -> list[PathCells]:
    """The path of each of a hub's links, reversed where the hub is the link's end."""
    return [
        cells if link.start is hub.terminal else reverse_cells(cells)
        for link, cells in zip(links, paths_from_hub)
    ]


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
        hub_links = [links[index] for index in hub.pair_indices]
        for index, cells in zip(hub.pair_indices, in_order_of_travel(hub, hub_links, paths)):
            grid_paths[index] = cells
    return finish_links(router, links, grid_paths, finishing)
