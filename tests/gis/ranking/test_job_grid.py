"""The grid that a whole job chooses for itself."""

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsProcessingContext, QgsRectangle
from workbench import FIRST, LAST, Log, box, error, layer, points, raster

from ordinal_paths.gis.common.log import Labels
from ordinal_paths.gis.common.log import Log as RunLog
from ordinal_paths.gis.ranking.job_grid import JobGrid
from ordinal_paths.gis.read.layers import VectorLayer
from ordinal_paths.gis.read.site_features import SiteLayer

DEGREES = "EPSG:4326"


def grid_for(features, sites, area=None):
    """The grid of a job that has one vector layer, and wants cells of 30 m."""
    context = QgsProcessingContext()
    grid = JobGrid(
        layers=[VectorLayer.of(features, context)],
        sites=SiteLayer(VectorLayer.of(sites, context), label=""),
        area=None if area is None else VectorLayer.of(area, context),
        cell_size=None,
        cell_metres=30,
    )
    return grid.choose(RunLog(Log(), Labels()))


def test_the_grid_of_vector_layers_is_the_study_area():
    frame = grid_for(layer(box(5, 5, 9, 9)), points(FIRST, LAST), layer(box(0, 0, 23, 29)))
    assert frame.bounds.tolist() == [[499_980, 4_999_740], [500_310, 5_000_010]]


def test_a_long_line_on_vector_layers_has_about_four_million_cells():
    sites = layer("Point (450000 4950000)", "Point (550000 5050000)")
    frame = grid_for(layer(box(5, 5, 9, 9)), sites)
    assert 3.5e6 < np.prod(frame.shape) < 4.5e6


def test_a_study_area_that_the_antimeridian_cuts_in_two():
    sites = layer("Point (179.99 -17)", "Point (-179.99 -17)", crs=DEGREES)
    halves = [
        QgsRectangle(179.98, -17.01, 180, -16.99),
        QgsRectangle(-180, -17.01, -179.98, -16.99),
    ]
    both = QgsGeometry.collectGeometry([QgsGeometry.fromRect(half) for half in halves])
    frame = grid_for(sites, sites, layer(both.asWkt(), crs=DEGREES))
    assert np.ptp(frame.bounds, axis=0) == pytest.approx([4260, 2210], rel=0.06)


@pytest.mark.parametrize(
    ("cell_size", "words"),
    [
        (0, "Give a size above 0"),
        (1e-320, 'Set a larger "Cell size" (CELL_SIZE) or a smaller "Study area" (AREA)'),
        (1e5, "would cover the whole extent"),
        (1e300, "would cover the whole extent"),
    ],
)
def test_a_cell_size_that_makes_no_grid(cell_size, words):
    given = {"ELEVATION": raster(), "SITES": points(FIRST, LAST), "route:Trail": "memory:"}
    assert words in error("trail", CELL_SIZE=cell_size, **given)


@pytest.mark.parametrize("cell_size", [None, 20])
def test_a_study_area_that_misses_the_raster_is_named(cell_size):
    given = {"ELEVATION": raster(), "SITES": points(FIRST, LAST), "route:Trail": "memory:"}
    message = error("trail", AREA=layer(box(100, 100, 120, 120)), CELL_SIZE=cell_size, **given)
    assert message.startswith('"Study area" (AREA)')
    assert "rules" not in message
