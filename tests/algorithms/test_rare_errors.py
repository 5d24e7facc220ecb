"""Messages that few runs meet. Each names the cause, and none is a traceback."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingContext
from workbench import (
    FIRST,
    LAND,
    LAST,
    MINISUM,
    at,
    between,
    box,
    created,
    error,
    layer,
    points,
    raster,
    run,
)

from ordinal_paths.algorithms.framework.arguments import Arguments
from ordinal_paths.core.routing.router import Router
from ordinal_paths.gis.common.log import Labels, Log

SHEARED = (500_000, 10, 3, 5_000_000, 0, -10)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("select,label\n1,Open\n", "needs a column named value"),
        ("select,value,value\n1,2,3\n", "two columns named value"),
        ("layer,value\ncover,2\n", 'Several layers are named "cover"'),
    ],
)
def test_a_bad_rules_file(text, cause):
    Path("other").mkdir()
    Path("rules.csv").write_text(text)
    layers = [raster(name="cover.tif"), raster(name="other/cover.tif")]
    assert cause in error("buildsurface", LAYERS=layers, RULES="rules.csv")


def test_a_buffer_on_a_sheared_grid():
    assert "sheared" in error("buildsurface", LAYERS=[raster(grid=SHEARED)], TABLE=",1,20,2,,")


def test_a_layer_with_no_crs_among_others():
    found = run("buildsurface", LAYERS=[raster(), raster(crs=None)], TABLE="1,,,1,,,2,,,2,,")
    assert "has no CRS" in found.log.notes


def test_an_extent_with_no_area():
    extent = "500100,500100,4999900,4999900"
    assert "no area" in error("buildsurface", LAYERS=[raster()], TABLE=",,,1,,", EXTENT=extent)


def test_a_negative_suitability_that_a_limit_rules_out():
    values = LAND.astype("i2")
    values[0, 0] = -500
    message = error(MINISUM, raster(values), VALUES=1, LIMIT=0, **between())
    assert "The lowest suitability, -500" in message


def test_strips_as_gpx():
    assert "not made of lines" in error(MINISUM, raster(), WIDTH=9, STRIPS="a.gpx", **between())


def test_the_memory_runs_out(monkeypatch):
    monkeypatch.setattr(Router, "best_paths", lambda *_: np.empty(1 << 60, "u1"))
    assert "The memory ran out" in error(MINISUM, raster(), **between())


def test_a_polygon_on_nodata_is_snapped():
    values = LAND.copy()
    values[5:12, 5:12] = 0
    given = {"START": layer(box(7, 7, 9, 9)), "END_POINT": at(LAST), "SNAP": 50}
    assert "was snapped 30 meters" in run(MINISUM, raster(values, nodata=0), **given).log.warnings


@pytest.mark.parametrize(
    ("pairing", "way"),
    [(0, "from the earlier feature"), (3, "lower id"), (4, "as its line is drawn")],
)
def test_the_log_says_which_way_a_walk_is_timed(pairing, way):
    given = {"ELEVATION": raster(), "SLOPE_COST": 2, "START": points(FIRST, LAST)}
    assert way in run(MINISUM, PAIRING=pairing, **given).log.notes


def test_a_misspelt_parameter_in_the_code_is_no_silent_none():
    arguments = Arguments(created(MINISUM), {}, QgsProcessingContext(), Log(None, Labels()))
    assert arguments.given("MAX_GRADE") is None
    with pytest.raises(LookupError, match="no parameter MAX_GRAED"):
        arguments.given("MAX_GRAED")


def test_a_strip_on_a_slope_costs_what_a_line_does_on_even_land():
    given = {"ELEVATION": raster(np.tile(np.arange(30.0), (24, 1))), "SLOPE_COST": 3}
    line, strip = (
        run(MINISUM, WIDTH=width, **given, **between((12, 3), (12, 23))).row for width in (0, 25)
    )
    assert line["slope_sum"] == pytest.approx(0.72 * 200 + 6 * 20)
    assert strip["slope_sum"] == pytest.approx(line["slope_sum"], rel=1e-3)
