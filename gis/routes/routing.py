"""The step with which every run that has starts and ends begins: the best path for each pair."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import QgsField

from ...core import Progress
from ...core.models import Model
from ...core.planning.links import Connection, Link, connections_among, route_links
from ...core.planning.neighbours import OverlappingTerminals, ThroughThirdTerminal
from ...core.planning.pairing import Pairing, connect_terminals, count_pairs
from ...core.planning.terminals import Terminal, all_cells
from ...core.routing.obstacles import explain_no_path
from ...core.routing.router import Router
from ...core.search.engines import Engine
from ..common.free_memory import check_memory_for_ties
from ..common.log import Log
from ..common.text import InputError, comma_list, tr
from ..read.layers import RasterLayer
from ..read.passable_land import read_passable_land
from ..read.raster import LandSettings, Raster
from ..read.site import Site
from ..read.site_features import SiteFeatures, SiteLayer, read_site_features
from ..read.terminals import place_sites, problems_of
from .ambiguity_checks import Placing, as_read, check_links
from .failures import problems_of_links, unusable_terminals
from .waypoints import check_no_stretch_is_cut_off, check_waypoints

# The points on the progress bar by which the sites, and then the land, have been read.
SITES_SHARE = 0.03
READING_SHARE = 0.08
_MOST_DIAGNOSED = 3  # of the pairs with no path, since finding the cause takes time


@dataclass(frozen=True)
class SiteSettings:
    """Which places a run connects."""

    starts: SiteLayer
    ends: SiteLayer | None = None
    pairing: Pairing = Pairing.EVERY_PAIR
    max_distance: float | None = None  # pairs that are farther apart are left out
    snap_distance: float = 0.0


@dataclass(frozen=True)
class Routing:
    """What `find_paths` found, and all that is needed to search the same land again."""

    raster: Raster
    router: Router
    pairing: Pairing
    terminals: Sequence[Terminal]  # the starts and then the ends, usable or not
    # The types of the start's and the end's id; None where feature ids serve.
    id_fields: tuple[QgsField | None, QgsField | None]
    connections: list[Connection]  # the pairs that have a path: at least one
    failures: list[Link]  # the pairs that were asked for, and have none
    unreached: list[Terminal]  # those that no path touches

    def pair_name(self, connection: Connection) -> str:
        """What a report or a map calls a pair, such as "West to East"."""
        return tr("{} to {}", self.site_name(connection.start), self.site_name(connection.end))

    def site_name(self, terminal: Terminal) -> str:
        """What a report or a map calls a terminal."""
        if terminal.label:
            return terminal.label
        has_ends = self.terminals[-1].is_end
        is_end = terminal.is_end if has_ends else terminal is not self.connections[0].start
        role = tr("End") if is_end else tr("Start")
        start_id_field, end_id_field = self.id_fields
        has_own_id = (end_id_field if terminal.is_end else start_id_field) is not None
        is_one_pair = len(self.terminals) == 2 and len(self.connections) == 1
        if terminal.id is None or (is_one_pair and not has_own_id):
            return role
        return f"{role if has_ends else tr('Site')} {terminal.id}"


def pair_name(connection: Connection) -> str:
    """What the log calls a pair, such as "start 1 to end 2"."""
    return tr("{} to {}", connection.start.name, connection.end.name)


def new_engine(log: Log, searches: int = 1) -> Engine:
    """The engine for a run of about so many searches, which decides whether numba repays."""
    return Engine(searches, log.warn, check_memory_for_ties)


def find_paths(
    land: LandSettings,
    sites: SiteSettings,
    model: Model,
    log: Log,
    progress: Progress,
    searches_a_pair: int = 1,
) -> Routing:
    """Reads the land and the sites, and finds the best path for each pair.

    Pairs that have no path are named in the log. If all fail, or any stretch of a route through
    waypoints does, so does the run.

    Args:
        searches_a_pair: About how many searches the whole run will make for each pair, this one
            included. It decides the engine, and the memory that must be free.
    """
    pairing = sites.pairing
    starts, ends = read_starts_and_ends(sites, land.reference, log, progress.part(0, SITES_SHARE))
    is_cut_off = sites.max_distance is not None
    pair_count = count_pairs(pairing, starts.ids, ends.ids if ends else [], is_cut_off)
    engine = new_engine(log, searches_a_pair * pair_count)

    keeps_catchments = pairing == Pairing.NEIGHBOURS and model.minimises_sum
    holds_several = searches_a_pair > 2 or keeps_catchments
    reading = progress.part(SITES_SHARE, READING_SHARE)
    raster = read_passable_land(land, model, log, reading, holds_several)
    progress = progress.part(READING_SHARE, 1)
    start_sites = place_sites(starts, raster, sites.snap_distance, log, progress)
    end_sites = place_sites(ends, raster, sites.snap_distance, log, progress) if ends else []
    all_sites = start_sites + end_sites
    if pairing == Pairing.IN_ORDER and problems_of(all_sites):
        raise log.error_from(problems_of(all_sites))
    with raster.locating_errors():
        router = Router(raster.grid, model, engine, progress)
    if land.movement.slope_cost.is_time:
        log.info("Uphill and downhill differ. Each path is timed {}.", _direction(pairing, ends))

    ends_are_starts = ends is not None and starts.has_same_features(ends)

    def find_links(router: Router, place: Placing, progress: Progress) -> list[Link]:
        return connect_terminals(
            router,
            [place(site) for site in start_sites],
            [place(site) for site in end_sites],
            pairing,
            progress,
            sites.max_distance,
            ends_are_starts,
        )

    links = find_links(router, as_read, progress)
    check_links(raster, router, links, find_links, progress.silent())
    if pairing == Pairing.IN_ORDER:
        check_no_stretch_is_cut_off(starts, links, log.labels)
    if sites.max_distance is not None:
        _log_starts_without_partner(links, start_sites, sites.max_distance, log)

    possible_ends: list[Site] = []
    if pairing == Pairing.BEST_END and not is_cut_off:  # or a far end could clear the true cause
        possible_ends = end_sites or start_sites
    failures = _diagnosed_failures(links, possible_ends, raster, router, progress)
    unreached = _unreached(all_sites, links)
    _report_failures(links, failures, all_sites, unreached, pairing, log)
    return Routing(
        raster=raster,
        router=router,
        pairing=pairing,
        terminals=all_sites,
        id_fields=(starts.id_field, (ends or starts).id_field),
        connections=connections_among(links),
        failures=failures,
        unreached=unreached,
    )


def check_other_model(
    routing: Routing, model: Model, connections: Sequence[Connection], progress: Progress
) -> None:
    """`check_links` for the paths that another model gave between the run's pairs."""
    raster = routing.raster
    if not raster.ambiguities:
        return

    def find_links(router: Router, place: Placing, progress: Progress) -> list[Link]:
        pairs = [Link(place(pair.start), place(pair.end)) for pair in connections]
        return route_links(router, pairs, progress)

    quiet = progress.silent()
    router = Router(raster.grid, model, routing.router.engine, quiet)
    links = [Link(pair.start, pair.end, pair.path) for pair in connections]
    check_links(raster, router, links, find_links, quiet)


