"""Random cloudy and patchy surfaces, cut into classes as in the paper's experiments.

A seed must always give the same surface, so the order in which random numbers are drawn is fixed.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..arrays import value_bands
from ..errors import PathError
from ..land.land import CELLS_AT_ONCE
from ..progress import NO_PROGRESS, Progress

# The peak memory while a landscape is made.
BYTES_PER_CELL = 18

# In points of a cloudy surface's lattice. Those farther from the window cannot influence it.
_LATTICE_MARGIN = 4
# The side of a patchy surface's tiles, in cells.
_SMALLEST_TILE = 16
_LARGEST_TILE = 128
# In sides of a tile: a little more than its diagonal.
_TILE_DIAGONAL = 1.5


class LandscapeKind(IntEnum):
    """The paper's two kinds of surface. The numbers are those of the parameter KIND."""

    CLOUDY = 0
    PATCHY = 1


@dataclass(frozen=True)
class Landscape:
    """Everything needed to make a surface again.

    Attributes:
        kind: Cloudy or patchy.
        shape: Its rows and columns.
        autocorrelation: From 0, rough, to 1, smooth. A patchy surface ignores it.
        patches: How many there are. A cloudy surface ignores it.
        classes: How many distinct values it has.
        minimum: The lowest of those.
        maximum: The highest of those.
        seed: For the random numbers.
    """

    kind: LandscapeKind
    shape: tuple[int, int]
    autocorrelation: float
    patches: int
    classes: int
    minimum: int
    maximum: int
    seed: int

    def values(self, progress: Progress = NO_PROGRESS) -> np.ndarray:
        """Make the surface, as whole numbers by row and column."""
        if self.kind == LandscapeKind.CLOUDY:
            surface = cloudy_surface(
                self.shape, self.autocorrelation, self.seed, progress.part(0, 0.7)
            )
        else:
            surface = patchy_surface(self.shape, self.patches, self.seed, progress.part(0, 0.7))
        return classify_by_area(
            surface, self.classes, self.minimum, self.maximum, progress.part(0.7, 1)
        )


def cloudy_surface(
    shape: tuple[int, int], autocorrelation: float, seed: int, progress: Progress = NO_PROGRESS
) -> np.ndarray:
    """A continuous surface of floats by midpoint displacement (the diamond-square method).

    It begins as the four corners of a square. The spacing of that lattice is halved until it is one
    cell, and each new point is the mean of its neighbours plus a random displacement. The result is
    a random window of the smallest such square that holds it.

    Args:
        autocorrelation: After each halving, the displacement shrinks by 2 ** -autocorrelation. So 0
            is rough, and 1 is smooth.

    Raises:
        PathError: The autocorrelation is not between 0 and 1.
    """
    if not 0 <= autocorrelation <= 1:
        raise PathError(f"The autocorrelation is {autocorrelation}. Give a value from 0 to 1.")
    height, width = shape
    generator = np.random.default_rng(seed)
    halvings = max(1, math.ceil(math.log2(max(height, width, 2) - 1)))
    square_side = 2**halvings + 1
    top = int(generator.integers(square_side - height + 1))
    left = int(generator.integers(square_side - width + 1))

    lattice = generator.uniform(-0.5, 0.5, (2, 2))
    # Where the part of the lattice that is kept begins, in points of the whole square's lattice.
    first_row = 0
    first_column = 0
    for done in range(halvings):
        progress.report(4.0 ** (done - halvings))  # each halving is four times the work of the last
        lattice = _halve_spacing(lattice, 2 ** (-autocorrelation * done), generator, progress)
        first_row *= 2
        first_column *= 2
        # Keep only the window and the margin that can influence it, so a long strip stays small.
        spacing = 2 ** (halvings - done - 1)
        rows = _lattice_span(top, height, spacing, first_row)
        columns = _lattice_span(left, width, spacing, first_column)
        lattice = lattice[rows, columns]
        first_row += rows.start
        first_column += columns.start
    top -= first_row
    left -= first_column
    return lattice[top : top + height, left : left + width].copy()


def _lattice_span(first_cell: int, cell_count: int, spacing: int, first_kept: int) -> slice:
    """Along one axis, the points of the lattice that cover the window and its margin.

    Args:
        first_cell: Where the window begins in the whole square.
        cell_count: How long the window is.
        spacing: The cells from one point of the lattice to the next.
        first_kept: The point from which the slice counts.
    """
    first_point = first_cell // spacing - _LATTICE_MARGIN
    last_point = (first_cell + cell_count) // spacing + _LATTICE_MARGIN
    return slice(max(first_point - first_kept, 0), last_point - first_kept + 1)


