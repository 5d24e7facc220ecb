"""The whole job for a wildlife network: links between habitat patches, and their corridors."""

from __future__ import annotations

from dataclasses import dataclass

from ...core import Progress
from ...core.models import Model
from ..common.about import Result
from ..common.log import Log
from ..read.raster import LandSettings
from ..results.line_options import LineOptions
from ..results.routes import RouteOutputs, RouteSet, deliver_routes
from ..routes.routing import SiteSettings, find_paths
from ..write import styles
from ..write.outputs import Output
from .corridor import corridors_of_pairs

_LINKS_SHARE = 0.4  # of the progress bar
_SEARCHES_A_PAIR = 3  # its link, and one from each end


@dataclass(frozen=True)
class WildlifeRun:
    land: LandSettings
    sites: SiteSettings
    model: Model
    tolerance: float  # the percent by which a corridor's routes may be worse than its link
    outputs: RouteOutputs
    corridors: Output

    def perform(self, log: Log, progress: Progress) -> Result:
        linking = progress.part(0, _LINKS_SHARE)
        routing = find_paths(self.land, self.sites, self.model, log, linking, _SEARCHES_A_PAIR)
        excess, _ = corridors_of_pairs(routing, self.tolerance, progress.part(_LINKS_SHARE, 1))
        style = styles.corridor(excess, None, self.model, True, {}, progress.silent())
        self.corridors.set_raster(excess, routing.raster.as_stored, style)
        options = LineOptions(self.land, self.model)
        links = RouteSet(routing, routing.connections, options, styles.by_model())
        result = deliver_routes(links, self.outputs, log, progress)
        if self.outputs.report:
            self.outputs.report.deliver_network(routing, options, excess, log, progress)
        return result
