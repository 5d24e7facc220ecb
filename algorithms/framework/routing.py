"""The steps that every algorithm with starts and ends begins with."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import QgsField

from ...core import Progress
from ...core.memory import Task
from ...core.models import Model
from ...core.planning.pairing import Connection, Link, Pairing, connect, count_pairs, succeeded
from ...core.router import Router
from ..common.text import tr
from ..inputs.raster import Raster, read_terrain
from ..inputs.terminals import Side, place, read_side, report_problems
from .job import Job


@dataclass(frozen=True)
class Routing:
    raster: Raster
    router: Router
    id_fields: tuple[QgsField | None, QgsField | None]
    connections: list[Connection]
    failed: int


def find_paths(job: Job, model: Model, task: Task, progress: Progress, repeats: int = 1) -> Routing:
    """Connect the run's terminals. Pairs that fail are logged; if all fail, so does the run."""
    starts, ends = read_side(job, "START", required=True), read_side(job, "END", required=False)
    pairing = Pairing(job.choice("PAIRING"))
    if ends.shapes and pairing.ignores_ends:
        job.warn(tr("This pairing connects the starts to each other, so the ends are not used."))
        ends = Side(ends.role, [], [], None)
    engine = job.engine(repeats * count_pairs(pairing, starts.ids, ends.ids))

    raster = read_terrain(job, model, task)
    terminals = place(job, starts, raster), place(job, ends, raster)
    with raster.locating_errors():
        router = Router(raster.grid, model, engine, progress)
    links = connect(router, *terminals, pairing, progress)

    connections = succeeded(links)
    problems = [one.problem for side in terminals for one in side if one.problem]
    failures = [link for link in links if not link.path]
    if len(links) > 1 or not problems:
        problems += [_why_no_path(link, pairing) for link in failures]
    report_problems(job, problems, fatal=not connections)
    id_fields = starts.id_field, (ends if ends.shapes else starts).id_field
    return Routing(raster, router, id_fields, connections, len(failures))


def pair_name(connection: Connection) -> str:
    return tr("{} to {}").format(connection.start.name, connection.end.name)


def _why_no_path(link: Link, pairing: Pairing) -> str:
    known = [terminal for terminal in link[:2] if terminal]
    unusable = [terminal.name for terminal in known if not terminal.usable]
    if unusable:
        reason = tr("the {} cannot be used.").format(unusable[0])
    elif len(known) == 1 and pairing == Pairing.EQUAL_IDS:
        reason = tr("the other layer has no feature with this id.")
    elif len(known) == 1:
        reason = tr("impassable cells separate it from every usable end.")
    else:
        reason = tr(
            "impassable cells separate the two. Check NoData, the limit, barriers and the extent."
        )
    if len(known) == 1:
        return tr("No path for {}: {}").format(known[0].name, reason)
    return tr("No path from {} to {}: {}").format(known[0].name, known[1].name, reason)
