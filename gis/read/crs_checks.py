"""Refuses a raster or a layer whose CRS would put things in the wrong place, or at a false size."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ..common.georeference import Georeference
from ..common.ground_scale import TOLERATED_DISTORTION
from ..common.log import Labels, Log
from ..common.text import InputError
from .geometries import bounds_of
from .layers import Layer, VectorLayer

# The lowest and the highest (longitude, latitude), however longitudes are counted.
_GLOBE = np.array([(-181, -91), (361, 91)])
# Cells smaller than this are far likelier to be degrees than metres or feet.
_LARGEST_CELL_IN_DEGREES = 0.1


def check_not_degrees(
    name: str, frame: Georeference, other_crss: Iterable[QgsCoordinateReferenceSystem] = ()
) -> None:
    """Refuses a raster with no CRS that may be in degrees, where cells are not as they look."""
    is_plain_grid = (frame.bounds == 0).any(axis=0).all()  # it has a corner at the origin
    if frame.crs.isValid() or is_plain_grid or not _fits_the_globe(frame.bounds):
        return
    cell_size = (np.ptp(frame.bounds, axis=0) / frame.shape[::-1]).max()
    if cell_size < _LARGEST_CELL_IN_DEGREES or any(crs.isGeographic() for crs in other_crss):
        raise InputError(
            '"{}" has no CRS, and its coordinates look like degrees, in which no length would be '
            'true. Set its CRS, such as EPSG:4326, in its properties or with "Assign projection".',
            name,
        )


def check_true_to_scale(frame: Georeference, what: str, labels: Labels) -> None:
    """Refuses `what` on a grid whose projection stretches it too unevenly to be corrected."""
    if frame.is_measured_on_ground and frame.length_error > TOLERATED_DISTORTION:
        raise InputError(
            "The projection stretches the raster so unevenly that lengths would be off by up to "
            "{:.0%}, which is too much for {}. Set a smaller {}, or reproject it to a local CRS "
            "such as UTM.",
            frame.length_error,
            what,
            labels.extent,
        )


def check_layer_crs(layer: Layer, frame: Georeference, log: Log) -> None:
    """Refuses a layer that misses the grid because a CRS is missing, or is plainly the wrong one.

    Such a layer would mark nothing, and routes would cross what it protects.
    """
    if isinstance(layer, VectorLayer) and (layer.is_empty or layer.count == 0):
        return
    bounds = bounds_of(layer.extent)
    if layer.extent.isNull() or not np.isfinite(bounds).all():
        return
    name = layer.name
    crs = layer.crs
    meets_grid = _overlap(bounds, frame.bounds)
    if crs.isValid() and frame.crs.isValid():
        may_be_degrees = not crs.isGeographic() and not meets_grid and _fits_the_globe(bounds)
        if may_be_degrees and _overlap(bounds, frame.bounds_in_degrees()):
            raise InputError(
                'The layer "{}" is said to be in {}, but meets the raster only if its coordinates '
                "are degrees. Set its true CRS, such as EPSG:4326, in its properties.",
                name,
                crs.userFriendlyIdentifier(),
            )
    elif not meets_grid:
        raise InputError(
            'The layer "{}" misses the raster ({}), and one of the two has no CRS. Set that CRS in '
            'its properties or with "Assign projection", or leave the layer out.',
            name,
            frame.extent_text(),
        )
    elif frame.crs.isValid():
        log.info('The layer "{}" has no CRS, and is taken to be in the raster\'s.', name)


def _fits_the_globe(bounds: np.ndarray) -> bool:
    """Whether the lowest and the highest (x, y) could be longitudes and latitudes."""
    return bool((bounds[0] >= _GLOBE[0]).all() and (bounds[1] <= _GLOBE[1]).all())


def _overlap(bounds: np.ndarray, other: np.ndarray) -> bool:
    return bool((bounds[0] <= other[1]).all() and (other[0] <= bounds[1]).all())
