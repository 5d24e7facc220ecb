"""The steps that every algorithm with starts and ends begins with."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter

from qgis.core import QgsField

from ...core import Progress
from ...core.memory import Task
from ...core.models import Model
from ...core.planning.links import Connection, Link, succeeded
from ...core.planning.neighbours import Overlap, ThroughThird
from ...core.planning.pairing import Pairing, connect, count_pairs
from ...core.planning.terminals import Terminal, all_cells
from ...core.routing.obstacles import rule_in_the_way
from ...core.routing.router import Router
from ..common.text import InputError, tr
from ..inputs.raster import Raster
from ..inputs.sides import Side, place, read_side, report_problems
from ..inputs.terrain import read_terrain
from .job import Job

_MOST_DIAGNOSED, _MOST_NAMED = 3, 50
_LEFT_OUT = Overlap, ThroughThird


@dataclass(frozen=True)
class Routing:
    raster: Raster
    router: Router
    id_fields: tuple[QgsField | None, QgsField | None]
    connections: list[Connection]
    failures: list[Link]
    terminals: list[Terminal]
    pairing: Pairing
    unreached: list[Terminal]

    @property
    def failed(self) -> int:
        return len(self.failures)


def find_paths(job: Job, model: Model, task: Task, progress: Progress, repeats: int = 1) -> Routing:
    """Connect the run's terminals. Pairs that fail are logged; if all fail, so does the run."""
    starts, ends = read_side(job, "START", required=True), read_side(job, "END", required=False)
    pairing = Pairing(job.choice("PAIRING"))
    if ends.shapes and pairing.ignores_ends:
        job.warn("This pairing connects the starts to each other, so the ends are not used.")
        ends = Side(is_end=True)
    farthest = job.optional_number("MAX_DISTANCE")
    engine = job.engine(repeats * count_pairs(pairing, starts.ids, ends.ids, farthest is not None))

    if pairing == Pairing.NEIGHBOURS and task == Task.MINISUM:
        task = Task.SUMMED_SURFACES
    raster = read_terrain(job, model, task)
    terminals = place(job, starts, raster), place(job, ends, raster)
    with raster.locating_errors():
        router = Router(raster.grid, model, engine, progress)
    if raster.grid.movement.slope_cost.is_time:
        job.info(_direction(pairing, bool(ends.shapes)))
    links = connect(router, *terminals, pairing, progress, farthest)
    if farthest is not None:
        _log_cut_off(job, links, terminals[0])

    connections = succeeded(links)
    problems = [one.problem for side in terminals for one in side if one.problem]
    failures = [link for link in links if not (link.path or isinstance(link, _LEFT_OUT))]
    problems += [_overlap(*link[:2]) for link in links if isinstance(link, Overlap)]
    if len(links) > 1 or not problems:
        for number, link in enumerate(failures):
            if number < _MOST_DIAGNOSED and not link.problem:
                problem = _rule_in_the_way(job, raster, router, link, terminals)
                failures[number] = link._replace(problem=problem)
            problems.append(why_no_path(failures[number], pairing))
    if through := sum(isinstance(link, ThroughThird) for link in links):
        job.info("Links that run through a third start are left out: {:,} in all.", through)
    report_problems(job, problems or [tr("No link is left.")] * (not connections), not connections)
    every = [*chain(*terminals)]
    unreached = _unreached(every, links)
    if unreached and pairing == Pairing.NEIGHBOURS:
        names = ", ".join(terminal.name for terminal in unreached[:_MOST_NAMED])
        job.warn("No link reaches these ({:,} in all): {}.", len(unreached), names)
    id_fields = starts.id_field, (ends if ends.shapes else starts).id_field
    return Routing(raster, router, id_fields, connections, failures, every, pairing, unreached)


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


def _overlap(*terminals: Terminal | None) -> str:
    return tr(
        "The {} and the {} overlap, so they need no link. To treat them as one, merge them.",
        *(terminal.name for terminal in terminals if terminal),
    )


def _unreached(terminals: list[Terminal], links: list[Link]) -> list[Terminal]:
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


def _log_cut_off(job: Job, links: list[Link], starts: list[Terminal]) -> None:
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
    job: Job, raster: Raster, router: Router, link: Link, sides: Sequence[list[Terminal]]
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
    unusable = [terminal for terminal in known if not terminal.usable]
    if unusable:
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
