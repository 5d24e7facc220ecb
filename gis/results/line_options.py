"""What each option that shapes a line adds to the attribute table, the report and the log."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsField

from ...core.measures import Path
from ...core.models import Model, TieBreak
from ...core.movement import MaxGrade, MaxTurn, MinLeg, Movement
from ...core.reports import Area, Length, format_duration, format_value
from ..common import fields
from ..common.log import Labels
from ..common.text import tr
from ..read.raster import LandSettings
from .words import Words


@dataclass(frozen=True)
class LineOptions:
    """The options that a run's user has set. An option that is not used adds nothing.

    A `line` is a `Path`, or any `LineScore` if no more than a width and heights are set.
    """

    land: LandSettings
    model: Model | None = None  # None if the run chooses its own, or searches nothing
    reports_turns: bool = False  # as `RouteOutputs.with_turns`
    offers_slope_cost: bool = False
    has_budgets_of_its_own: bool = False  # as a spread of detours has
    hides_ranks: bool = False  # whether they are a job's own, and mean nothing to its user

    def fields(self) -> list[QgsField]:
        """The last columns of a table of lines. Each is named as the line's attribute.

        New ones go last, since scripts may read fields by position.
        """
        movement = self.land.movement
        columns = []
        if movement.width:
            columns.append(fields.real("width", tr("Width")))
            columns.append(fields.real("area", tr("Area")))
            columns.append(fields.real("worst_area", tr("Area over worst value")))
        if movement.straightens:
            columns.append(fields.integer("bends", tr("Bends")))
        if self.land.heights:
            columns.append(fields.real("climb", tr("Climb (m)")))
            columns.append(fields.real("descent", tr("Descent (m)")))
            columns.append(fields.real("max_grade", tr("Steepest grade (%)")))
        if self.land.heights and self.offers_slope_cost:
            columns.append(fields.real("slope_sum", tr("Sum with slope cost")))
        if self._has_budget:
            columns.append(fields.real("detour", tr("Longer than the shortest (%)")))
        if self.land.heights:
            columns.append(fields.real("cut_fill", tr("Deepest cut or fill (m)")))
        if movement.hairpin is not None:
            columns.append(fields.integer("hairpins", tr("Hairpins")))
        if self.reports_turns:
            columns.append(fields.real("max_turn", tr("Sharpest turn (degrees)")))
            columns.append(fields.real("min_leg", tr("Shortest leg")))
        if self._has_class_ratio:
            columns.append(fields.real("rank_sum", tr("Sum of class weight x length")))
        return columns

    def figures(self, line: Any) -> dict[str, object]:
        """For the report, which is in English: each figure by its label."""
        movement = self.land.movement
        figures: dict[str, object] = {}
        if movement.width:
            figures["Area of the strip"] = Area(line.area)
        if self.land.heights:
            figures["Climb"] = f"{format_value(line.climb, 3)} m"
            figures["Descent"] = f"{format_value(line.descent, 3)} m"
            figures["Steepest grade"] = f"{line.max_grade:.1f}%"
        if self._is_timed(line):
            figures["Walking time"] = format_duration(line.slope_sum)
        if self._has_budget:
            figures["Longer than the shortest route"] = f"{rounded_detour(line):.1f}%"
        if self.land.heights and line.is_graded:
            figures["Deepest cut or fill"] = f"{line.cut_fill:.1f} m"
        if movement.hairpin is not None:
            figures["Hairpins"] = line.hairpins
        if self.reports_turns:
            figures["Sharpest turn"] = f"{line.max_turn:.1f}°"
            figures["Shortest leg"] = Length(line.min_leg)
        return figures

    def phrases(self, line: Any) -> list[str]:
        """For the log. Each follows the line's name, as in "Option 1 has 12 bends"."""
        movement = self.land.movement
        phrases = []
        if movement.straightens:
            phrases.append(tr("has {:,} bends", line.bends))
        if self.land.heights:
            climb = format_value(line.climb)
            phrases.append(tr("climbs {} m at a grade of up to {:.1f}%", climb, line.max_grade))
        if self._is_timed(line):
            phrases.append(tr("takes {} at these costs", format_duration(line.slope_sum)))
        if movement.hairpin is not None:
            phrases.append(tr("has {:,} hairpins", line.hairpins))
        if self.reports_turns:
            phrases.append(tr("turns by up to {:.1f}°", line.max_turn))
        return phrases

    def layer_name_parts(self, paths: Sequence[Path], words: Words) -> list[str]:
        """What tells this run's layers from those of another."""
        movement = self.land.movement
        model = self.model or Model.minisum()
        parts = []
        if model.tie_break == TieBreak.SHORTEST:
            parts.append(tr("shortest"))
        if model.tie_break == TieBreak.LEAST_SUM:
            parts.append(tr("least sum"))
        if model.good_enough is not None and not self.hides_ranks:
            parts.append(tr("good enough {:g}", model.good_enough))
        if movement.width:
            parts.append(tr("{} wide", words.length(movement.width)))
        if movement.straightens:
            parts.append(tr("{:,} bends", max(path.bends for path in paths)))
        if movement.amount_of(MaxGrade) is not None:
            parts.append(tr("grade {:g}%", movement.amount_of(MaxGrade)))
        if movement.slope_cost:
            parts.append(tr("walking") if movement.slope_cost.is_time else tr("ground length"))
        if model.max_detour is not None:
            parts.append(tr("detour {:g}%", model.max_detour))
        if model.class_ratio is not None:
            parts.append(tr("ratio {:g}", model.class_ratio))
        return parts

    @property
    def _has_budget(self) -> bool:
        is_given = self.model is not None and self.model.max_detour is not None
        return is_given or self.has_budgets_of_its_own

    @property
    def _has_class_ratio(self) -> bool:
        return self.model is not None and self.model.class_ratio is not None

    def _is_timed(self, line: Any) -> bool:
        """In a comparison, only the minisum path is."""
        return self.land.movement.slope_cost.is_time and line.grid.movement.slope_cost.is_time


def rounded_detour(path: Path) -> float:
    """The percent by which a path is longer than the shortest, to one decimal, and never -0."""
    return round(path.detour or 0, 1) + 0


def labels_of_bend_limits(movement: Movement, labels: Labels) -> list[str]:
    """What the dialog calls those limits on bends that are set."""
    amounts = {
        labels.max_bends: movement.max_bends,
        labels.max_turn: movement.amount_of(MaxTurn),
        labels.min_leg: movement.amount_of(MinLeg),
    }
    return [label for label, amount in amounts.items() if label and amount is not None]