def _halve_spacing(
    corners: np.ndarray, displacement: float, generator: np.random.Generator, progress: Progress
) -> np.ndarray:
    """Put a displaced mean at the centre of every square of a lattice, and then on every edge.

    `displacement` is the width of the range, centred on 0, from which the displacements are drawn.
    """

    def displace(means: np.ndarray) -> np.ndarray:
        for rows in progress.silent().strips(means.shape, CELLS_AT_ONCE):
            means[rows] += generator.uniform(-displacement / 2, displacement / 2, means[rows].shape)
        return means

    centres = displace(
        (corners[:-1, :-1] + corners[:-1, 1:] + corners[1:, :-1] + corners[1:, 1:]) / 4
    )
    finer = np.empty((2 * corners.shape[0] - 1, 2 * corners.shape[1] - 1))
    finer[::2, ::2] = corners
    finer[1::2, 1::2] = centres
    finer[::2, 1::2] = displace(_edge_means(corners, centres))
    finer[1::2, ::2] = displace(_edge_means(corners.T, centres.T).T)
    return finer


def _edge_means(corners: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """For each edge along a row, the mean of its two ends and of the centres above and below it."""
    means = corners[:, :-1] + corners[:, 1:]
    means[:-1] += centres
    means[1:] += centres
    means[1:-1] /= 4
    means[[0, -1]] /= 3  # the rim has a square on one side only
    return means


def patchy_surface(
    shape: tuple[int, int], patches: int, seed: int, progress: Progress = NO_PROGRESS
) -> np.ndarray:
    """A Voronoi mosaic: each cell has the value of the nearest of some random centres.

    The values are random floats from 0 to 1. The surface is filled tile by tile, so that each cell
    is compared with only the few centres near it.

    Raises:
        PathError: There are no patches, or more patches than cells.
    """
    height, width = shape
    if not 1 <= patches <= height * width:
        raise PathError(
            f"{patches} patches do not fit in {height} x {width} cells. "
            f"Give a number from 1 to {height * width}."
        )
    generator = np.random.default_rng(seed)
    centre_rows, centre_columns = np.divmod(
        generator.choice(height * width, patches, replace=False), width
    )
    patch_values = generator.random(patches)

    surface = np.empty(shape)
    patch_side = math.sqrt(height * width / patches)
    tile_side = int(np.clip(patch_side, _SMALLEST_TILE, _LARGEST_TILE))
    for tile_rows in progress.chunks(height, tile_side):
        for tile_columns in progress.silent().chunks(width, tile_side):
            middle_row = tile_rows.start + tile_side / 2
            middle_column = tile_columns.start + tile_side / 2
            from_middle = np.hypot(centre_rows - middle_row, centre_columns - middle_column)
            # Only a centre about as near to the tile's middle as the nearest can win a cell of it.
            rivals = np.flatnonzero(from_middle <= from_middle.min() + tile_side * _TILE_DIAGONAL)
            rows, columns = np.ogrid[tile_rows, tile_columns]
            row_gaps = rows[..., None] - centre_rows[rivals]
            column_gaps = columns[..., None] - centre_columns[rivals]
            squared_distances = row_gaps**2 + column_gaps**2  # by row, column and rival
            nearest = rivals[squared_distances.argmin(axis=-1)]
            surface[tile_rows, tile_columns] = patch_values[nearest]
    return surface


def classify_by_area(
    surface: np.ndarray, classes: int, minimum: int, maximum: int, progress: Progress = NO_PROGRESS
) -> np.ndarray:
    """Cut a surface at its quantiles into classes of equal area, as far as ties allow.

    Args:
        classes: How many classes to make.
        minimum: The value of the lowest class.
        maximum: The value of the highest. The others are spread as evenly as whole numbers allow.

    Returns:
        An array of the surface's shape, in a small integer type.

    Raises:
        PathError: The range has fewer whole numbers than there are classes.
    """
    if classes < 1 or maximum - minimum + 1 < classes:
        raise PathError(
            f"{classes} classes do not fit in the whole numbers from {minimum} to {maximum}. "
            "Use fewer classes or a wider range."
        )
    dtype = np.result_type(np.min_scalar_type(minimum), np.min_scalar_type(maximum))
    class_values = np.rint(np.linspace(minimum, maximum, classes)).astype(dtype)
    break_ranks = np.arange(1, classes, dtype=np.int64) * surface.size // classes
    breaks = _values_at_ranks(surface, break_ranks, progress.silent())
    classified = np.empty(surface.shape, dtype)
    for rows in progress.strips(surface.shape):
        classified[rows] = class_values[np.searchsorted(breaks, surface[rows], side="right")]
    return classified


def _values_at_ranks(surface: np.ndarray, ranks: np.ndarray, progress: Progress) -> np.ndarray:
    """The values at some ascending places of the sorted surface.

    One sort of a large surface would keep Cancel waiting. So strips are sorted and regrouped into
    bands of values, and only the bands that hold one of the places are sorted again.
    """
    strips = progress.strips(surface.shape, CELLS_AT_ONCE)
    sorted_strips = [np.sort(surface[rows], axis=None) for rows in strips]
    values = [np.empty(0, surface.dtype)]
    band_start = 0
    for band in value_bands(sorted_strips, progress):
        band_stop = band_start + len(band)
        ranks_in_band = ranks[(ranks >= band_start) & (ranks < band_stop)]
        if len(ranks_in_band):
            values.append(np.sort(band)[ranks_in_band - band_start])
        band_start = band_stop
    return np.concatenate(values)
