"""The grid of Build ranked surface, from what its user has said. `job_grid.py` is for the jobs.

*Bounds* are a 2 x 2 array of the lowest and the highest (x, y).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
)

from ...core.land import MAX_CELLS, SLIVER
from ..common.georeference import Georeference
from ..common.log import Labels
from ..common.text import InputError, tr
from ..read.extent import Extent
from ..read.geometries import bounds_of
from ..read.layers import Layer, RasterLayer, VectorLayer

_LONGEST_SIDE = 1_000_000
_SMALLEST_SIZE = 1e-200  # keeps a count of cells finite


@dataclass(frozen=True)
class GridSettings:
    """What the user has said about the grid. The first raster gives whatever is left open."""

    reference: RasterLayer | None = None
    cell_size: float | None = None  # in the unit of the grid's CRS
    extent: Extent | None = None


def choose_frame(settings: GridSettings, layers: Sequence[Layer], labels: Labels) -> Georeference:
    """The grid of the reference or the first raster, cut to the extent and the cell size."""
    rasters = [layer for layer in layers if isinstance(layer, RasterLayer)]
    reference = settings.reference or (rasters[0] if rasters else None)
    size = settings.cell_size
    extent = settings.extent
    if size is not None and size <= 0:
        raise InputError("The cell size is {:.10g}. Give one above 0.", size)
    if reference:
        frame = reference.georeference
        bounds = _bounds_of_extent(extent, frame.crs) if extent else frame.bounds
        if size is not None:
            return _new_grid(frame.crs, bounds, size, labels)
        if extent:
            return _cells_over(frame, frame.align_longitudes(bounds), labels)
        _check_shape(np.array(frame.shape), labels)
        return frame

    if size is None:
        raise InputError(
            "No raster gives the grid. Set {}, or a reference raster.", labels.cell_size
        )
    vectors = [layer for layer in layers if isinstance(layer, VectorLayer)]
    crs = vectors[0].crs if vectors else QgsCoordinateReferenceSystem()
    if extent is None:
        return _new_grid(crs, _bounds_round(vectors, crs, size, labels), size, labels)
    if extent.crs.isValid():
        crs = extent.crs
    return _new_grid(crs, _bounds_of_extent(extent, crs), size, labels)


def check_cell_size(
    size: float, bounds: np.ndarray, crs: QgsCoordinateReferenceSystem, labels: Labels
) -> None:
    """Refuses a size of which one cell would cover some bounds, or far too many be needed."""
    width, height = np.ptp(bounds, axis=0)
    if size >= max(width, height):
        raise InputError(
            "One cell of {:.10g} would cover the whole extent. Give a smaller cell size, in the "
            "unit of the grid's CRS{}.",
            size,
            tr(", which is degrees") if crs.isGeographic() else "",
        )
    _check_shape(np.array([height, width]) / max(size, _SMALLEST_SIZE), labels)


def _new_grid(
    crs: QgsCoordinateReferenceSystem, bounds: np.ndarray, size: float, labels: Labels
) -> Georeference:
    """Square cells over some bounds, from their upper left corner."""
    check_cell_size(size, bounds, crs, labels)
    (west, _), (_, north) = bounds.tolist()
    first_cell = Georeference(crs, (west, size, 0, north, 0, -size), (1, 1))
    return _cells_over(first_cell, bounds, labels)


def _cells_over(frame: Georeference, bounds: np.ndarray, labels: Labels) -> Georeference:
    """Those cells of a grid that some bounds cover, with the grid carried on beyond its edges."""
    corners = [(x, y) for x in bounds[:, 0] for y in bounds[:, 1]]
    places = frame.to_positions(corners) + 0.5  # whole numbers are now the edges of cells
    first = np.floor(places.min(axis=0) + SLIVER)
    stop = np.maximum(np.ceil(places.max(axis=0) - SLIVER), first + 1)
    _check_shape(stop - first, labels)
    rows = slice(int(first[0]), int(stop[0]))
    columns = slice(int(first[1]), int(stop[1]))
    return frame.crop(rows, columns)


def _check_shape(shape: np.ndarray, labels: Labels) -> None:
    """Refuses a grid of so many rows and columns if it is too large to be made."""
    rows, columns = map(float, shape)
    if max(rows, columns) > _LONGEST_SIDE or rows * columns > MAX_CELLS:
        raise InputError(
            "The grid would have {:,.10g} x {:,.10g} cells, and the limit is {:,} cells, with "
            "{:,} on a side. Set a larger {} or a smaller {}.",
            math.ceil(rows),
            math.ceil(columns),
            MAX_CELLS,
            _LONGEST_SIDE,
            labels.cell_size,
            labels.extent,
        )


def _bounds_of_extent(extent: Extent, crs: QgsCoordinateReferenceSystem) -> np.ndarray:
    box = extent.in_crs(crs)
    if not box.isFinite() or box.isEmpty():
        raise InputError(
            "The extent ({}) has no area in the grid's CRS. Choose another.",
            extent.rectangle.toString(),
        )
    return bounds_of(box)


def _bounds_round(
    layers: Sequence[Layer], crs: QgsCoordinateReferenceSystem, size: float, labels: Labels
) -> np.ndarray:
    """Bounds from whole multiples of the cell size, with room for the outermost features."""
    corners = []
    for layer in layers:
        if layer.extent.isNull():
            continue
        transform = QgsCoordinateTransform(layer.crs, crs, layer.transform_context)
        try:
            corners += list(bounds_of(transform.transformBoundingBox(layer.extent)))
        except QgsCsException:
            corners.append(np.full(2, np.nan))
    if not corners or not np.isfinite(corners).all():
        raise InputError("The layers give the grid no extent. Set {}.", labels.extent)
    west, south = np.min(corners, axis=0)
    east, north = np.max(corners, axis=0)
    left = west - west % size
    top = north + (-north) % size
    return np.array([(left, south - size / 2), (east + size / 2, top)])
