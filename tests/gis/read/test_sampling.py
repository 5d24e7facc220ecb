"""Other rasters are brought onto a grid cell for cell. Most of this is tested through rules."""

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext
from workbench import UTM

from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.gis.common.georeference import Georeference
from ordinal_paths.gis.read.array_band import ArrayBand
from ordinal_paths.gis.read.cells.blocks import Block
from ordinal_paths.gis.read.cells.sampling import Sampler


def test_a_block_with_more_cells_than_float32_can_number():
    """The surroundings of a wide buffer are that large."""
    crs = QgsCoordinateReferenceSystem(UTM)
    grid = Georeference(crs, (500_000, 10, 0, 5_042_000, 0, -10), (4200, 4200))
    # Finer and south-up, over the last ten rows and columns of the grid.
    corner = Georeference(crs, (541_900, 5, 0, 5_000_000, 0, 5), (20, 20))
    stripes = np.ma.zeros(corner.shape, np.uint8)
    stripes[:, ::4] = 1
    sampler = Sampler(ArrayBand("stripes", stripes, corner), grid, QgsCoordinateTransformContext())
    (sample,) = sampler.samples(Block(0, 0, *grid.shape), NO_PROGRESS)
    highest = sample.highest(sample.values)
    assert highest[-10:, -10:].tolist() == [[1, 0] * 5] * 10
    assert highest.sum() == 50
