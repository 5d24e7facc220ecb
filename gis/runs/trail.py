"""The whole job for a trail: from heights alone to a graded line with few hairpins."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import QgsProcessingFeedback

from ...core import Progress
from ...core.models import Model
from ...core.movement import Movement
from ..common.about import Result
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import tr
from ..ranking.job_grid import JobGrid
from ..ranking.rule_table import built_in_rules
from ..ranking.rules import RuleSettings, read_rules
from ..ranking.surface import RankedSurface, SurfaceSettings
from ..read.elevation import Heights
from ..read.layers import RasterLayer, VectorLayer
from ..read.raster import LandSettings
from ..results.routes import RouteOutputs
from ..routes.routing import SiteSettings
from .job_surface import build_in_memory, check_job_fits_in_memory, length_or_default, with_choices
from .paths import PathRun

HAIRPIN_METRES = 300
# On larger cells, too few steps are gentle enough. The usual 30 m are seldom exactly that.
_COARSEST_METRES = 30 * 1.05
_RESAMPLED_METRES = 25
_NEIGHBOURS = 48
# What each rank selects, and its label. Only the last is avoided.
_HILLSIDES = (
    ("slope ..30%", "Hillside up to 30%"),
    ("slope 30..50%", "Hillside 30 to 50%"),
    ("slope 50..70%", "Hillside 50 to 70%"),
    ("slope >70%", "Hillside over 70%"),
)
_RANKING_SHARE = 0.08  # of the progress bar


@dataclass(frozen=True)
class TrailRun:
    heights: Heights
    sites: SiteSettings
    barriers: VectorLayer | None
    area: VectorLayer | None
    cell_size: float | None  # in the unit of the grid's CRS
    max_grade: float
    max_cut_fill: float
    hairpin: float | None  # in the unit of the grid's CRS; None for the default in metres
    outputs: RouteOutputs

    def perform(self, log: Log, progress: Progress) -> Result:
        grid = JobGrid(
            layers=[self.heights.layer],
            sites=self.sites.starts,
            area=self.area,
            cell_size=self.cell_size,
            cell_metres=_RESAMPLED_METRES,
            coarsest_metres=_COARSEST_METRES,
        )
        frame = grid.choose(log)
        movement = Movement(_NEIGHBOURS).with_user_options(
            max_grade=self.max_grade,
            max_cut_fill=self.max_cut_fill,
            hairpin=length_or_default(self.hairpin, HAIRPIN_METRES, frame),
            straighten=True,
        )
        choices = []
        if self.hairpin is None:
            choices.append((tr("A hairpin counts as this length"), f"{HAIRPIN_METRES} m"))
            log.info("A hairpin counts as {} m.", HAIRPIN_METRES)
        model = Model.ranked(good_enough=len(_HILLSIDES) - 1)
        check_job_fits_in_memory(frame, model, movement, has_heights=True, log=log)

        hillsides = self._rank_hillsides(frame, log, progress.part(0, _RANKING_SHARE))
        land = LandSettings(
            reference=hillsides,
            values=hillsides,
            heights=self.heights,
            movement=movement,
            barriers=self.barriers,
            area=self.area,
        )
        outputs = with_choices(self.outputs, frame, choices)
        trail = PathRun(land, self.sites, model, outputs, line_name=tr("trail"), hides_ranks=True)
        return trail.perform(log, progress.part(_RANKING_SHARE, 1))

    def _rank_hillsides(self, frame: Georeference, log: Log, progress: Progress) -> RasterLayer:
        rows = [
            {"select": select, "value": str(rank), "label": label}
            for rank, (select, label) in enumerate(_HILLSIDES, 1)
        ]
        # Naming 0 leaves a collar of zeros to the search, which refuses it only where it matters.
        rows.append({**rows[0], "select": "0"})
        layer = self.heights.layer
        settings = RuleSettings([layer], built_in_rules(rows), self.heights.z_factor)
        # These rules are not the user's, so remarks on them would only puzzle.
        unheard = Log(QgsProcessingFeedback(), log.labels)
        rules = read_rules(settings, frame, unheard)
        ranked = RankedSurface([layer], rules, frame, SurfaceSettings(), unheard, progress.silent())
        return build_in_memory(ranked, frame, layer, None, progress)
