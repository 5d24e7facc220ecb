"""The best path for each pair of sites, and the corridors of them all in one raster."""

from __future__ import annotations

from collections.abc import Callable

from ...core import Progress
from ...core.models import Model
from ...core.movement import Grid
from ...core.planning import (
    Corridor,
    CorridorWidth,
    Link,
    Pairing,
    catchments_guide_searches,
    connections_among,
    link_neighbours_with_corridors,
    merge_corridors,
    minimised_sum,
    route_links,
)
from ...core.routing import Router
from ..common.log import Log
from ..read.raster import LandSettings, Raster
from .ambiguity_checks import Placing, as_read, check_surface
from .routing import READING_SHARE, PairSearch, Routing, SiteSettings

_PATHS_SHARE = 0.3  # of the searching, where paths have searches of their own
_SEARCHES_A_PAIR = 3  # its path, and one from each end


def find_paths_and_corridors(
    land: LandSettings,
    sites: SiteSettings,
    model: Model,
    width: CorridorWidth,
    log: Log,
    progress: Progress,
) -> tuple[Routing, Corridor]:
    """`find_paths`, and `merge_corridors` for the pairs that have a path."""
    search = PairSearch(land, sites, model, log, progress.part(0, READING_SHARE), _SEARCHES_A_PAIR)
    router = search.router
    progress = progress.part(READING_SHARE, 1)
    if sites.pairing == Pairing.NEIGHBOURS and catchments_guide_searches(router):
        links, excess = link_neighbours_with_corridors(
            router, search.start_sites, width, progress, sites.max_distance, sites.max_cost
        )
        routing = search.conclude(links, progress)
        corridors = Corridor(excess, minimised_sum(routing.connections[0].path))
    else:
        links = search.find_links(router, as_read, progress.part(0, _PATHS_SHARE))
        routing = search.conclude(links, progress)
        merging = progress.part(_PATHS_SHARE, 1)
        corridors = merge_corridors(router, routing.connections, width, merging)

    def find(grid: Grid, place: Placing) -> Corridor:
        if grid is routing.raster.grid:
            return corridors
        quiet = progress.silent()
        other_router = Router(grid, model, router.engine, quiet)
        pairs = [Link(place(pair.start), place(pair.end)) for pair in routing.connections]
        connections = connections_among(route_links(other_router, pairs, quiet))
        return merge_corridors(other_router, connections, width, quiet)

    return routing, find_checked_corridor(routing.raster, find)


def find_checked_corridor(raster: Raster, find: Callable[[Grid, Placing], Corridor]) -> Corridor:
    """The corridor on the land as it was read, unless another reading would change it."""
    found = find(raster.grid, as_read)
    check_surface(raster, found.scores, lambda grid, place: find(grid, place).scores)
    return found
