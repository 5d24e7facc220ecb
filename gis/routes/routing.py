"""The step with which every run that has starts and ends begins: the best path for each pair."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import QgsField

from ...core import Progress
from ...core.models import Model
from ...core.planning import (
    Connection,
    Link,
    OverlappingTerminals,
    Pairing,
    Terminal,
    ThroughThirdTerminal,
    all_cells,
    connect_terminals,
    connections_among,
    count_groups,
    count_pairs,
    is_too_costly,
    minimised_sum,
    route_links,
)
from ...core.reports import format_value
from ...core.routing import Router, explain_no_path
from ...core.search import Engine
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
    max_cost: float | None = None  # pairs whose best sum is greater are left out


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
    group_count: int = 1  # of the sets of terminals that paths join, one to another
    site_noun: str = ""  # as `SiteLayer.noun`

    def pair_name(self, connection: Connection) -> str:
        """What a report or a map calls a pair, such as "West to East"."""
        return tr("{} to {}", self.site_name(connection.start), self.site_name(connection.end))

    def site_name(self, terminal: Terminal) -> str:
        """What a report or a map calls a terminal."""
        if terminal.label:
            return terminal.label
        if self.site_noun and self.pairing == Pairing.NEIGHBOURS:
            return f"{self.site_noun.capitalize()} {terminal.id}"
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
    waypoints does, so does the run. `PairSearch` describes the arguments.
    """
    search = PairSearch(land, sites, model, log, progress.part(0, READING_SHARE), searches_a_pair)
    progress = progress.part(READING_SHARE, 1)
    return search.conclude(search.find_links(search.router, as_read, progress), progress)


class PairSearch:
    """The stages of `find_paths`: making one reads the sites and the land.

    Args:
        searches_a_pair: About how many searches the whole run will make for each pair. It decides
            the engine, and the memory that must be free.
    """

    def __init__(
        self,
        land: LandSettings,
        sites: SiteSettings,
        model: Model,
        log: Log,
        progress: Progress,
        searches_a_pair: int,
    ) -> None:
        self._sites = sites
        self._log = log
        pairing = sites.pairing
        sites_share = SITES_SHARE / READING_SHARE
        starts, ends = read_starts_and_ends(
            sites, land.reference, log, progress.part(0, sites_share)
        )
        self._starts = starts
        self._ends = ends
        is_cut_off = sites.max_distance is not None
        pair_count = count_pairs(pairing, starts.ids, ends.ids if ends else [], is_cut_off)
        engine = new_engine(log, searches_a_pair * pair_count)

        keeps_catchments = pairing == Pairing.NEIGHBOURS and model.minimises_sum
        holds_several = searches_a_pair > 2 or keeps_catchments
        raster = read_passable_land(land, model, log, progress.part(sites_share, 1), holds_several)
        self.raster = raster
        quiet = progress.silent()
        self.start_sites = place_sites(starts, raster, sites.snap_distance, log, quiet)
        self._end_sites = place_sites(ends, raster, sites.snap_distance, log, quiet) if ends else []
        self._all_sites = self.start_sites + self._end_sites
        if pairing == Pairing.IN_ORDER and problems_of(self._all_sites):
            raise log.error_from(problems_of(self._all_sites))
        with raster.locating_errors():
            self.router = Router(raster.grid, model, engine, quiet)
        if land.movement.slope_cost.is_time:
            direction = _direction(pairing, ends)
            log.info("Uphill and downhill differ. Each path is timed {}.", direction)

    def find_links(self, router: Router, place: Placing, progress: Progress) -> list[Link]:
        """A link for each pair, whatever it costs, on the land as it was read or on another."""
        return connect_terminals(
            router,
            [place(site) for site in self.start_sites],
            [place(site) for site in self._end_sites],
            self._sites.pairing,
            progress,
            self._sites.max_distance,
            ends_are_starts=self._ends is not None and self._starts.has_same_features(self._ends),
        )

    def conclude(self, links: list[Link], progress: Progress) -> Routing:
        """Checks the router's links, leaves out the costly ones, and logs what has no path."""
        sites = self._sites
        pairing = sites.pairing
        log = self._log
        check_links(self.raster, self.router, links, self.find_links, progress.silent())
        if pairing == Pairing.IN_ORDER:
            check_no_stretch_is_cut_off(self._starts, links, sites.max_cost, log.labels)
        if sites.max_distance is not None:
            _log_starts_without_partner(links, self.start_sites, sites.max_distance, log)
        if sites.max_cost is not None:
            links = _without_costly_links(links, sites.max_cost, log)

        possible_ends: list[Site] = []
        # With a cut-off, a far end could clear the true cause.
        if pairing == Pairing.BEST_END and sites.max_distance is None:
            possible_ends = self._end_sites or self.start_sites
        failures = _diagnosed_failures(links, possible_ends, self.raster, self.router, progress)
        unreached = _unreached(self._all_sites, links)
        _report_failures(links, failures, self._all_sites, unreached, sites, log)
        return Routing(
            raster=self.raster,
            router=self.router,
            pairing=pairing,
            terminals=self._all_sites,
            id_fields=(self._starts.id_field, (self._ends or self._starts).id_field),
            connections=connections_among(links),
            failures=failures,
            unreached=unreached,
            group_count=count_groups(links),
            site_noun=sites.starts.noun,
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
    if sites.pairing == Pairing.NEIGHBOURS and len(starts.ids) < 2:
        raise InputError(
            "{} holds only one {}, and a network needs at least two features. Add another or, if "
            "several features share one id, choose another {}.",
            sites.starts.label,
            sites.starts.noun or tr("site"),
            sites.starts.id_label,
        )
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
        plural = tr("starts") if log.labels.start else tr("sites")
        log.info(
            "{:,} {} have no partner within {}, {:.10g}.", len(alone), plural, label, max_distance
        )


def _without_costly_links(links: Sequence[Link], max_cost: float, log: Log) -> list[Link]:
    """Leaves out those whose sum is above the limit. They are no failures, but one must be left."""
    label = log.labels.max_cost
    kept = [link for link in links if not is_too_costly(link, max_cost)]
    if len(kept) == len(links):
        return kept
    if not connections_among(kept):
        least_sum = min(minimised_sum(pair.path) for pair in connections_among(links))
        raise InputError(
            "No pair is within {}, {:.10g}. Raise it: the least sum of any pair is {}.",
            label,
            max_cost,
            format_value(least_sum),
        )
    left_out = len(links) - len(kept)
    log.info("Pairs above {}, {:.10g}, are left out: {:,} in all.", label, max_cost, left_out)
    return kept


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
        if link.start and not link.obstacle and any(end.is_usable for end in ends):
            obstacle = explain_no_path(
                raster.grid,
                link.start.cells,
                all_cells(ends),
                router.engine,
                progress,
                raster.georeference.coordinates_text,
            )
            failures[index] = link._replace(obstacle=obstacle)
    return failures


def _report_failures(
    links: Sequence[Link],
    failures: Sequence[Link],
    sites: Sequence[Site],
    unreached: Sequence[Terminal],
    settings: SiteSettings,
    log: Log,
) -> None:
    """Logs what has no path, or stops the run if nothing useful is left."""
    pairing = settings.pairing
    through_third = sum(isinstance(link, ThroughThirdTerminal) for link in links)
    if through_third:
        noun = settings.starts.noun or tr("start")
        log.info(
            "Links that run through a third {} are left out: {:,} in all.", noun, through_third
        )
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
