"""The links between neighbouring terminals and their corridors, from the same searches.

One search from all the terminals tells which are neighbours. Then each hub is searched once, and
each of its partners once, within their corridor. Only one hub's sums are held at a time, so the
memory does not grow with the terminals.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..progress import Progress
from ..routing.router import Router
from .corridor_width import CorridorWidth
from .corridors import MergedScores, excess_through_hub
from .cut_off import DistanceCutOff
from .hub_sums import HubSums
from .links import Link, finish_links, is_too_costly
from .neighbours import Neighbours, in_order_of_travel
from .terminals import Terminal

_CATCHMENTS_SHARE = 0.2  # of the progress bar


def link_neighbours_with_corridors(
    router: Router,
    terminals: Sequence[Terminal],
    width: CorridorWidth,
    progress: Progress,
    max_distance: float | None = None,
    max_cost: float | None = None,
) -> tuple[list[Link], np.ma.MaskedArray]:
    """What `neighbour_links` and then `merge_corridors` give, without searching anything twice.

    Args:
        router: One for which `catchments_guide_searches` holds.
        max_distance: Pairs that are farther apart in a straight line get no link.
        max_cost: Links with a greater sum get no corridor. They are returned all the same.

    Returns:
        The links; and for each cell, the least by which a route through it exceeds its pair's best
        sum. That is 0 along every link, and masked outside the corridors.
    """
    cut_off = None
    if max_distance is not None:
        cut_off = DistanceCutOff(router.grid.land, terminals, max_distance, progress)
    neighbours = Neighbours(router, terminals, cut_off, progress.part(0, _CATCHMENTS_SHARE))
    catchments = neighbours.catchments
    links = [Link(start, end) for start, end in neighbours.pairs]
    merged = MergedScores(router)
    if catchments is None:
        return neighbours.unsearched_links, merged.scores

    hubs = catchments.choose_hubs(neighbours.pairs)
    for hub, part in progress.part(_CATCHMENTS_SHARE, 1).each(hubs):
        quiet = part.silent()
        from_hub = HubSums(router, catchments, hub, width, quiet)
        hub_links = [links[index] for index in hub.pair_indices]
        grid_paths = in_order_of_travel(hub, hub_links, from_hub.paths_to_partners(quiet))
        finished = finish_links(router, hub_links, grid_paths, quiet)
        for index, partner, (link, link_part) in zip(
            hub.pair_indices, hub.partners, part.each(finished)
        ):
            links[index] = neighbours.unless_through_third(link)
            if links[index].path and not is_too_costly(link, max_cost):
                excess = excess_through_hub(router, from_hub, partner, width, link_part)
                merged.add(from_hub.window.bounds, excess)
                del excess  # the next pair needs its memory
        del from_hub
    return links + neighbours.unsearched_links, merged.scores
