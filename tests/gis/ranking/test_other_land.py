"""Land that no rule marks is the best class, but unknown land still never passes for it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from workbench import box, layer, raster

from ordinal_paths.gis.ranking.other_land import other_land_value
from ordinal_paths.gis.ranking.surface import RankedSurface
from ordinal_paths.gis.runs import ranked_surface

ROWS, COLUMNS = np.indices((20, 20))
HEIGHTS = (1800 + 20 * COLUMNS + ROWS).astype(np.int16)
COVER = np.where(COLUMNS < 5, 41, 81).astype(np.uint8)
HIGH = {"layer": "heights", "select": ">2000", "value": 4}


@pytest.fixture(autouse=True)
def surfaces(monkeypatch):
    """Turns "Other land" on, as the power-line job does, and lists the surfaces that are built."""
    built = []

    def with_other_land(layers, rules, frame, settings, *rest):
        settings = replace(settings, has_other_land=True)
        built.append(RankedSurface(layers, rules, frame, settings, *rest))
        return built[-1]

    monkeypatch.setattr(ranked_surface, "RankedSurface", with_other_land)
    yield built
    built.clear()  # since their datasets must not outlive GDAL


@pytest.mark.parametrize(
    ("lowest", "overrides", "expected"),
    [
        (math.inf, [], 1),
        (5, [2], 1),
        (5, [0], 1),
        (5, [1], 2),
        (1, [], 0),
        (1, [1], 0),
        (1, [0, -1], 0.5),
        (0, [], -1),
    ],
)
def test_its_value_lies_between_preferred_and_marked_land(lowest, overrides, expected):
    assert other_land_value(lowest, overrides) == expected


def test_a_gap_is_worth_a_warning_only_where_another_layer_knows_the_land(build, surfaces):
    cover = raster(np.where(ROWS < 3, 0, COVER), "cover.tif", nodata=0)
    rules = [{"layer": "cover", "select": code, "value": code} for code in (41, 81)]
    alone = build([cover], *rules)
    assert np.isnan(alone.cells[:3]).all()
    assert not alone.log.warnings
    assert "Other land" not in surfaces[0].labels().values()
    with_heights = build([cover, raster(HEIGHTS, "heights.tif")], *rules, HIGH)
    assert np.isnan(with_heights.cells[:3]).all()
    assert '"cover" has no data on' in with_heights.log.warnings


def test_heights_need_rules_only_for_what_to_avoid(build, surfaces, small_blocks):
    result = build([raster(HEIGHTS, "heights.tif")], HIGH)
    np.testing.assert_array_equal(result.cells, np.where(HEIGHTS > 2000, 4, 1))
    assert not result.log.warnings
    assert surfaces[0].labels() == {1: "Other land"}
    assert surfaces[0].other_land_cells == np.count_nonzero(HEIGHTS <= 2000)


@pytest.mark.parametrize("rule", [{}, {"value": "barrier"}, {"select": "slope >900%"}])
def test_a_gap_in_the_heights_stays_nodata(build, rule):
    is_gap = (abs(ROWS - 5) < 2) & (abs(COLUMNS - 4) < 2)
    heights = raster(np.where(is_gap, -1, HEIGHTS), "heights.tif", nodata=-1)
    cells = build([heights], {**HIGH, **rule}).cells
    np.testing.assert_array_equal(np.isnan(cells[:, :9]), is_gap[:, :9])


def test_a_forgotten_class_is_refused_though_heights_come_first(build):
    layers = [raster(HEIGHTS, "heights.tif"), raster(COVER, "cover.tif")]
    with pytest.raises(QgsProcessingException, match='values of "cover": 81'):
        build(layers, HIGH, {"layer": "cover", "select": "41..43", "value": 3})


def test_nodata_round_a_mask_of_features_is_other_land(build):
    mask = raster(np.where(COLUMNS < 3, 1, np.nan))
    np.testing.assert_array_equal(build([mask], {"value": 5}).cells, np.where(COLUMNS < 3, 5, 1))


def test_it_is_better_than_the_values_that_a_raster_keeps(build, surfaces, small_blocks):
    build([raster((ROWS % 3).astype(np.uint8))], {"value": "keep"})
    assert surfaces[0].other_land_value == -1
    assert surfaces[0].other_land_cells == 0


def test_an_override_can_prefer_land_to_it(build):
    layers = [raster(HEIGHTS, "heights.tif"), layer(box(0, 0, 2, 2))]
    result = build(layers, {**HIGH, "value": 1}, {"layer": 2, "value": 0, "override": "yes"})
    assert np.unique(result.cells).tolist() == [0, 0.5, 1]
    assert not result.log.warnings


def test_an_override_with_a_selection_applies_to_it(build, surfaces):
    layers = [raster(HEIGHTS, "heights.tif"), layer(box(0, 0, 0.2, 19))]
    cells = build(layers, HIGH, {"layer": 2, "value": 0, "override": "..3"}).cells
    np.testing.assert_array_equal(cells[0], np.where(HEIGHTS[0] > 2000, 4, 0))
    assert surfaces[0].other_land_cells == np.count_nonzero(cells == 1)
