"""What the log says of a path that is right by the model, but may not be what was meant."""

import numpy as np
import pytest
from osgeo import gdal
from workbench import (
    EXAMPLES,
    LAND,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    PAST_FREDERICK,
    between,
    points,
    ranked_frederick,
    raster,
    real_raster,
    run,
)

from ordinal_paths.gis.common.gdal_calls import CLASSES_METADATA_KEY


@pytest.mark.parametrize(
    "name",
    ["cost", "habitat", "lux_elev", "mongon_dem", "salt_features", "zion_nlcd"],
)
def test_good_rasters_stay_quiet_about_fill(name):
    sample = EXAMPLES / f"{name}.tif"
    source = str(sample) if sample.exists() else real_raster(sample.name)
    warnings = run("reversesuitability", source).log.warnings
    assert "NoData" not in warnings
    assert ("palette" in warnings) == ("nlcd" in name)


@pytest.mark.parametrize(("algorithm", "river"), [(MINISUM, 1000), (MINIMAX, 1000), (MAXIMIN, 0)])
def test_a_thin_river_crossed_between_two_cells(algorithm, river):
    source = raster(np.where(np.eye(20), river, 1.0))
    ends = between((15, 2), (2, 15))
    results = run(algorithm, source, **ends)
    assert results["MIN_VALUE"] == results["MAX_VALUE"] == 1
    assert "worse than its worst value, at (500090, 4999910) (1 in all)" in results.log.warnings
    assert "(NEIGHBOURS) to four" in results.log.warnings
    assert not run(algorithm, source, NEIGHBOURS=0, **ends).log.warnings


def test_a_step_past_one_bad_cell_or_no_worse_ones_stays_quiet():
    for values in ([[1, 9], [1, 1]], [[9, 9], [9, 1]]):
        assert not run(MINISUM, raster(np.uint8(values)), **between((0, 0), (1, 1))).log.warnings


def test_many_pairs_give_one_short_warning():
    starts = [(row, 0) for row in range(10, 20)]
    ends = [(row, 29) for row in range(10, 20)]
    source = raster(np.where(np.eye(30), 1000, 1.0))
    warnings = run(MINISUM, source, START=points(*starts), END=points(*ends)).log.warnings
    assert "The same holds for 99 more" in warnings
    assert len(warnings) < 1000


@pytest.mark.parametrize("is_built", [False, True])
def test_a_palette_suggests_codes_unless_we_built_the_surface(is_built):
    def paint(dataset):
        band = dataset.GetRasterBand(1)
        palette = gdal.ColorTable()
        palette.CreateColorRamp(0, (0, 0, 255), 100, (255, 0, 0))
        band.SetColorTable(palette)
        band.SetMetadata({CLASSES_METADATA_KEY: "[]"} if is_built else {})

    warnings = run(MINISUM, raster(LAND, edit=paint), **between()).log.warnings
    assert ("Build ranked surface" in warnings) != is_built


@pytest.mark.parametrize("crs", ["EPSG:3031", "EPSG:3995", "EPSG:32661"])
def test_a_tile_on_the_pole_is_not_distorted(crs):
    pole = 2e6 if crs == "EPSG:32661" else 0
    grid = (pole - 1000, 100, 0, pole + 1000, 0, -100)
    source = raster(np.ones((20, 20)), grid=grid, crs=crs)
    assert not run(MINISUM, source, **between((0, 0), (19, 19), grid)).log.warnings


def test_the_river_at_frederick():
    warnings = run(MINIMAX, ranked_frederick(), **PAST_FREDERICK).log.warnings
    assert "worse than its worst value" in warnings
    assert "palette" not in warnings


@pytest.mark.parametrize(
    ("wall", "good_enough", "advice"),
    [
        (9, None, 'set "Land is good'),
        (9, 1, "(MAX_DETOUR) to how much longer"),
        (np.nan, None, None),
        (np.nan, 1, None),
    ],
)
def test_advice_on_winding_fits_its_cause(wall, good_enough, advice):
    land = np.ones((20, 20))
    land[:18, 10] = wall
    ends = between((0, 5), (0, 15))
    notes = run(MINIMAX, raster(land), GOOD_ENOUGH=good_enough, **ends).log.notes
    if advice:
        assert advice in notes
    else:
        assert "winds" not in notes
    assert ("GOOD_ENOUGH" in notes) == (wall == 9 and good_enough is None)
