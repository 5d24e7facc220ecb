"""What a raster leaves open: whether a value is fill, and what lies across the seam of the globe.

Each ambiguity is a second reading of the land. A run goes ahead if its result is the same either
way, and is refused if not. `routes/ambiguity_checks.py` makes that comparison.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, Union

import numpy as np

from ...core.land import Land, find_collar, looks_like_fill, padding_in_corners, suspected_extremes
from ...core.progress import NO_PROGRESS
from ..common.log import Log
from ..common.text import tr
from .sources.bands import Band


@dataclass(frozen=True, eq=False)
class SuspectedFill:
    """Cells that were read as real, and may be undeclared NoData."""

    refusal: str  # the error, should the result depend on it
    is_suspect: np.ndarray  # for each cell of the land
    is_in_values: bool = True  # or else it is in the heights
    copies: ClassVar[int] = 1  # of the land, side by side, in `other_land`

    def other_land(self, land: Land) -> Land:
        """The land as it would be if those cells were NoData."""
        without = land.with_impassable(self.is_suspect)
        if not self.is_in_values:
            return without
        # They no longer count for the lowest and the highest value either.
        return replace(without, unrestricted=Land(land.values, land.has_data & ~self.is_suspect))

    def other_cells(self, cells: np.ndarray) -> np.ndarray:
        """Those of a terminal's flat cells that are left on the other land."""
        return cells[~self.is_suspect.take(cells)]


@dataclass(frozen=True)
class Seam:
    """The left and right edges of a raster that circles the globe. No search crosses them.

    The other land is two copies side by side, which hold every route that does.
    """

    longitude: float
    columns: int  # of one copy
    extent_label: str
    copies: ClassVar[int] = 2

    @property
    def refusal(self) -> str:
        return tr(
            "The raster circles the globe, and the result would change if routes could cross its "
            "edge at longitude {:g}. To keep to one side, set {}. To cross there, "
            "warp the raster to a CRS that is centred on the route, such as EPSG:3832.",
            self.longitude,
            self.extent_label,
        )

    def other_land(self, land: Land) -> Land:
        """Two copies of the land, side by side."""
        relief = land.relief
        if relief:
            relief = replace(relief, heights=np.tile(relief.heights, 2), fine=None)
        return Land(
            values=np.tile(land.values, 2),
            passable=np.tile(land.passable, 2),
            geometry=land.geometry,
            barrier=None if land.barrier is None else np.tile(land.barrier, 2),
            relief=relief,
            unrestricted=self.other_land(land.unrestricted) if land.unrestricted else None,
        )

    def other_cells(self, cells: np.ndarray) -> np.ndarray:
        """A terminal's flat cells on the first copy, and then on the second."""
        rows = cells // self.columns
        on_first_copy = cells + rows * self.columns  # each row above is now twice as long
        return np.concatenate([on_first_copy, on_first_copy + self.columns])


Ambiguity = Union[SuspectedFill, Seam]


def suspected_fills(band: Band, land: Land) -> list[SuspectedFill]:
    """The collar and the lone extremes among the values that were read from a band."""
    if band.declares_nodata:
        return []
    extremes = [
        SuspectedFill(fill_refusal(band, value), land.has_data & (land.values == value))
        for value in suspected_extremes(land)
    ]
    return extremes + suspected_collar(band, land)


def suspected_collar(band: Band, land: Land) -> list[SuspectedFill]:
    """The part of the band's collar that lies on some land that was read from it, if any does."""
    value = collar_value(band)
    if value is None:
        return []
    rows, columns = np.ogrid[: land.shape[0], : land.shape[1]]
    is_collar = find_collar(land, value, NO_PROGRESS).contains(rows, columns)
    return [SuspectedFill(fill_refusal(band, value), is_collar)] if is_collar.any() else []


def collar_value(band: Band) -> float | None:
    """The value round a band's edge that looks like fill from warping or clipping, if any does."""
    if band.declares_nodata:
        return None
    value = padding_in_corners(_corner_values(band))
    if value is None:
        return None
    values, is_data = band.sampled_rows
    width = band.shape[1]
    # Thinned along the rows too, the sample is a small picture of the whole band.
    columns = np.linspace(0, width - 1, min(width, 2 * len(values))).astype(np.int64)
    sample = Land(values[:, columns], is_data[:, columns])
    collar = find_collar(sample, value, NO_PROGRESS)
    return value if looks_like_fill(sample, collar, NO_PROGRESS) else None


def _corner_values(band: Band) -> np.ndarray:
    """The values in a band's four corners, as a 2 x 2 array with NaN for NoData."""
    height, width = band.shape
    corners = np.full((2, 2), np.nan)
    for down, row in enumerate((0, height - 1)):
        for right, column in enumerate((0, width - 1)):
            values, is_data = band.read(slice(row, row + 1), slice(column, column + 1), NO_PROGRESS)
            if is_data.item():
                corners[down, right] = values.item()
    return corners


def fill_refusal(band: Band, value: float) -> str:
    """The error for a result that depends on whether this value is real."""
    return tr(
        'The value {1:.10g} in "{0}" looks like undeclared NoData, and the result depends on '
        "whether it is. Say so under Transparency in the layer's properties, or with "
        '"Translate (convert format)". If it is fill, declare {1:.10g} as NoData. If it is real, '
        "declare as NoData any value that the raster does not hold.",
        band.name,
        value,
    )


def log_undeclared_nodata(band: Band, log: Log) -> None:
    """Warns of the fill values that were taken for NoData. Call it once the band has been read."""
    for value in sorted(band.undeclared_nodata):
        log.warn(
            'The value {:.10g} in "{}" is far from all others, so it is read as NoData.',
            value,
            band.name,
        )
