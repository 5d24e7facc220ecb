"""The steps that every algorithm with starts and ends begins with."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import cast

from qgis.core import QgsField

from ...core import Progress
from ...core.models import Model
from ...core.planning.links import Connection, Link, route, succeeded
from ...core.planning.neighbours import Overlap, ThroughThird
from ...core.planning.pairing import Pairing, connect, count_pairs
from ...core.planning.terminals import Terminal, all_cells
from ...core.routing.obstacles import rule_in_the_way
from ...core.routing.router import Router
from ...gis.common.text import InputError, listed, tr
from ...gis.read.barriers import read_terrain
from ...gis.read.raster import Raster
from ...gis.read.site import Site
from ...gis.read.terminals import (
    MOST_EXPLAINED,
    Side,
    place,
    problems_of,
    read_side,
    report_problems,
)
from .ambiguity_checks import Placing, as_read, check_links
from .job import Job
from .waypoints import check_no_stretch_is_cut_off, check_waypoints

_MOST_DIAGNOSED = 3
_LEFT_OUT = Overlap, ThroughThird


@dataclass(frozen=True)
class Routing:
    raster: Raster
    router: Router
    id_fields: tuple[QgsField | None, QgsField | None]
    connections: list[Connection]
    failures: list[Link]
    terminals: Sequence[Terminal]
    pairing: Pairing
    unreached: list[Terminal]

    @property
    def failed(self) -> int:
        return len(self.failures)


def find_paths(job: Job, model: Model, progress: Progress, repeats: int = 1) -> Routing:
    """Connect the run's terminals. Pairs that fail are logged; if all fail, so does the run.

    `repeats` is about how many searches the run makes for each pair, this one included.
    """
    pairing = Pairing(job.choice("PAIRING"))
    starts, ends = _read_sides(job, pairing)
    is_one_layer = starts.has_same_features(ends)
    farthest = job.optional_number("MAX_DISTANCE")
    engine = job.engine(repeats * count_pairs(pairing, starts.ids, ends.ids, farthest is not None))

    keeps_catchments = pairing == Pairing.NEIGHBOURS and model.minimises_sum
    raster = read_terrain(job, model, holds_several=repeats > 2 or keeps_catchments)
    terminals = place(job, starts, raster), place(job, ends, raster)
    every = [*chain(*terminals)]
    if pairing == Pairing.IN_ORDER and (problems := problems_of(every)):
        report_problems(job, problems, fatal=True)
    with raster.locating_errors():
        router = Router(raster.grid, model, engine, progress)
    if raster.grid.movement.slope_cost.is_time:
        job.info(_direction(pairing, bool(ends.shapes)))

    def find_links(router: Router, placing: Placing, progress: Progress) -> list[Link]:
        placed_starts, placed_ends = ([*map(placing, side)] for side in terminals)
        return connect(
            router, placed_starts, placed_ends, pairing, progress, farthest, is_one_layer
        )

    links = find_links(router, as_read, progress)
    check_links(raster, router, links, find_links, progress.silent())
    if pairing == Pairing.IN_ORDER:
        check_no_stretch_is_cut_off(job, starts, links)
    if farthest is not None:
        _log_cut_off(job, links, terminals[0])

    connections = succeeded(links)
    failures = [link for link in links if not (link.path or isinstance(link, _LEFT_OUT))]
    between_usable = [n for n, link in enumerate(failures) if not _unusable_in(link)]
    for number in between_usable[:_MOST_DIAGNOSED]:
        if not failures[number].problem:
            problem = _rule_in_the_way(job, raster, router, failures[number], terminals)
            failures[number] = failures[number]._replace(problem=problem)
    if through := sum(isinstance(link, ThroughThird) for link in links):
        job.info("Links that run through a third start are left out: {:,} in all.", through)
    problems = _problems(links, failures, every, pairing)
    if not connections or (failures and pairing == Pairing.IN_ORDER):
        report_problems(job, problems or [tr("No link is left.")], fatal=True)
    report_problems(job, problems, fatal=False)
    unreached = _unreached(every, links)
    if unreached and pairing == Pairing.NEIGHBOURS:
        names = listed([terminal.name for terminal in unreached])
        job.warn("No link reaches these ({:,} in all): {}.", len(unreached), names)
    id_fields = starts.id_field, (ends if ends.shapes else starts).id_field
    return Routing(raster, router, id_fields, connections, failures, every, pairing, unreached)


def check_same_pairs(
    job: Job, routing: Routing, model: Model, connections: Sequence[Connection]
) -> None:
    """`check_links` for the paths that another model gave between the run's pairs."""

    def find_links(router: Router, placing: Placing, progress: Progress) -> list[Link]:
        pairs = [Link(placing(one.start), placing(one.end)) for one in connections]
        return route(router, pairs, progress)

    if routing.raster.doubts:
        quiet = job.working.silent()
        router = Router(routing.raster.grid, model, routing.router.engine, quiet)
        check_links(routing.raster, router, [Link(*one) for one in connections], find_links, quiet)


def _read_sides(job: Job, pairing: Pairing) -> tuple[Side, Side]:
    starts = read_side(job, "START", required=True)
    ends = read_side(job, "END", required=False)
    if pairing == Pairing.IN_ORDER:
        check_waypoints(job, starts)
    if not (ends.shapes and pairing.ignores_ends):
        return starts, ends
    if not starts.has_same_features(ends):
        raise InputError(
            "This choice of {} joins the starts to each other, and has no use for an end. Add the "
            "end to {} and clear {}, or choose another way to connect.",
            job.named("PAIRING"),
            job.named("START"),
            job.named("END" if "END" in job.layers.sources else "END_POINT"),
        )
    return starts, Side(is_end=True)


