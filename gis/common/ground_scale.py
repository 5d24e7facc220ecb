"""How large a projected grid's cells are on the ground, where the map's own lengths are false."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...core.land import CellGeometry, CylindricalCells, GeographicCells, PlanarCells

# A map whose scale is true to within this share is taken at its word, as QGIS takes it.
TOLERATED_DISTORTION = 0.03
# An equal-area map stretches one way as much as it shrinks the other, which evens out along a
# route. So a single direction may be off by more.
_TOLERATED_ONE_WAY = 0.05
# Cells that differ by less than this share are not worth a scale for each row.
_SAME_SIZE = 0.002
# Axes that are this near a right angle on the ground are taken to make one. It is a cosine.
_SQUARE_ENOUGH = 0.04
_PROBED_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)  # of the rows, and of the columns
_MAX_MEASURED_ROWS = 2048  # the latitudes of rows between these are interpolated
# As (rows, columns): down, right, and the two diagonals.
_DIRECTIONS = np.array([(1, 0), (0, 1), (1, 1), (1, -1)])
_DOWN = 0  # indexes into _DIRECTIONS
_RIGHT = 1
_LATITUDE = 0  # indexes into a pair of degrees
_LONGITUDE = 1
# A probe's step is about 60 m: short enough to be straight, and long enough to be measured.
_STEP_IN_EARTH_RADII = 1e-5
_SAME_DEGREES = 1e-9  # a smaller change of latitude or longitude is rounding


class GroundScale:
    """Measures short steps on the ellipsoid at a lattice of probes, and fits cells to them.

    Args:
        shape: The rows and columns of the grid.
        map_cells: Its cells as the map has them.
        to_degrees: Gives the (latitude, longitude) of (row, column) positions; NaN off the globe.
        globe: Cells of one degree on the CRS's ellipsoid, which is measured in the map's unit.
    """

    def __init__(
        self,
        shape: tuple[int, int],
        map_cells: PlanarCells,
        to_degrees: Callable[[np.ndarray], np.ndarray],
        globe: GeographicCells,
    ) -> None:
        self._shape = shape
        self._map_cells = map_cells
        self._to_degrees = to_degrees
        self._globe = globe
        shares = [(down, right) for down in _PROBED_SHARES for right in _PROBED_SHARES]
        probes = np.multiply(shares, shape) - 0.5
        step_length = globe.semi_major_axis * _STEP_IN_EARTH_RADII
        self._step_in_cells = step_length / max(map_cells.width, map_cells.height)
        step_ends = probes[:, None] + _DIRECTIONS * self._step_in_cells
        start_degrees = to_degrees(probes)[:, None]
        end_degrees = to_degrees(step_ends.reshape(-1, 2)).reshape(step_ends.shape)
        # Shape (probes, directions, 2): how each step changes the latitude and the longitude.
        self._degree_changes = end_degrees - start_degrees
        lengths = globe.distance(start_degrees, end_degrees) / self._step_in_cells
        # Shape (probes on the globe, directions): the ground length of a step of one whole cell.
        self._ground_lengths = lengths[(lengths > 0).all(axis=1)]

    @property
    def is_distorted(self) -> bool:
        """Whether the map's lengths are too far from the ground's, at any probe, to be used."""
        ratios = self._map_cells.distance((0, 0), _DIRECTIONS) / self._ground_lengths
        is_off_scale = (abs(ratios.mean(axis=1) - 1) > TOLERATED_DISTORTION).any()
        return bool(is_off_scale or (abs(ratios - 1) > _TOLERATED_ONE_WAY).any())

    def cells(self, must_be_equal: bool) -> CellGeometry:
        """The cells to measure lengths with.

        They are the map's own if it is true enough to scale. Otherwise they have one size on the
        ground or, on a cylindrical map such as Mercator's, a size for each row.

        Args:
            must_be_equal: Whether to keep to one size for as long as its error is tolerable, as a
                strip of some width needs.
        """
        if not self.is_distorted:
            return self._map_cells
        equal_cells = self._equal_cells()
        tolerance = TOLERATED_DISTORTION if must_be_equal else _SAME_SIZE
        if self.error_of(equal_cells) > tolerance and self._rows_are_parallels():
            return self._cells_by_row()
        return equal_cells

    def error_of(self, cells: CellGeometry) -> float:
        """The greatest share by which a length across such cells differs from the ground's."""
        if not isinstance(cells, PlanarCells):
            return 0.0
        ratios = cells.distance((0, 0), _DIRECTIONS) / self._ground_lengths
        return float(abs(ratios - 1).max(initial=0))

    def _equal_cells(self) -> PlanarCells:
        """Cells of one size: the geometric mean of the smallest and the largest on the ground."""
        heights, widths, falling_diagonals, rising_diagonals = self._ground_lengths.T
        height = math.sqrt(heights.min() * heights.max())
        width = math.sqrt(widths.min() * widths.max())
        # By the law of cosines, the squares of the diagonals differ by 4 x height x width x skew.
        skews = (falling_diagonals**2 - rising_diagonals**2) / (4 * heights * widths)
        skew = float(skews.mean())
        return PlanarCells(width, height, skew if abs(skew) > _SQUARE_ENOUGH else 0.0)

    def _rows_are_parallels(self) -> bool:
        """Whether a step right keeps the latitude, and a step down the longitude."""
        latitude_drift = abs(self._degree_changes[:, _RIGHT, _LATITUDE]).max()
        longitude_drift = abs(self._degree_changes[:, _DOWN, _LONGITUDE]).max()
        return bool(latitude_drift < _SAME_DEGREES and longitude_drift < _SAME_DEGREES)

    def _cells_by_row(self) -> CylindricalCells:
        """Cells whose size follows from their row's latitude, as read down the middle column."""
        height, width = self._shape
        rows = np.linspace(-0.5, height - 0.5, min(height, _MAX_MEASURED_ROWS) + 1)
        positions = np.column_stack([rows, np.full(len(rows), width / 2)])
        latitudes = self._to_degrees(positions)[:, _LATITUDE]
        is_on_globe = np.isfinite(latitudes)
        rows = rows[is_on_globe]
        latitudes = latitudes[is_on_globe]
        longitude_changes = self._degree_changes[:, _RIGHT, _LONGITUDE]
        return CylindricalCells(
            first_latitude=float(np.interp(0, rows, latitudes)),
            latitude_step=float((latitudes[-1] - latitudes[0]) / (rows[-1] - rows[0])),
            longitude_step=float(np.median(longitude_changes)) / self._step_in_cells,
            semi_major_axis=self._globe.semi_major_axis,
            flattening=self._globe.flattening,
            known_rows=tuple(rows.tolist()),
            known_latitudes=tuple(latitudes.tolist()),
        )
