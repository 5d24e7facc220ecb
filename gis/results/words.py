"""Figures in a run's units, and classes by their names."""

from __future__ import annotations

from ...core.measures import LineScore, Path
from ...core.reports import Area, Length, class_label, format_value, format_with_unit
from ..common.text import tr
from ..read.raster import Raster


class Words:
    """Writes figures about one raster for people to read."""

    def __init__(self, raster: Raster) -> None:
        self._unit = raster.georeference.unit
        self._class_names = raster.settings.class_names

    def length(self, length: float) -> str:
        """Such as "12.9 km"."""
        return format_with_unit(Length(length), self._unit)

    def value(self, value: float) -> str:
        """Such as "4 Woodland"."""
        return class_label(value, self._class_names)

    def worst_class(self, line: LineScore) -> str:
        return tr("none") if line.worst_value is None else self.value(line.worst_value)

    def amount_of_worst(self, line: LineScore) -> str:
        """The area of a strip, or the length of a thin line, over its worst class."""
        if line.width:
            return format_with_unit(Area(line.worst_area), self._unit)
        return self.length(line.worst_len)

    def main_figures(self, path: Path) -> str:
        """The sum is among them only for minisum, since ranks do not add up."""
        figures = [tr("{:,} bends", path.bends), tr("a length of {}", self.length(path.length))]
        if path.model == "minisum":
            figures.append(tr("a sum of {}", format_value(path.sum_value)))
        amount = self.amount_of_worst(path)
        return tr("{}, and {} over {}", ", ".join(figures), amount, self.worst_class(path))
