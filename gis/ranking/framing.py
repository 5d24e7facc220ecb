"""Chooses the grid of the surface, and refuses an absurd one."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProcessingContext,
)

from ...core.land.land import MAX_CELLS
from ...core.land.legs import SLIVER
from ..common.georeference import Georeference
from ..common.text import InputError, tr
from ..read.geometries import bounds_of
from ..read.request import Request
from .named_layers import Layer, RasterLayer

_LONGEST_SIDE = 1_000_000


def choose_frame(request: Request, layers: list[Layer]) -> Georeference:
    """The grid of the reference or the first raster, cut to the extent and the cell size."""
    rasters = [layer.georeference for layer in layers if isinstance(layer, RasterLayer)]
    if band := request.layers.bands.get("REFERENCE"):
        rasters.insert(0, band.georeference)
    size = request.optional_number("CELL_SIZE")
    if size is not None and size <= 0:
        raise InputError("The cell size is {:.10g}. Give one above 0.", size)
    if size is None and not rasters:
        raise InputError(
            "No raster gives the grid. Set a cell size (CELL_SIZE), or a reference raster."
        )
    crs = rasters[0].crs if rasters else _own_crs(request) or layers[0].crs
    if request.given("EXTENT") is not None:
        bounds = _extent(request, crs)
    elif rasters:
        bounds = rasters[0].bounds
    else:
        bounds = _around(request, layers, crs, size or 0)

    if size is None:
        lattice = rasters[0]
        if request.given("EXTENT") is None:
            return _checked(lattice, np.zeros(2), np.array(lattice.shape))
        bounds = lattice.nearest_turn(bounds)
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
        _check_shape(np.array([north - south, east - west]) / max(size, 1e-200))
    corners = lattice.to_positions([(x, y) for x in bounds[:, 0] for y in bounds[:, 1]]) + 0.5
    first = np.floor(corners.min(axis=0) + SLIVER)
    return _checked(lattice, first, np.maximum(np.ceil(corners.max(axis=0) - SLIVER), first + 1))


def _checked(lattice: Georeference, first: np.ndarray, last: np.ndarray) -> Georeference:
    _check_shape(last - first)
    return lattice.cropped(*(slice(int(one), int(other)) for one, other in zip(first, last)))


def _check_shape(shape: np.ndarray) -> None:
    rows, columns = map(float, shape)
    if max(rows, columns) > _LONGEST_SIDE or rows * columns > MAX_CELLS:
        raise InputError(
            "The grid would have {:,.10g} x {:,.10g} cells, and the limit is {:,} cells, with "
            "{:,} on a side. Set a larger cell size (CELL_SIZE) or a smaller extent (EXTENT).",
            math.ceil(rows),
            math.ceil(columns),
            MAX_CELLS,
            _LONGEST_SIDE,
        )


def _own_crs(request: Request) -> QgsCoordinateReferenceSystem | None:
    """That of the extent. Given the run's context, QGIS would fall back on the project's."""
    context = QgsProcessingContext() if "," in str(request.given("EXTENT")) else request.context
    crs = request.algorithm.parameterAsExtentCrs(request.values, "EXTENT", context)
    return crs if request.given("EXTENT") is not None and crs.isValid() else None


def _extent(request: Request, crs: QgsCoordinateReferenceSystem) -> np.ndarray:
    extent = request.algorithm.parameterAsExtent(request.values, "EXTENT", request.context, crs)
    if not extent.isFinite() or extent.isEmpty():
        raise InputError(
            "The extent ({}) has no area in the grid's CRS. Choose another.",
            request.given("EXTENT"),
        )
    return bounds_of(extent)


def _around(
    request: Request, layers: list[Layer], crs: QgsCoordinateReferenceSystem, size: float
) -> np.ndarray:
    """Whole multiples of the cell size, with room for the features on the very edge."""
    found = []
    for layer in layers:
        transform = QgsCoordinateTransform(layer.crs, crs, request.context.transformContext())
        try:
            if not layer.extent.isNull():
                found.append(bounds_of(transform.transformBoundingBox(layer.extent)))
        except QgsCsException:
            found.append(np.full((2, 2), np.nan))
    if not found or not np.isfinite(found).all():
        raise InputError("The layers give the grid no extent. Set one (EXTENT).")
    (west, south), (east, north) = np.min(found, axis=(0, 1)), np.max(found, axis=(0, 1))
    return np.array(
        [(west - west % size, south - size / 2), (east + size / 2, north + -north % size)]
    )