def read_starts_and_ends(
    sites: SiteSettings, reference: RasterLayer, log: Log, progress: Progress
) -> tuple[SiteFeatures, SiteFeatures | None]:
    """The features of both. Ends that the pairing would ignore are refused."""
    starts = read_site_features(sites.starts, reference, log, progress.part(0, 0.5))
    ends = None
    if sites.ends:
        ends = read_site_features(sites.ends, reference, log, progress.part(0.5, 1))
    if sites.pairing == Pairing.IN_ORDER:
        check_waypoints(starts)
    if ends is None or not sites.pairing.ignores_ends:
        return starts, ends
    if starts.has_same_features(ends):
        return starts, None
    raise InputError(
        "This choice of {} joins the starts to each other, and has no use for an end. Add the "
        "end to {} and clear {}, or choose another way to connect.",
        log.labels.pairing,
        log.labels.start,
        ends.source.label,
    )


def _direction(pairing: Pairing, ends: SiteFeatures | None) -> str:
    """The way in which a walking time is measured."""
    if pairing == Pairing.SPANNING_TREE:
        return tr("as its line is drawn, and the network is good but not proven best")
    if pairing == Pairing.IN_ORDER:
        return tr("from the lower id to the higher")
    if pairing in (Pairing.EVERY_PAIR, Pairing.NEIGHBOURS) and ends is None:
        return tr("from the earlier feature in the layer to the later")
    return tr("from its start to its end")


