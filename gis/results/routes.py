"""What every run that finds routes hands over: its lines, their strips and their bends."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...core import Progress
from ...core.planning import Connection
from ..common.about import Result
from ..common.log import Log
from ..routes.ambiguity_checks import check_lines
from ..routes.routing import Routing
from ..write import styles
from ..write.outputs import Output
from .bend_table import bend_table
from .exactness import log_budgets, log_straightening
from .line_options import LineOptions
from .path_tables import Column, path_table, strip_table
from .path_warnings import warn_about_corners
from .reports import Report
from .summary import describe_routes, layer_detail, sentence_subjects
from .words import Words


@dataclass(frozen=True)
class RouteOutputs:
    """Those that the user did not ask for are None."""

    lines: Output | None
    strips: Output | None = None
    bends: Output | None = None
    report: Report | None = None  # which each kind of run fills in its own way
    with_m: bool = False  # whether the lines get M values
    with_turns: bool = False  # whether they are given their sharpest turn and shortest leg


@dataclass(frozen=True)
class RouteSet:
    """The lines of one run, in the order of its table."""

    routing: Routing
    connections: Sequence[Connection]
    options: LineOptions
    style: styles.Style
    extra_columns: Sequence[Column] = ()
    # Where a pair has several lines: what tells each from the others, such as "Option 2".
    kinds: Sequence[str] = ()
    # What a sentence calls each line, such as "The trail". By default it goes by its model.
    subjects: Sequence[str] = ()


def deliver_routes(routes: RouteSet, outputs: RouteOutputs, log: Log, progress: Progress) -> Result:
    """Fills the lines, strips and bends, and tells the user about them.

    Returns:
        The conclusion, and the numbers `path_count` and `failed_count`.
    """
    routing = routes.routing
    raster = routing.raster
    connections = routes.connections
    paths = [connection.path for connection in connections]
    check_lines(raster, paths)
    warn_about_corners(routing, connections, log, progress)
    table = path_table(
        routing,
        connections,
        progress,
        with_m=outputs.with_m,
        extra_columns=routes.extra_columns,
        option_fields=routes.options.fields(),
        kinds=routes.kinds,
    )
    if outputs.lines:
        outputs.lines.set_table(table, routes.style)
    if outputs.strips:
        outputs.strips.set_table(strip_table(table, raster, progress), routes.style)
    if outputs.bends:
        outputs.bends.set_table(bend_table(paths, raster, progress), styles.numbered_points)

    words = Words(raster)
    subjects = sentence_subjects(connections, routes.subjects)
    log_budgets(connections, subjects, words, log)
    # These sentences may reach the report, so they call the sites what a client does.
    client_subjects = sentence_subjects(connections, routes.subjects, routing.pair_name)
    log_straightening(routing, connections, client_subjects, log, progress)
    return Result(
        conclusion=describe_routes(connections, subjects, routes.options, words),
        detail=layer_detail(connections, routes.options, words),
        numbers={"path_count": len(connections), "failed_count": len(routing.failures)},
    )
