"""Figures in a run's units, and classes by their names."""

from __future__ import annotations

from ...core.measures.lines import LineScore
from ...core.reports.classes import class_label
from ...core.reports.page import shown
from ...core.reports.units import Area, Length, written
from ...gis.common.text import tr
from ...gis.read.raster import Raster
from ...gis.read.request import Request


class Words:
    def __init__(self, request: Request, raster: Raster) -> None:
        self._unit, self._names = raster.georeference.unit, request.layers.class_names

    def length(self, length: float) -> str:
        return written(Length(length), self._unit)

    def value(self, value: float) -> str:
        return class_label(value, self._names)

    def worst(self, line: LineScore) -> str:
        return tr("none") if line.worst_value is None else self.value(line.worst_value)

    def over_worst(self, line: LineScore) -> str:
        return (
            written(Area(line.worst_area), self._unit)
            if line.width
            else self.length(line.worst_len)
        )

    def figures(self, line: LineScore) -> str:
        return tr(
            "{:,} bends, a length of {}, a sum of {}, and {} over {}",
            line.bends,
            self.length(line.length),
            shown(line.sum_value),
            self.over_worst(line),
            self.worst(line),
        )
