"""Proposes ranges for a raster of amounts: of slope for heights, and else of its own values.

They are worked out from an even sample of its cells, so their areas are estimates.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core import Progress
from ...common.text import tr
from ...read.cells.blocks import Ruler
from ...read.layers import RasterLayer

_SAMPLED_CELLS = 100_000  # about so many, or all of a smaller raster
_SLOPE_BREAKS = (10, 25, 45)  # in percent

# Each break between ranges is the roundest number with about this share of the land below it.
_SHARES_BELOW_BREAKS = (0.2, 0.4, 0.6, 0.8)
_SHARE_LEEWAY = 0.07
_MOST_DIGITS = 17  # which tell any two floats apart

_HEIGHT_WORDS = {"dem", "dtm", "dsm", "dgm", "mnt", "mdt", "srtm", "gdem", "elev", "elevation"}
_HEIGHT_WORDS |= {"height", "heights", "altitude", "terrain"}
# These overrule the words above, as in "dem_slope" and "canopy_height".
_OTHER_WORDS = {"slope", "slopes", "aspect", "hillshade", "roughness", "ruggedness", "tri", "tpi"}
_OTHER_WORDS |= {"canopy", "tree", "building", "depth", "distance", "dist", "proximity", "cost"}
_OTHER_WORDS |= {"resistance", "friction", "suitability", "class", "classes", "type", "types"}
# What heights are like, in metres or feet, where the raster's name says nothing.
_LOWEST_HEIGHT = -1500
_HIGHEST_HEIGHT = 30_000
_LEAST_RELIEF = 100  # which rules out percentages, angles and indices
_LARGEST_USUAL_STEP = 0.02  # from a cell to the next, as a share of the relief
_MOST_LEVEL_CELLS = 0.5  # as a share; patches of equal cells are the mark of a classified raster


class Range(NamedTuple):
    """One row of a draft."""

    select: str
    label: str
    area: float | None  # in square metres


@dataclass(frozen=True)
class CellSample:
    """Cells with data, evenly spread over a raster. Each array is flat, with an entry for each.

    Attributes:
        values: Their values.
        areas: The square metres that each stands for.
        steps: How much the values change from a cell to the next, in the steepest direction. It
            is NaN where a neighbour has no data.
        grades: The same for each metre on the ground.
    """

    values: np.ndarray
    areas: np.ndarray
    steps: np.ndarray
    grades: np.ndarray


def sample_cells(layer: RasterLayer, progress: Progress) -> CellSample:
    """Reads the raster once, and keeps a lattice of its cells."""
    frame = layer.georeference
    ruler = Ruler.for_grid(frame)
    stride = max(1, round(math.sqrt(math.prod(frame.shape) / _SAMPLED_CELLS)))
    parts = []
    for (rows, columns), part in progress.each(layer.band.windows()):
        values, is_data = layer.band.read(rows, columns, part)
        height, width = values.shape
        down = np.arange(min(stride, height) // 2, height, stride, dtype=np.int64)[:, None]
        right = np.arange(min(stride, width) // 2, width, stride, dtype=np.int64)
        cell_height, cell_width = ruler.sides(rows.start + down + 0.5) * frame.metres_per_unit
        rise_down = _rise_per_row(values, is_data, down, right)
        rise_right = _rise_per_row(values.T, is_data.T, right, down)
        is_kept = is_data[down, right]
        area = cell_height * cell_width * values.size / is_kept.size
        parts.append(
            (
                values[down, right][is_kept],
                np.broadcast_to(area, is_kept.shape)[is_kept],
                np.hypot(rise_down, rise_right)[is_kept],
                np.hypot(rise_down / cell_height, rise_right / cell_width)[is_kept],
            )
        )
    return CellSample(*(np.concatenate(arrays) for arrays in zip(*parts)))


def is_named_as_heights(layer: RasterLayer) -> bool:
    """Whether its name says so, as "zion_srtm" and "DEM10" do, and it has no legend of classes."""
    words = _words_of(layer.name)
    is_named = not words.isdisjoint(_HEIGHT_WORDS) and words.isdisjoint(_OTHER_WORDS)
    return is_named and not layer.class_names


def seems_to_be_heights(layer: RasterLayer, sample: CellSample) -> bool:
    """Whether a raster of amounts is named as heights, declares a length, or looks like ground."""
    if is_named_as_heights(layer):
        return True
    steps = sample.steps[np.isfinite(sample.steps)]
    if not _words_of(layer.name).isdisjoint(_OTHER_WORDS) or not len(steps):
        return False
    if layer.band.metres_per_unit:
        return True
    lowest, highest = np.quantile(sample.values, [0.01, 0.99])
    relief = highest - lowest
    if lowest < _LOWEST_HEIGHT or highest > _HIGHEST_HEIGHT or relief <= _LEAST_RELIEF:
        return False
    is_smooth = np.median(steps) <= _LARGEST_USUAL_STEP * relief
    return bool(is_smooth and np.mean(steps == 0) < _MOST_LEVEL_CELLS)


def slope_ranges(layer: RasterLayer, sample: CellSample) -> list[Range]:
    """Four ranges of slope that cover all the land. They have no areas if those are in doubt."""
    gentle, moderate, steep = _SLOPE_BREAKS
    rows = [
        (f"slope ..{gentle}%", tr("Gentle slope")),
        (f"slope {gentle}..{moderate}%", tr("Moderate slope")),
        (f"slope {moderate}..{steep}%", tr("Steep slope")),
        (f"slope >{steep}%", tr("Very steep slope")),
    ]
    metres_per_height = layer.band.metres_per_unit
    if metres_per_height is None and layer.georeference.metres_per_unit == 1:
        metres_per_height = 1
    has_grade = np.isfinite(sample.grades)
    if metres_per_height is None or not has_grade.any():
        return [Range(select, label, None) for select, label in rows]
    percents = 100 * metres_per_height * sample.grades[has_grade]
    areas = _areas_between(np.array(_SLOPE_BREAKS, float), percents, sample.areas[has_grade])
    areas *= sample.areas.sum() / areas.sum()  # for the cells beside NoData
    return [Range(select, label, area) for (select, label), area in zip(rows, areas.tolist())]


def value_ranges(layer: RasterLayer, sample: CellSample) -> list[Range]:
    """Up to five ranges with round ends and like areas, that cover every value just once."""
    if not len(sample.values):
        return [Range("", layer.name, None)]
    breaks = _round_breaks(sample.values)
    ends = [selectable_number(number) for number in breaks]
    rows = [(f"..{ends[0]}", tr("{} up to {}", layer.name, ends[0]))]
    for low, high in zip(ends, ends[1:]):
        rows.append((f">{low} <={high}", tr("{} {} to {}", layer.name, low, high)))
    rows.append((f">{ends[-1]}", tr("{} over {}", layer.name, ends[-1])))
    areas = _areas_between(np.array(breaks, sample.values.dtype), sample.values, sample.areas)
    return [Range(select, label, area) for (select, label), area in zip(rows, areas.tolist())]


def selectable_number(number: float | np.number) -> str:
    """A number with the fewest digits that its type needs, and never in a form such as 1.125.

    That could be read as thousands, so it gets a fourth decimal.
    """
    if not isinstance(number, (float, np.floating)):
        return str(number)
    text = np.format_float_positional(number, trim="-")
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text


def _rise_per_row(
    values: np.ndarray, is_data: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    """At some cells, the change from the row above to the row below, for each row between them.

    At the array's edge, the cell stands in for its missing neighbour. Beside NoData it is NaN.
    """
    above = np.maximum(rows - 1, 0)
    below = np.minimum(rows + 1, len(values) - 1)
    has_both = is_data[above, columns] & is_data[below, columns] & (below > above)
    rise = np.full(has_both.shape, np.nan)
    np.subtract(values[below, columns], values[above, columns], rise, where=has_both, dtype=float)
    return rise / np.maximum(below - above, 1)


def _areas_between(breaks: np.ndarray, values: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """The area up to the first break, then up to each further one, and last the area beyond."""
    return np.bincount(np.searchsorted(breaks, values), areas, minlength=len(breaks) + 1)


def _round_breaks(values: np.ndarray) -> list[float]:
    """At least one number, in rising order, at which to cut the values into ranges."""
    ordered = np.sort(values)
    # Many equal cells at the top would leave nothing above any break.
    if ordered[0] < ordered[-1]:
        ordered = ordered[ordered < ordered[-1]]
    breaks = set()
    for share in _SHARES_BELOW_BREAKS:
        low = ordered[int((share - _SHARE_LEEWAY) * len(ordered))]
        high = ordered[int((share + _SHARE_LEEWAY) * len(ordered))]
        breaks.add(_roundest_between(low, high))
    return sorted(breaks)


def _roundest_between(low: np.number, high: np.number) -> float:
    """The number from `low` to `high` with the fewest significant digits, in their own type."""
    if low <= 0 <= high:
        return 0.0
    middle = (float(low) + float(high)) / 2
    for decimals in range(_MOST_DIGITS):
        rounded = float(f"{middle:.{decimals}e}")
        if low.dtype.kind == "f":
            fits = bool(low <= np.array(rounded, low.dtype) <= high)
        else:
            fits = bool(low <= rounded <= high) and rounded % 1 == 0
        if fits:
            return rounded
    return float(low)


def _words_of(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", name.lower()))
