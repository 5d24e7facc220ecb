"""What the rules on one raster give to the cells of a block."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ...core import Progress
from ...core.land.legs import SLIVER
from ...core.progress import NO_PROGRESS
from ..common.georeference import Georeference
from ..common.text import InputError, tr
from ..read.cells.blocks import Block, Ruler
from ..read.cells.sampling import Sample, Sampler
from ..read.cells.slopes import SlopeSampler
from ..read.layers import RasterLayer
from .range_gaps import RangeGaps
from .rules import Rule
from .scale import NOTHING, Scale
from .selections import DEGREES

_WIDEST_BUFFER = 2000  # in cells, since so many are held on each side of a block
_FAR = 1 << 20  # rows, which is beyond any buffer
_MOST_LISTED = 20
_SAMPLED_ROWS = 8


class Unmatched:
    """The values that no rule selects: the area of each, or of all if they are many."""

    def __init__(self) -> None:
        self.area, self._low, self._high = 0.0, math.inf, -math.inf
        self._areas: Counter[str] = Counter()

    def add(self, values: np.ndarray, areas: np.ndarray) -> None:
        self.area += float(areas.sum())
        self._low, self._high = min(self._low, values.min()), max(self._high, values.max())
        if len(self._areas) <= _MOST_LISTED:
            for value in np.unique(values)[: _MOST_LISTED + 1]:
                self._areas[str(value)] += areas[values == value].sum()

    def text(self, unit: str) -> str:
        area = partial(area_text, unit=unit)
        if len(self._areas) > _MOST_LISTED:
            return tr(
                "more than {} values from {!s} to {!s} ({} in all)",
                _MOST_LISTED,
                self._low,
                self._high,
                area(self.area),
            )
        return ", ".join(f"{value} ({area(size)})" for value, size in self._areas.most_common())


class RasterRules:
    def __init__(
        self,
        layer: RasterLayer,
        rules: Sequence[Rule],
        frame: Georeference,
        scale: Scale,
        context: QgsCoordinateTransformContext,
    ) -> None:
        self._rules, self._scale, self._ruler = (
            rules,
            scale,
            Ruler(frame.shape, frame.cell_geometry()),
        )
        self._sampler = Sampler(layer.band, frame, context)
        z_factors = {rule.selection.slope: rule.z_factor for rule in rules if rule.selection.slope}
        self._slopes = {
            unit: SlopeSampler(layer.band, frame, context, unit == DEGREES, z_factor)
            for unit, z_factor in z_factors.items()
        }
        self._range_gaps = {
            unit: RangeGaps([rule for rule in rules if rule.selection.slope == unit])
            for unit in ("", *z_factors)
        }
        self.band = layer.band
        self.unmatched = Unmatched()
        self.idle = list(rules)  # those that have selected no cell so far
        self.has_data = np.zeros((0, 0), bool)  # for each cell of the last block
        for rule in rules:
            if (
                max(self._ruler.reach(rule.buffer, Block(0, 0, *frame.shape)))
                > _WIDEST_BUFFER * 1.02
            ):
                raise InputError(
                    "{}: A buffer of {:.10g} is wider than {:,} cells, the limit on a raster. "
                    "Set a larger cell size, or polygonize what is selected.",
                    rule.where,
                    rule.buffer,
                    _WIDEST_BUFFER,
                )

    def worst(self, block: Block, progress: Progress) -> np.ndarray:
        """The badness of each cell by the rules that do not override. Call it once a block."""
        ordinary = [rule for rule in self._rules if not rule.overrides]
        plain = [rule for rule in ordinary if not (rule.buffer or rule.selection.slope)]
        worst = np.full(block.shape, self._of_nodata(plain), self._scale.working)
        self.has_data = np.zeros(block.shape, bool)
        for sample in self._sampler.samples(block, progress):
            badness, part = self._ranked(sample, plain), sample.block.within(block)
            worst[part], self.has_data[part] = map(sample.highest, (badness, sample.is_data))
            self._note_selected(sample, "")
            self._range_gaps[""].check(sample.values, sample.is_counted)
            if not self._slopes:  # heights are not classes, of which one could be forgotten
                self._tally(sample, sample.is_counted & (badness == NOTHING))
        for unit in self._slopes:
            if some := [one for one in ordinary if one.selection.slope == unit and not one.buffer]:
                np.maximum(worst, self._unbuffered(some, block, progress), out=worst)
        for rule in ordinary:
            if rule.buffer:
                np.maximum(worst, self.given_by(rule, block, progress), out=worst)
        return worst

    def given_by(self, rule: Rule, block: Block, progress: Progress) -> np.ndarray:
        """The badness of each cell by one rule."""
        around = block.padded(*map(math.ceil, self._ruler.reach(rule.buffer, block)))
        given = self._unbuffered([rule], around, progress)
        if not rule.buffer:
            return given
        marks = _widened(given > NOTHING, around, block, rule.buffer, self._ruler, progress)
        return self._scale.marked(marks, rule.value)

    def share_with_data(self) -> float:
        """Of the grid, to judge by a few of its rows."""
        height, width = self._ruler.shape
        rows = ((np.arange(_SAMPLED_ROWS) + 0.5) * height / _SAMPLED_ROWS).astype(np.int64)
        cells_with_data = 0
        for row in rows.tolist():
            for sample in self._sampler.samples(Block(row, 0, 1, width), NO_PROGRESS):
                cells_with_data += int(np.count_nonzero(sample.highest(sample.is_data)))
        return cells_with_data / (_SAMPLED_ROWS * width)

    def holds_value(self, value: float, block: Block, progress: Progress) -> np.ndarray:
        """The cells of a block under which the raster has this value."""
        found = np.zeros(block.shape, bool)
        for sample in self._sampler.samples(block, progress):
            found[sample.block.within(block)] = sample.highest(
                sample.is_data & (sample.values == value)
            )
        return found

    def _unbuffered(self, rules: Sequence[Rule], block: Block, progress: Progress) -> np.ndarray:
        """By rules that all look at the values, or all at the slope in one unit."""
        given = np.full(block.shape, self._of_nodata(rules), self._scale.working)
        unit = rules[0].selection.slope
        for sample in self._slopes.get(unit, self._sampler).samples(block, progress):
            given[sample.block.within(block)] = sample.highest(self._ranked(sample, rules))
            if unit:
                self._note_selected(sample, unit)
                self._range_gaps[unit].check(sample.values, sample.is_counted)
        return given

    def _ranked(self, sample: Sample, rules: Sequence[Rule]) -> np.ndarray:
        values = sample.values
        is_small = values.dtype.kind in "iu" and values.itemsize <= 2
        # Every value of a small type is ranked, in such an order that a value is its own index.
        candidates = np.arange(256**values.itemsize).astype(values.dtype) if is_small else values
        badness = np.full(candidates.shape, NOTHING, self._scale.working)
        for rule in rules:
            given = self._scale.badness(candidates if rule.keeps_values else rule.value)
            np.maximum(badness, given, out=badness, where=rule.selection.holds(candidates))
        if is_small:
            badness = badness.take(values)
        badness[~sample.is_data] = self._of_nodata(rules)
        return badness

    def _of_nodata(self, rules: Sequence[Rule]) -> float:
        given = (float(self._scale.badness(rule.value)) for rule in rules if rule.selection.nodata)
        return max(given, default=NOTHING)

    def _note_selected(self, sample: Sample, slope: str) -> None:
        if asked := [rule for rule in self.idle if rule.selection.slope == slope]:
            values = sample.values[sample.is_counted]
            if values.dtype == np.uint8:
                values = np.flatnonzero(np.bincount(values))
            for rule in asked:
                if rule.selection.holds(values).any():
                    self.idle.remove(rule)

    def _tally(self, sample: Sample, is_left: np.ndarray) -> None:
        for rule in self._rules:
            if (rule.buffer or rule.overrides) and is_left.any():
                is_left &= ~rule.selection.holds(sample.values)
        if is_left.any():
            areas = sample.shared_out(self._ruler.areas(sample.block))
            self.unmatched.add(sample.values[is_left], areas[is_left])


def _widened(
    marks: np.ndarray,
    around: Block,
    block: Block,
    distance: float,
    ruler: Ruler,
    progress: Progress,
) -> np.ndarray:
    """The cells of the block that are in part nearer than the distance to a marked cell.

    GDAL's `ComputeProximity` will not do: it takes all cells to be squares of one size.
    """
    result = np.zeros(block.shape, bool)
    rows, columns = block.within(around)
    numbers, across = (np.arange(size, dtype=np.int32) for size in around.shape)
    for way in (1, -1) if marks.any() else ():
        # For each cell, the rows to the nearest mark in its column: above it, then below it.
        apart = np.empty((block.height, around.width), np.int32)
        last = np.full(around.width, _FAR, np.int32)
        for row in numbers[::way][: rows.stop].tolist():
            progress.check()
            last = np.where(marks[row], 0, last + 1)
            if rows.start <= row < rows.stop:
                apart[row - rows.start] = last
        for strip in progress.silent().strips(apart.shape):
            here = numbers[rows][strip, None] + around.top + 0.5
            height, width = ruler.sides(here - way * apart[strip] / 2)
            left_over = distance**2 - (np.maximum(apart[strip] - 1 + SLIVER, 0) * height) ** 2
            reach = np.ceil(np.sqrt(np.maximum(left_over, 0)) / width - SLIVER)
            reach[left_over <= 0] = -1
            rightwards = np.maximum.accumulate(across + reach, axis=1) >= across
            leftwards = np.minimum.accumulate((across - reach)[:, ::-1], axis=1)[:, ::-1] <= across
            result[strip] |= (rightwards | leftwards)[:, columns]
    return result


def area_text(size: float, unit: str) -> str:
    if unit == "meters":
        return tr("{} ha", _rounded(size / 10_000))
    return tr("{} square {}", _rounded(size), unit)


def _rounded(size: float) -> str:
    return f"{size:,.0f}" if size >= 1000 else f"{size:.4g}"