def _log_starts_without_partner(
    links: Sequence[Link], starts: Sequence[Terminal], max_distance: float, log: Log
) -> None:
    label = log.labels.max_distance
    if not links:
        raise InputError(
            "No pair is within {}, {:.10g}. Raise it: it is in the unit of the raster's CRS, "
            "or in metres if that is degrees.",
            label,
            max_distance,
        )
    paired = {terminal for link in links for terminal in (link.start, link.end)}
    alone = set(starts) - paired
    if alone:
        log.info("{:,} starts have no partner within {}, {:.10g}.", len(alone), label, max_distance)


def _diagnosed_failures(
    links: Sequence[Link],
    possible_ends: Sequence[Terminal],
    raster: Raster,
    router: Router,
    progress: Progress,
) -> list[Link]:
    """The links that lack a path. The first few say which limit is in the way, if one is.

    `possible_ends` are those among which a start that reached none could choose.
    """
    failures = [
        link
        for link in links
        if not link.path and not isinstance(link, (OverlappingTerminals, ThroughThirdTerminal))
    ]
    between_usable = [index for index, link in enumerate(failures) if not unusable_terminals(link)]
    for index in between_usable[:_MOST_DIAGNOSED]:
        link = failures[index]
        ends = [link.end] if link.end else [end for end in possible_ends if end is not link.start]
        if link.start and not link.problem and any(end.is_usable for end in ends):
            problem = explain_no_path(
                raster.grid,
                link.start.cells,
                all_cells(ends),
                router.engine,
                progress,
                raster.georeference.coordinates_text,
            )
            failures[index] = link._replace(problem=problem)
    return failures


def _report_failures(
    links: Sequence[Link],
    failures: Sequence[Link],
    sites: Sequence[Site],
    unreached: Sequence[Terminal],
    pairing: Pairing,
    log: Log,
) -> None:
    """Logs what has no path, or stops the run if nothing useful is left."""
    through_third = sum(isinstance(link, ThroughThirdTerminal) for link in links)
    if through_third:
        log.info("Links that run through a third start are left out: {:,} in all.", through_third)
    problems = problems_of_links(links, failures, sites, pairing)
    is_broken_route = bool(failures) and pairing == Pairing.IN_ORDER
    if is_broken_route or not connections_among(links):
        raise log.error_from(problems or [tr("No link is left.")])
    log.warn_of_each(problems)
    if unreached and pairing == Pairing.NEIGHBOURS:
        names = comma_list([terminal.name for terminal in unreached])
        log.warn("No link reaches these ({:,} in all): {}.", len(unreached), names)


def _unreached(terminals: Sequence[Terminal], links: Sequence[Link]) -> list[Terminal]:
    """A terminal that overlaps one with a path counts as reached."""
    reached = {terminal for link in links if link.path for terminal in (link.start, link.end)}
    for link in links:
        pair = {link.start, link.end}
        if isinstance(link, OverlappingTerminals) and reached & pair:
            reached |= pair
    return [terminal for terminal in terminals if terminal not in reached]
