"""The metrics of a path, for lines that the user already has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import Progress
from ...core.measures import LineScore
from ...core.reports import Area, Impact, Length, Route, RouteGroup
from ..common import fields
from ..common.about import Result
from ..common.log import Log
from ..common.redaction import redact_secrets
from ..common.text import tr
from ..read.crs_checks import check_layer_crs, check_not_degrees
from ..read.layer_names import readable_layer_name
from ..read.layers import VectorLayer
from ..read.naming import line_names
from ..read.raster import LandSettings, Raster, read_raster
from ..read.shapes import Shape, all_parts, empty_layer_error, read_shapes
from ..results.bend_table import bend_table
from ..results.impact_table import ImpactSettings, NamedLine, rule_headings
from ..results.kept_fields import keep_fields, outdated_metrics
from ..results.line_options import LineOptions
from ..results.path_tables import metric_values, strip_table
from ..results.reports import Report, report_route
from ..results.summary import MOST_DESCRIBED, describe_line
from ..results.words import Words
from ..routes.ambiguity_checks import check_lines
from ..routes.routing import READING_SHARE
from ..write import styles
from ..write.outputs import Output
from ..write.tables import Table

_SHARE_BEFORE_IMPACTS = 0.35  # of the progress bar


@dataclass(frozen=True)
class EvaluationRun:
    land: LandSettings
    lines: VectorLayer
    suitability: bool
    threshold: float | None  # this value, and any worse, is undesirable
    impacts: ImpactSettings
    output: Output
    strips: Output | None
    bends: Output | None
    report: Report | None

    def perform(self, log: Log, progress: Progress) -> Result:
        shapes = self._read_lines(log, progress.silent())
        raster = read_raster(self.land, log, progress.part(0, READING_SHARE))
        whole_frame = self.land.reference.georeference
        rules = self.impacts.read_rules(whole_frame, log)
        check_layer_crs(self.lines, whole_frame, log)

        share = _SHARE_BEFORE_IMPACTS if rules or self.impacts.crossings else 1
        names = line_names([shape.feature for shape in shapes])
        named_lines = [
            NamedLine(name, self._score(shape, raster, log, part))
            for name, (shape, part) in zip(names, progress.part(READING_SHARE, share).each(shapes))
        ]
        scored = [(named.name, named.line) for named in named_lines if named.line]
        check_lines(raster, (line for _, line in scored))
        self._deliver_lines(shapes, named_lines, raster, log, progress)
        if self.bends:
            lines = [named.line for named in named_lines]
            self.bends.set_table(bend_table(lines, raster, progress), styles.numbered_points)
        impacts = self.impacts.deliver(rules, named_lines, raster, log, progress.part(share, 1))

        words = Words(raster)
        if self.report:
            routes = [self._report_route(name, line, impacts[line]) for name, line in scored]
            heading = readable_layer_name(self.lines.name, unnamed=tr("The lines"))
            self.report.deliver_lines(
                "Lines evaluated",
                [RouteGroup(redact_secrets(heading), routes)],
                raster,
                self.suitability,
                progress,
                shortfalls=log.shortfalls,
                rule_headings=rule_headings(rules, words),
            )
        options = LineOptions(self.land)
        said = [
            f'"{name}" {describe_line(line, options, words)}'
            for name, line in scored[:MOST_DESCRIBED]
        ]
        if not 0 < len(scored) <= MOST_DESCRIBED:
            said.append(tr("{:,} lines were scored in all.", len(scored)))
        return Result("\n".join(said))

    def _read_lines(self, log: Log, progress: Progress) -> list[Shape]:
        reference = self.land.reference
        check_not_degrees(reference.name, reference.georeference, [self.lines.crs])
        shapes = read_shapes(self.lines, reference.georeference, all_parts, progress)
        if not shapes:
            raise empty_layer_error(self.lines, log.labels.lines)
        return shapes

    def _score(
        self, shape: Shape, raster: Raster, log: Log, progress: Progress
    ) -> LineScore | None:
        if not shape.lines:
            cause, remedy = shape.problem or (tr("it is not a line."), "")
            log.fell_short(tr("Feature {} is not scored: {}", shape.feature.id(), cause), remedy)
            return None
        frame = raster.georeference
        parts = [frame.to_positions(frame.align_longitudes(line)) for line in shape.lines]
        score = LineScore(raster.grid.land, parts, self.suitability, self.land.movement.width)
        score.measure(progress)
        _warn_about_gaps(score, shape.feature.id(), frame.unit, log)
        return score

    def _deliver_lines(
        self,
        shapes: Sequence[Shape],
        named_lines: Sequence[NamedLine],
        raster: Raster,
        log: Log,
        progress: Progress,
    ) -> None:
        """Fills the output with the user's features and their metrics, and the strips likewise."""
        frame = raster.georeference
        metric_fields = fields.metric_fields()
        option_fields = LineOptions(self.land).fields()
        added = [
            *metric_fields,
            fields.undesirable_field(),
            fields.real("nodata_len", tr("Length over NoData")),
            fields.real("off_len", tr("Length off the raster")),
            *option_fields,
        ]
        kept = keep_fields(self.lines.fields, added, log)
        names = [named.name for named in named_lines]
        table = Table(kept + added, self.lines.geometry_type, self.lines.crs, names=names)
        for shape, named in zip(shapes, named_lines):
            progress.check()
            line = named.line
            metrics: list[Any] = [None] * len(added)
            if line:
                metrics = metric_values(line, metric_fields, frame)
                metrics += [self._undesirable_length(line), line.nodata_len, line.off_len]
                metrics += metric_values(line, option_fields, frame)
            table.add(shape.feature.attributes() + metrics, shape.feature.geometry())

        worst_field = "min_value" if self.suitability else "max_value"
        style = styles.by_value(worst_field, self.suitability, self.land.class_names)
        style = styles.with_hidden_fields(outdated_metrics(kept, added), style)
        self.output.set_table(table, style)
        if self.strips:
            self.strips.set_table(strip_table(table, raster, progress), style)

    def _undesirable_length(self, line: LineScore) -> float | None:
        return None if self.threshold is None else line.undesirable_length(self.threshold)

    def _report_route(self, name: str, line: LineScore, impacts: Sequence[Impact]) -> Route:
        figures: dict[str, object] = {}
        undesirable = self._undesirable_length(line)
        if undesirable is not None and line.width:
            figures["Area over undesirable land"] = Area(undesirable * line.width)
        elif undesirable is not None:
            figures["Length over undesirable land"] = Length(undesirable)
        if line.nodata_len:
            figures["Length over no data"] = Length(line.nodata_len)
        if line.off_len:
            figures["Length off the raster"] = Length(line.off_len)
        return report_route(name, line, LineOptions(self.land), figures, impacts)


def _warn_about_gaps(line: LineScore, feature_id: int, unit: str, log: Log) -> None:
    """Says what of a line is left out of its metrics, for want of values or heights."""
    if line.nodata_len or line.off_len:
        log.warn(
            "Line {} has {:.6g} {} over NoData and {:.6g} off the raster.",
            feature_id,
            line.nodata_len,
            unit,
            line.off_len,
        )
    elif line.width and not line.lies_on_values():
        log.warn(
            "The strip of line {} reaches over NoData or off the raster. That part is left out "
            "of its areas.",
            feature_id,
        )
    # The profile has one gap between each two parts of a line, and any more is missing ground.
    if line.elevation and np.isnan(line.elevation.heights).sum() >= len(line.parts):
        log.warn(
            "{} does not cover all of line {}. Its climb and grade leave that part out.",
            log.labels.elevation,
            feature_id,
        )
