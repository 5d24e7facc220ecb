"""Random cloudy and patchy surfaces, classed as in the paper's experiments."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..arrays import value_bands
from ..errors import PathError
from ..progress import NO_PROGRESS, Progress


class Kind(IntEnum):
    CLOUDY = 0
    PATCHY = 1


@dataclass(frozen=True)
class Landscape:
    """Everything needed to make a surface again. Each kind ignores the other's parameter."""

    kind: Kind
    shape: tuple[int, int]
    autocorrelation: float
    patches: int
    classes: int
    minimum: int
    maximum: int
    seed: int

    def values(self, progress: Progress = NO_PROGRESS) -> np.ndarray:
        if self.kind == Kind.CLOUDY:
            surface = cloudy(self.shape, self.autocorrelation, self.seed, progress.part(0, 0.7))
        else:
            surface = patchy(self.shape, self.patches, self.seed, progress.part(0, 0.7))
        return classed(surface, self.classes, self.minimum, self.maximum, progress.part(0.7, 1))


# The peak memory while a landscape is made.
BYTES_A_CELL = 18


def cloudy(
    shape: tuple[int, int], autocorrelation: float, seed: int, progress: Progress = NO_PROGRESS
) -> np.ndarray:
    """A continuous surface by midpoint displacement (the diamond-square method).

    After each halving of the spacing the displacement shrinks by 2 ** -autocorrelation: 0 is rough
    and 1 is smooth. The result is a random window of the smallest square that holds it.
    """
    if not 0 <= autocorrelation <= 1:
        raise PathError(f"The autocorrelation is {autocorrelation}. Give a value from 0 to 1.")
    generator = np.random.default_rng(seed)
    halvings = max(1, math.ceil(math.log2(max(*shape, 2) - 1)))
    size = 2**halvings + 1
    top, left = (int(generator.integers(size - side + 1)) for side in shape)

    surface = generator.uniform(-0.5, 0.5, (2, 2))
    first_row = first_column = 0
    for done in range(halvings):
        progress.report(4.0 ** (done - halvings))
        surface = _subdivided(surface, 2 ** (-autocorrelation * done), generator, progress)
        # Keep only the window and the margin that can influence it, so a long strip stays small.
        spacing = 2 ** (halvings - done - 1)
        rows = _with_margin(top, shape[0], spacing, 2 * first_row)
        columns = _with_margin(left, shape[1], spacing, 2 * first_column)
        surface = surface[rows, columns]
        first_row, first_column = 2 * first_row + rows.start, 2 * first_column + columns.start
    return surface[top - first_row :, left - first_column :][: shape[0], : shape[1]].copy()


def patchy(
    shape: tuple[int, int], patches: int, seed: int, progress: Progress = NO_PROGRESS
) -> np.ndarray:
    """A surface on which each cell has the random value of the nearest of some random cells."""
    height, width = shape
    if not 1 <= patches <= height * width:
        raise PathError(
            f"{patches} patches do not fit in {height} x {width} cells. "
            f"Give a number from 1 to {height * width}."
        )
    generator = np.random.default_rng(seed)
    rows, columns = np.divmod(generator.choice(height * width, patches, replace=False), width)
    values = generator.random(patches)

    surface = np.empty(shape)
    side = int(np.clip(math.sqrt(height * width / patches), 16, 128))
    for tile_rows in progress.chunks(height, side):
        for tile_columns in progress.silent().chunks(width, side):
            # Only a centre about as near to the tile's middle as the nearest can win a cell of it.
            away = np.hypot(
                rows - tile_rows.start - side / 2, columns - tile_columns.start - side / 2
            )
            rivals = np.flatnonzero(away <= away.min() + side * 1.5)
            down, right = np.ogrid[tile_rows, tile_columns]
            apart = (down[..., None] - rows[rivals]) ** 2 + (
                right[..., None] - columns[rivals]
            ) ** 2
            surface[tile_rows, tile_columns] = values[rivals[apart.argmin(axis=-1)]]
    return surface


def classed(
    surface: np.ndarray, classes: int, minimum: int, maximum: int, progress: Progress = NO_PROGRESS
) -> np.ndarray:
    """Cut a surface into classes of equal area, numbered as evenly as whole numbers allow."""
    if classes < 1 or maximum - minimum + 1 < classes:
        raise PathError(
            f"{classes} classes do not fit in the whole numbers from {minimum} to {maximum}. "
            "Use fewer classes or a wider range."
        )
    dtype = np.result_type(np.min_scalar_type(minimum), np.min_scalar_type(maximum))
    numbers = np.rint(np.linspace(minimum, maximum, classes)).astype(dtype)
    ranks = np.arange(1, classes, dtype=np.int64) * surface.size // classes
    breaks = _values_of_rank(surface, ranks, progress.silent())
    result = np.empty(surface.shape, dtype)
    for rows in progress.strips(surface.shape):
        result[rows] = numbers[np.searchsorted(breaks, surface[rows], side="right")]
    return result


def _values_of_rank(surface: np.ndarray, ranks: np.ndarray, progress: Progress) -> np.ndarray:
    """The values at these places in sorted order."""
    runs = [np.sort(surface[rows], axis=None) for rows in progress.strips(surface.shape, 1 << 20)]
    found = [np.empty(0, surface.dtype)]
    for band in value_bands(runs, progress):
        if len(inside := ranks[(ranks >= 0) & (ranks < len(band))]):
            found.append(np.sort(band)[inside])
        ranks = ranks - len(band)
    return np.concatenate(found)


def _with_margin(first: int, count: int, spacing: int, origin: int) -> slice:
    margin = 4
    return slice(
        max(first // spacing - margin - origin, 0), (first + count) // spacing + margin - origin + 1
    )


def _subdivided(
    corners: np.ndarray, displacement: float, generator: np.random.Generator, progress: Progress
) -> np.ndarray:
    """Put a displaced mean at the centre of every square, and then on every edge."""

    def displaced(means: np.ndarray) -> np.ndarray:
        for rows in progress.silent().strips(means.shape, 1 << 20):
            means[rows] += generator.uniform(-displacement / 2, displacement / 2, means[rows].shape)
        return means

    def edge_means(ends: np.ndarray, centres: np.ndarray) -> np.ndarray:
        sums = ends[:, :-1] + ends[:, 1:]
        sums[:-1] += centres
        sums[1:] += centres
        sums[1:-1] /= 4
        sums[[0, -1]] /= 3  # the rim has a square on one side only
        return sums

    centres = displaced(
        (corners[:-1, :-1] + corners[:-1, 1:] + corners[1:, :-1] + corners[1:, 1:]) / 4
    )
    finer = np.empty((2 * corners.shape[0] - 1, 2 * corners.shape[1] - 1))
    finer[::2, ::2] = corners
    finer[1::2, 1::2] = centres
    finer[::2, 1::2] = displaced(edge_means(corners, centres))
    finer[1::2, ::2] = displaced(edge_means(corners.T, centres.T).T)
    return finer
