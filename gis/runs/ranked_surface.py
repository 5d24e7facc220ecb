"""From land cover and other layers, by a table of rules, to a ranked surface."""

from __future__ import annotations

from dataclasses import dataclass

from ...core import Progress
from ..common.about import Result
from ..common.log import Log
from ..common.text import tr
from ..ranking.grid_choice import GridSettings, choose_frame
from ..ranking.layer_lookup import rankable_layers
from ..ranking.rules import RuleSettings, read_rules
from ..ranking.surface import RankedSurface, SurfaceSettings
from ..routes.routing import READING_SHARE
from ..write import styles
from ..write.outputs import Output
from ..write.raster_writing import Surface


@dataclass(frozen=True)
class RankedSurfaceRun:
    rules: RuleSettings
    grid: GridSettings
    combining: SurfaceSettings
    output: Output

    def perform(self, log: Log, progress: Progress) -> Result:
        layers = rankable_layers(self.rules.layers)
        frame = choose_frame(self.grid, layers, log.labels)
        rules = read_rules(self.rules, frame, log)
        reading = progress.part(0, READING_SHARE)
        ranked = RankedSurface(layers, rules, frame, self.combining, log, reading)
        labels = ranked.labels()
        style = styles.ranked_classes(labels, self.combining.suitability)
        # The cells are worked out as they are written, so that the surface is never held whole.
        surface = Surface(
            strips=lambda _: ranked.strips(progress.part(READING_SHARE, 1)),
            dtype=ranked.storage.dtype,
            georeference=frame,
            nodata=ranked.storage.nodata,
            classes=None if self.combining.adds else labels,  # sums are amounts
            saved_style=style,
        )
        self.output.set_surface(surface, style)
        rows, columns = frame.shape
        conclusion = tr(
            "{:,} rules ranked {:,} x {:,} cells, with {}.",
            len(rules),
            rows,
            columns,
            frame.extent_text(),
        )
        return Result(conclusion, layers[0].name)
