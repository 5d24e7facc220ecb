"""A raster that a job has built in memory, in the form in which runs take their land."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core import Progress
from ..common.georeference import Georeference
from .sources.bands.base import Band, Strip
from .sources.bands.nodata import DeclaredNoData


class ArrayBand(Band):
    """Its masked cells are NoData, and all others are real."""

    def __init__(self, name: str, cells: np.ma.MaskedArray, frame: Georeference) -> None:
        super().__init__(
            name=name,
            crs=frame.crs,
            geotransform=frame.geotransform,
            shape=frame.shape,
            dtype=cells.dtype,
            nodata=DeclaredNoData(is_declared=True),
        )
        self._cells = cells

    def _read_strips(self, rows: slice, columns: slice, progress: Progress) -> Iterator[Strip]:
        window = self._cells[rows, columns]
        for strip in progress.strips(window.shape):
            yield strip, window.data[strip], ~np.ma.getmaskarray(window[strip])