def _problems(
    links: Sequence[Link], failures: Sequence[Link], sites: Sequence[Site], pairing: Pairing
) -> list[str]:
    """Lines for the log. Pairs of usable sites come first, since nothing else explains those."""
    problems = [why_no_path(link, pairing) for link in failures if not _unusable_in(link)]
    problems += problems_of(sites)
    problems += [_overlap(link) for link in links if isinstance(link, Overlap)]
    with_unusable = [link for link in failures if _unusable_in(link)]
    if len(with_unusable) > MOST_EXPLAINED:
        problems.append(tr("For want of those sites, {:,} pairs have no path.", len(with_unusable)))
    elif len(links) > 1:
        problems += [why_no_path(link, pairing) for link in with_unusable]
    return problems


def _unusable_in(link: Link) -> list[Terminal]:
    return [terminal for terminal in (link.start, link.end) if terminal and not terminal.usable]


def pair_name(connection: Connection) -> str:
    return tr("{} to {}", connection.start.name, connection.end.name)


def site_namer(job: Job, routing: Routing) -> Callable[[Terminal], str]:
    """What a report or a map calls each terminal."""
    has_ends = any(terminal.is_end for terminal in routing.terminals)
    is_one_pair = len(routing.terminals) == 2 and len(routing.connections) == 1

    def name(terminal: Terminal) -> str:
        is_end = terminal.is_end if has_ends else terminal is not routing.connections[0].start
        role = tr("End") if is_end else tr("Start")
        has_id = job.given("END_ID" if terminal.is_end else "START_ID") is not None
        if terminal.label or terminal.id is None or (is_one_pair and not has_id):
            return terminal.label or role
        return f"{role if has_ends else tr('Site')} {terminal.id}"

    return name


def _overlap(link: Link) -> str:
    one, other = cast(Site, link.start), cast(Site, link.end)
    if one.touches(other):
        said = tr(
            "The {} and the {} overlap, so they need no link. To join them, give them one id."
        )
    else:
        said = tr(
            "The {} and the {} share a cell, so they get no link. Finer cells would part them."
        )
    return said.format(one.name, other.name)


def _unreached(terminals: Sequence[Terminal], links: list[Link]) -> list[Terminal]:
    """A terminal that overlaps one with a path counts as reached."""
    reached = {terminal for link in links if link.path for terminal in link[:2]}
    for link in links:
        if isinstance(link, Overlap) and not reached.isdisjoint(link[:2]):
            reached.update(link[:2])
    return [terminal for terminal in terminals if terminal not in reached]


def _direction(pairing: Pairing, has_ends: bool) -> str:
    way = tr("from its start to its end")
    if pairing == Pairing.SPANNING_TREE:
        way = tr("as its line is drawn, and the network is good but not proven best")
    elif pairing == Pairing.IN_ORDER:
        way = tr("from the lower id to the higher")
    elif pairing in (Pairing.EVERY_PAIR, Pairing.NEIGHBOURS) and not has_ends:
        way = tr("from the earlier feature in the layer to the later")
    return tr("Uphill and downhill differ. Each path is timed {}.", way)


def _log_cut_off(job: Job, links: list[Link], starts: Sequence[Terminal]) -> None:
    farthest = job.named("MAX_DISTANCE"), job.number("MAX_DISTANCE")
    if not links:
        raise InputError(
            "No pair is within {}, {:.10g}. Raise it: it is in the unit of the raster's CRS, "
            "or in metres if that is degrees.",
            *farthest,
        )
    if alone := set(starts) - {terminal for link in links for terminal in link[:2]}:
        job.info("{:,} starts have no partner within {}, {:.10g}.", len(alone), *farthest)


def _rule_in_the_way(
    job: Job, raster: Raster, router: Router, link: Link, sides: Sequence[Sequence[Terminal]]
) -> str:
    """Finding out takes several more searches, so it is done for the first few failures alone."""
    start, partners = link.start, [link.end] if link.end else []
    if not partners and job.choice("PAIRING") == Pairing.BEST_END:
        partners = [one for one in sides[1] or sides[0] if one is not start]
    if not (start and start.usable and any(one.usable for one in partners)):
        return ""
    place_of = raster.georeference.place
    return rule_in_the_way(
        raster.grid, start.cells, all_cells(partners), router.engine, job.working, place_of
    )


def why_no_path(
    link: Link, pairing: Pairing, name: Callable[[Terminal], str] = attrgetter("name")
) -> str:
    known = [terminal for terminal in link[:2] if terminal]
    if unusable := _unusable_in(link):
        own = name(unusable[0])
        reason = tr("{} cannot be used.", tr("the {}", own) if own == unusable[0].name else own)
    elif link.problem:
        reason = link.problem
    elif len(known) == 1 and pairing == Pairing.EQUAL_IDS:
        reason = tr("the other layer has no feature with this id.")
    elif len(known) == 1:
        reason = tr("impassable cells separate it from all the others.")
        if pairing == Pairing.BEST_END:
            reason = tr("impassable cells separate it from every usable end.")
    else:
        reason = tr(
            "impassable cells separate the two. Check NoData, the limit, barriers and the extent."
        )
    if len(known) == 1:
        return tr("No path for {}: {}", name(known[0]), reason)
    return tr("No path from {} to {}: {}", name(known[0]), name(known[1]), reason)
