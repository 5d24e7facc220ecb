"""The whole job for a wildlife network: links between habitat patches, and their corridors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core import Progress
from ...core.models import Model
from ...core.planning import Connection, CorridorWidth, minimised_sum
from ...core.reports import format_value
from ..common import fields
from ..common.about import Result
from ..common.log import Log
from ..common.text import tr
from ..read.raster import LandSettings
from ..results.line_options import LineOptions
from ..results.path_tables import Column, path_table
from ..results.reports import Report
from ..results.summary import MOST_DESCRIBED
from ..results.words import Words
from ..routes.corridors import find_paths_and_corridors
from ..routes.routing import Routing, SiteSettings, pair_name
from ..write import styles
from ..write.outputs import Output
from ..write.styles.corridors import links_between_patches
from ..write.tables import Table

# Fields that every path has. They stay in the file, but the attribute table hides them.
_FIELDS_OF_NO_USE = ("model", "n_cells", "sum_value", "rank_sum")  # `cost` holds the link's sum
_FIELDS_THAT_AVERAGE_VALUES = ("mean_value", "p25_value", "p50_value", "p75_value")


@dataclass(frozen=True)
class WildlifeRun:
    land: LandSettings
    sites: SiteSettings
    model: Model  # one that makes a sum least
    width: CorridorWidth
    links: Output
    corridors: Output
    report: Report | None

    def perform(self, log: Log, progress: Progress) -> Result:
        log.info(
            "High values are {}, and {}.",
            tr("good habitat") if self.model.suitability else tr("hard to cross"),
            tr("only their order counts") if self.model.ordinal else tr("they add up"),
        )
        routing, (excess, _) = find_paths_and_corridors(
            self.land, self.sites, self.model, self.width, log, progress
        )
        quiet = progress.silent()
        options = LineOptions(self.land, self.model)
        hidden = _FIELDS_OF_NO_USE + (_FIELDS_THAT_AVERAGE_VALUES if self.model.ordinal else ())
        link_style = styles.with_hidden_fields(hidden, links_between_patches)
        corridor_style = styles.corridor(excess, None, self.model, True, {}, quiet)
        self.links.set_table(_link_table(routing, options, quiet), link_style)
        self.corridors.set_raster(excess, routing.raster.as_stored, corridor_style)
        if self.report:
            self.report.deliver_network(routing, options, excess, log, progress)

        conclusion = [*self._describe_links(routing), self._describe_corridors(excess, routing)]
        counts = {"path_count": len(routing.connections), "failed_count": len(routing.failures)}
        return Result("\n".join(conclusion), self._layer_detail(), counts)

    def _describe_links(self, routing: Routing) -> list[str]:
        """Lines on the network as a whole, and on each link or, of many, on the two extremes."""
        links = routing.connections
        words = Words(routing.raster)
        patch_count = len(routing.terminals)
        lines = [
            tr(
                "Links: {:,}, with {} in all. They reach {:,} of the {:,} patches.",
                len(links),
                words.length(sum(link.path.length for link in links)),
                patch_count - len(routing.unreached),
                patch_count,
            )
        ]
        if routing.group_count > 1:
            lines.append(tr("They form {:,} groups, which no link joins.", routing.group_count))
        if len(links) <= MOST_DESCRIBED:
            lines += [self._describe_link(tr("The link from {}"), link, words) for link in links]
        else:
            by_cost = sorted(links, key=lambda link: minimised_sum(link.path))
            lines.append(self._describe_link(tr("The cheapest, from {},"), by_cost[0], words))
            lines.append(self._describe_link(tr("The costliest, from {},"), by_cost[-1], words))
        if not all(_is_proven(link) for link in links):
            lines.append(tr("Within the longest detour, links are good, but not proven best."))
        return lines

    def _describe_link(self, subject: str, link: Connection, words: Words) -> str:
        """`subject` has room for the link's two patches."""
        return tr(
            "{} is {} long and costs {}. Its {} is {}, for {}.",
            subject.format(pair_name(link)),
            words.length(link.path.length),
            format_value(minimised_sum(link.path)),
            tr("poorest habitat") if self.model.suitability else tr("highest resistance"),
            words.worst_class(link.path),
            words.amount_of_worst(link.path),
        )

    def _describe_corridors(self, excess: np.ma.MaskedArray, routing: Routing) -> str:
        limits = [tr("{:g}%", self.width.tolerance)]
        if self.width.max_excess is not None:
            limits.append(format_value(self.width.max_excess))
        return tr(
            "The corridors hold the routes that cost at most {} more than their link. They cover "
            "{:.1%} of the land that can be crossed.",
            tr(" and at most ").join(limits),
            excess.count() / np.count_nonzero(routing.raster.grid.passable),
        )

    def _layer_detail(self) -> str:
        ratio = self.model.class_ratio
        parts = [tr("ratio {:g}", ratio) if ratio else tr("values add up")]
        parts.append(tr("tolerance {:g}%", self.width.tolerance))
        if self.model.max_detour is not None:
            parts.append(tr("detour {:g}%", self.model.max_detour))
        return ", ".join(parts)


def _is_proven(link: Connection) -> bool:
    budget = link.path.budget
    return budget is None or (budget.proof is not None and budget.proof.is_whole)


def _link_table(routing: Routing, options: LineOptions, progress: Progress) -> Table:
    """The fields of any path, and then the cost figures by which ecologists compare links."""
    paths = [link.path for link in routing.connections]
    costs = [minimised_sum(path) for path in paths]
    columns = [
        Column(field, [getattr(path, field.name()) for path in paths]) for field in options.fields()
    ]
    columns.append(Column(fields.real("cost", tr("Cost-weighted distance")), costs))
    columns.append(
        Column(
            fields.real("cost_ratio", tr("Cost for each unit of length")),
            [cost / path.length for cost, path in zip(costs, paths)],
        )
    )
    table = path_table(routing, routing.connections, progress, extra_columns=columns)
    aliases = {"path_id": tr("Link"), "start_id": tr("From patch"), "end_id": tr("To patch")}
    for field in table.columns:
        field.setAlias(aliases.get(field.name(), field.alias()))
    return table
