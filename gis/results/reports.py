"""Hands a run's lines to the core's HTML report."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...core import Progress
from ...core.measures import LineScore, Path
from ...core.movement import STEPS
from ...core.planning import Connection, Terminal, id_key, id_sort_key
from ...core.reports import (
    Figures,
    Impact,
    MapSite,
    NetworkLink,
    NetworkReport,
    Route,
    RouteGroup,
    RouteReport,
    Statistics,
)
from ..common.log import Log
from ..common.redaction import redact_secrets
from ..common.text import tr
from ..read.raster import LandSettings, Raster
from ..routes.failures import describe_failure
from ..routes.routing import Routing
from ..write.outputs import Output
from .compass import compass_at
from .line_options import LineOptions

_LONGEST_STEP = int(np.abs(STEPS).max())  # in rows or columns
_OFF_CENTRE = 1e-3  # in cells; coordinates in a file are rounded by less


@dataclass(frozen=True)
class Report:
    """A report that the user has asked for."""

    output: Output
    method: Sequence[tuple[str, str]]  # the label and the value of each setting that was used
    title: str = ""  # the user's own, which replaces that of the kind of run

    def deliver_lines(
        self,
        title: str,
        groups: Sequence[RouteGroup],
        raster: Raster,
        suitability: bool,
        progress: Progress,
        *,
        shortfalls: Sequence[str] = (),
        rule_headings: Sequence[tuple[str, str]] = (),
        sites: Sequence[MapSite] = (),
        closing: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """Fills the output with a page on any lines. The keywords are as in `RouteReport`."""
        page = RouteReport(
            title=self.title or title,
            land=raster.grid.land,
            suitability=suitability,
            unit=raster.georeference.unit,
            groups=groups,
            names=raster.settings.class_names,
            settings=self.method,
            closing=closing or {},
            shortfalls=shortfalls,
            rules=rule_headings,
            sites=sites,
            compass=partial(compass_at, raster.georeference),
        )
        self.output.set_page(page.html(progress.silent()))

    def deliver_routes(
        self,
        title: str,
        groups: Sequence[RouteGroup],
        routing: Routing,
        log: Log,
        progress: Progress,
        *,
        rule_headings: Sequence[tuple[str, str]] = (),
        closing: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """`deliver_lines` with the sites, and with all that has fallen short so far."""
        unreached = set(routing.unreached)
        sites = [
            MapSite(routing.site_name(terminal), terminal.cells, terminal not in unreached)
            for terminal in routing.terminals
        ]
        self.deliver_lines(
            title,
            groups,
            routing.raster,
            routing.router.model.suitability,
            progress,
            shortfalls=_failures(routing, routing.site_name) + log.shortfalls,
            rule_headings=rule_headings,
            sites=sites,
            closing=closing,
        )

    def deliver_network(
        self,
        routing: Routing,
        options: LineOptions,
        excess: np.ma.MaskedArray,
        log: Log,
        progress: Progress,
    ) -> None:
        """Fills the output with a page on the links between patches, and their corridors.

        Args:
            excess: For each cell, by how much the best route through it exceeds its pair's best
                sum. It is masked outside the corridors.
        """
        raster = routing.raster
        unreached = set(routing.unreached)
        patches = [
            MapSite(_patch_name(patch), patch.cells, patch not in unreached, _patch_id(patch))
            for patch in sorted(routing.terminals, key=lambda patch: id_sort_key(patch.id))
        ]
        by_ids = sorted(
            routing.connections,
            key=lambda pair: (id_sort_key(pair.start.id), id_sort_key(pair.end.id)),
        )
        model = routing.router.model
        links = [
            NetworkLink(
                start=_patch_name(start),
                end=_patch_name(end),
                route=report_route("Link", path, options),
                cost=None if model.ordinal else path.slope_sum,
            )
            for start, end, path in by_ids
        ]
        failures = _failures(routing, lambda patch: tr("patch {}", _patch_name(patch)))
        page = NetworkReport(
            title=self.title or "Wildlife network",
            land=raster.grid.land,
            suitability=model.suitability,
            unit=raster.georeference.unit,
            links=links,
            patches=patches,
            excess=excess,
            names=raster.settings.class_names,
            settings=self.method,
            shortfalls=failures + log.shortfalls,
            compass=partial(compass_at, raster.georeference),
        )
        self.output.set_page(page.html(progress.silent()))


def report_route(
    name: str,
    line: LineScore,
    options: LineOptions,
    more_figures: Figures | None = None,
    impacts: Sequence[Impact] = (),
) -> Route:
    """A line as a report takes it, with the figures of the options in use."""
    figures = {**options.figures(line), **(more_figures or {})}
    if _has_real_bends(line):
        figures["Bends"] = line.bends
    return Route(
        name=name,
        metrics=line,
        parts=line.parts,
        figures=figures,
        width=line.width,
        elevation=line.elevation,
        impacts=impacts,
        statistics=_meaningful_statistics(line, options.land),
    )


def report_group(
    routing: Routing, pair: Connection, routes: Sequence[Route], remarks: Sequence[str] = ()
) -> RouteGroup:
    """The routes between one pair of sites, headed with their names."""
    ends = routing.site_name(pair.start), routing.site_name(pair.end)
    is_nameless = ends == (tr("Start"), tr("End"))
    heading = tr("From start to end") if is_nameless else tr("{} to {}", *ends)
    return RouteGroup(heading, routes, ends, remarks)


def _failures(routing: Routing, name_of: Callable[[Terminal], str]) -> list[str]:
    """A sentence for each pair that has no path. A client could not act on the remedy."""
    failures = [describe_failure(link, routing.pairing, name_of) for link in routing.failures]
    return [redact_secrets(fact) for fact, _remedy in failures]


def _patch_id(patch: Terminal) -> str:
    return "" if patch.id is None else id_key(patch.id)


def _patch_name(patch: Terminal) -> str:
    """Its own id, and its name if it has one, such as "7 (Elm Wood)"."""
    patch_id = _patch_id(patch)
    if patch_id and patch.label and patch_id != id_key(patch.label):
        return f"{patch_id} ({patch.label})"
    return patch_id or patch.label or tr("(no id)")


def _has_real_bends(line: LineScore) -> bool:
    """Whether it was straightened or drawn. A path from cell to cell bends as the grid makes it."""
    if isinstance(line, Path):
        return line.grid.movement.straightens
    for part in line.parts:
        is_on_centres = (abs(part - part.round()) < _OFF_CENTRE).all()
        is_in_steps = (abs(np.diff(part.round(), axis=0)) <= _LONGEST_STEP).all()
        if not (is_on_centres and is_in_steps):
            return True
    return False


def _meaningful_statistics(line: LineScore, land: LandSettings) -> Statistics:
    """Values are ranks under an ordinal model, or if the worst of some rules gave them."""
    is_path = isinstance(line, Path)
    is_minisum = isinstance(line, Path) and line.model == "minisum"
    if land.values is None or (is_path and not is_minisum):
        return Statistics.NONE
    if land.values.band.is_ranked_surface:
        return Statistics.SUM if is_minisum else Statistics.NONE
    return Statistics.ALL
