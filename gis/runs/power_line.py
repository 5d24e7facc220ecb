"""The whole job for a power line or pipeline: from raw layers to options and what they cross."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...core import Progress
from ...core.models import Model
from ...core.movement import Movement
from ..common.about import Result
from ..common.log import Log
from ..common.redaction import redact_secrets
from ..common.text import tr
from ..ranking.job_grid import JobGrid
from ..ranking.rules import Rule, RuleSettings, read_rules
from ..ranking.surface import RankedSurface, SurfaceSettings
from ..read.elevation import Heights
from ..read.layers import RasterLayer, VectorLayer
from ..read.raster import LandSettings
from ..results.impact_table import ImpactSettings
from ..results.routes import RouteOutputs
from ..routes.routing import SiteSettings
from ..write.outputs import Output
from .alternatives import AlternativesRun
from .job_surface import build_in_memory, check_job_fits_in_memory, length_or_default, with_choices

WIDTH_METRES = 60
MIN_LEG_METRES = 200
_OPTION_COUNT = 3
_MAX_OVERLAP = 50  # percent
# The points on the progress bar by which the features have been read, and the land ranked.
_READING_SHARE = 0.03
_RANKING_SHARE = 0.12


@dataclass(frozen=True)
class PowerLineRun:
    """Lengths are in the unit of the grid's CRS. One that is None has its default in metres."""

    rules: RuleSettings
    is_ranked_already: bool  # whether the rules just keep the values of one raster
    sites: SiteSettings
    area: VectorLayer | None
    cell_size: float | None
    elevation: RasterLayer | None  # for the profile
    model: Model
    width: float | None
    min_leg: float | None
    max_bends: int
    max_turn: float
    direct_detour: float
    outputs: RouteOutputs
    surface: Output | None
    impacts: Output | None
    crossings: Output | None

    def perform(self, log: Log, progress: Progress) -> Result:
        layers = self.rules.layers
        grid = JobGrid(layers, self.sites.starts, self.area, self.cell_size, self._cell_metres())
        frame = grid.choose(log)
        rules = read_rules(self.rules, frame, log)
        movement = Movement().with_user_options(
            width=length_or_default(self.width, WIDTH_METRES, frame),
            min_leg=length_or_default(self.min_leg, MIN_LEG_METRES, frame),
            max_bends=self.max_bends,
            max_turn=self.max_turn,
        )
        heights = self._heights(rules, log)
        used = [layer.name for layer in layers if any(rule.layer is layer for rule in rules)]
        choices = [(tr("Layers"), redact_secrets(", ".join(used))), *self._default_lengths(log)]
        check_job_fits_in_memory(frame, self.model, movement, heights is not None, log)

        combining = SurfaceSettings(has_other_land=not self.is_ranked_already)
        reading = progress.part(0, _READING_SHARE)
        ranked = RankedSurface(layers, rules, frame, combining, log, reading)
        ranking = progress.part(_READING_SHARE, _RANKING_SHARE)
        surface = build_in_memory(ranked, frame, rules[0].layer, self.surface, ranking)
        if ranked.other_land_cells:
            log.info(
                '{:.0%} of the land has no rule. It is the best class, {:g} "Other land".',
                ranked.other_land_cells / (frame.shape[0] * frame.shape[1]),
                ranked.other_land_value,
            )
        if self.is_ranked_already and isinstance(layers[0], RasterLayer):
            surface = replace(surface, class_names=layers[0].class_names)

        options = AlternativesRun(
            land=LandSettings(surface, surface, heights, movement=movement, area=self.area),
            sites=self.sites,
            model=self.model,
            outputs=with_choices(self.outputs, frame, choices),
            count=_OPTION_COUNT,
            max_overlap=_MAX_OVERLAP,
            direct_detour=self.direct_detour,
            impacts=ImpactSettings(self.rules, self.impacts, layers, self.crossings),
        )
        return options.perform_with(rules, log, progress.part(_RANKING_SHARE, 1))

    def _cell_metres(self) -> float:
        """For vector layers alone: half the width. Their grid is in metres, or has no unit."""
        return (self.width or WIDTH_METRES) / 2

    def _heights(self, rules: Sequence[Rule], log: Log) -> Heights | None:
        """Those that were chosen for the profile, or else those of the first slope rule."""
        layer = self.elevation
        sloping = [rule.layer for rule in rules if rule.selection.slope_unit]
        if layer is None and sloping and isinstance(sloping[0], RasterLayer):
            layer = sloping[0]
            log.info('The heights of the profile are those of "{}".', layer.name)
        if layer is None:
            return None
        return Heights(layer, self.rules.z_factor, closes_gaps=False)

    def _default_lengths(self, log: Log) -> list[tuple[str, str]]:
        """Says which lengths were left to the job. Returns the same for the report."""
        choices = []
        if self.width is None:
            choices.append((tr("Width of the route"), f"{WIDTH_METRES} m"))
        if self.min_leg is None:
            choices.append((tr("Shortest leg"), f"{MIN_LEG_METRES} m"))
        if choices:
            log.info(" ".join(f"{label}: {length}." for label, length in choices))
        return choices
