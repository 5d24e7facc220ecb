"""Chooses the grid of the surface, and refuses an absurd one."""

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

from ...core.land.land import MAX_CELLS
from ...core.land.legs import SLIVER
from ..common.georeference import Georeference
from ..common.log import Labels
from ..common.text import InputError, tr
from ..read.extent import Extent
from ..read.geometries import bounds_of
from ..read.layers import Layer, RasterLayer

_LONGEST_SIDE = 1_000_000


@dataclass(frozen=True)
class GridSettings:
    """What the user has said about the grid. The first raster gives whatever is left open."""

    reference: RasterLayer | None = None
    cell_size: float | None = None  # in the unit of the grid's CRS
    extent: Extent | None = None


def choose_frame(settings: GridSettings, layers: Sequence[Layer], labels: Labels) -> Georeference:
    """The grid of the reference or the first raster, cut to the extent and the cell size."""
    rasters = [layer.georeference for layer in layers if isinstance(layer, RasterLayer)]
    if settings.reference:
        rasters.insert(0, settings.reference.georeference)
    size = settings.cell_size
    extent = settings.extent
    if size is not None and size <= 0:
        raise InputError("The cell size is {:.10g}. Give one above 0.", size)
    if size is None and not rasters:
        raise InputError(
            "No raster gives the grid. Set {}, or a reference raster.", labels.cell_size
        )
    crs = layers[0].crs
    if rasters:
        crs = rasters[0].crs
    elif extent and extent.crs.isValid():
        crs = extent.crs
    if extent:
        bounds = _bounds_of_extent(extent, crs)
    elif rasters:
        bounds = rasters[0].bounds
    else:
        bounds = _around(layers, crs, size or 0, labels)

    if size is None:
        lattice = rasters[0]
        if extent is None:
            return _checked(lattice, np.zeros(2), np.array(lattice.shape), labels)
        bounds = lattice.align_longitudes(bounds)
    else:
        (west, south), (east, north) = bounds.tolist()
        lattice = Georeference(crs, (west, size, 0, north, 0, -size), (1, 1))
        if size >= max(east - west, north - south):
            raise InputError(
                "One cell of {:.10g} would cover the whole extent. Give a smaller cell size, "
                "in the unit of the grid's CRS{}.",
                size,
                tr(", which is degrees") if crs.isGeographic() else "",
            )
        check_shape(np.array([north - south, east - west]) / max(size, 1e-200), labels)
    corners = lattice.to_positions([(x, y) for x in bounds[:, 0] for y in bounds[:, 1]]) + 0.5
    first = np.floor(corners.min(axis=0) + SLIVER)
    return _checked(
        lattice, first, np.maximum(np.ceil(corners.max(axis=0) - SLIVER), first + 1), labels
    )


def _checked(
    lattice: Georeference, first: np.ndarray, last: np.ndarray, labels: Labels
) -> Georeference:
    check_shape(last - first, labels)
    return lattice.crop(*(slice(int(one), int(other)) for one, other in zip(first, last)))


def check_shape(shape: np.ndarray, labels: Labels) -> None:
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


def _around(
    layers: Sequence[Layer], crs: QgsCoordinateReferenceSystem, size: float, labels: Labels
) -> np.ndarray:
    """Whole multiples of the cell size, with room for the features on the very edge."""
    found = []
    for layer in layers:
        transform = QgsCoordinateTransform(layer.crs, crs, layer.transform_context)
        try:
            if not layer.extent.isNull():
                found.append(bounds_of(transform.transformBoundingBox(layer.extent)))
        except QgsCsException:
            found.append(np.full((2, 2), np.nan))
    if not found or not np.isfinite(found).all():
        raise InputError("The layers give the grid no extent. Set {}.", labels.extent)
    (west, south), (east, north) = np.min(found, axis=(0, 1)), np.max(found, axis=(0, 1))
    return np.array(
        [(west - west % size, south - size / 2), (east + size / 2, north + -north % size)]
    )
