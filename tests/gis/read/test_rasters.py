"""Rasters as people have them give the result of the clean one, or a clear message."""

import math
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDistanceArea,
    QgsProject,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterRange,
)
from qgis.PyQt import sip
from saving import absolute_path
from workbench import (
    FIRST,
    GRID,
    LAND,
    LAST,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    UTM,
    at,
    between,
    cells,
    centre,
    error,
    every_path_algorithm,
    raster,
    real_raster,
    run,
)

from ordinal_paths.gis.common import free_memory

WALL = np.zeros(LAND.shape, bool)
WALL[3:, 14:16] = True


def with_wall(fill, dtype):
    return np.where(WALL, fill, LAND.astype(float)).astype(dtype)


def paths(source, grid=GRID, **parameters):
    """The rows of the minisum, the minimax and the maximin path, in that order."""
    terminals = between(grid=grid)
    return [
        run(name, source, **terminals, **parameters).row for name in (MINISUM, MINIMAX, MAXIMIN)
    ]


@pytest.fixture
def clean():
    return paths(raster(LAND.astype(float)))


@pytest.fixture
def walled(clean):
    found = paths(raster(np.where(WALL, np.nan, LAND)))
    assert found != clean
    assert not any(WALL[cell] for row in found for cell in cells(row))
    return found


@pytest.mark.parametrize("dtype", ["u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4"])
def test_types(dtype, clean):
    assert paths(raster(LAND.astype(dtype))) == clean


def test_signed_bytes():
    values = (LAND.astype(int) - 60).astype(np.int8)
    if hasattr(gdal, "GDT_Int8"):
        source = raster(values)
    else:
        source = raster(values.view(np.uint8), options=["PIXELTYPE=SIGNEDBYTE"])
    expected = run(MINIMAX, raster(values.astype(float)), **between()).row
    assert run(MINIMAX, source, **between()).row == expected
    assert expected["min_value"] < 0


def test_64_bit_classes_are_not_merged(clean):
    row = run(MINIMAX, raster(LAND.astype(np.int64) + 2**60), **between()).row
    assert row["vertices"] == clean[1]["vertices"]


@pytest.mark.parametrize(
    "form",
    [
        {"options": ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16", "COMPRESS=LZW"]},
        {"name": "cost.asc", "driver": "AAIGrid"},
        {"name": "cost.gpkg", "driver": "GPKG"},
        {"name": "cost.nc", "driver": "netCDF"},
        {"name": "cost.img", "driver": "HFA"},
        {"name": "Mongón 地図 Карта 1.tif"},
    ],
    ids=lambda form: form.get("driver", "GTiff"),
)
def test_formats(form, walled):
    values = with_wall(-9999, "f4")
    assert paths(raster(values, nodata=-9999, **form)) == walled


def test_vrt(clean):
    gdal.BuildVRT("mosaic.vrt", [raster()])
    assert paths(absolute_path("mosaic.vrt")) == clean


def test_palette(clean):
    palette = gdal.ColorTable()
    palette.CreateColorRamp(0, (255, 0, 0), 255, (0, 0, 255))
    assert paths(raster(edit=lambda data: data.GetRasterBand(1).SetColorTable(palette))) == clean


def test_bands(clean):
    source = raster([101 - LAND, LAND])
    assert paths(source, BAND=2) == clean
    for band in (0, 3):
        assert f"no band {band}. Choose a band from 1 to 2" in error(
            MINISUM, source, BAND=band, **between()
        )


def scaled(scale, offset):
    def edit(dataset):
        dataset.GetRasterBand(1).SetScale(scale)
        dataset.GetRasterBand(1).SetOffset(offset)

    return edit


def test_scale_and_offset(clean):
    assert paths(raster(LAND.astype(np.int16) * -4 + 8, edit=scaled(-0.25, 2))) == clean
    # In 32-bit floats, these would all be one class.
    fine = raster(LAND, edit=scaled(1e-9, 1000))
    assert run(MINIMAX, fine, **between()).row["vertices"] == clean[1]["vertices"]


def test_south_up(clean):
    south_up = (500_000, 10, 0, 5_000_000 - 10 * len(LAND), 0, 10)
    assert paths(raster(LAND[::-1], grid=south_up)) == clean


@pytest.mark.parametrize("degrees", [30, 90, 200])
def test_rotated(degrees, clean):
    cos = 10 * math.cos(math.radians(degrees))
    sin = 10 * math.sin(math.radians(degrees))
    grid = (500_000, cos, sin, 5_000_000, sin, -cos)
    for row, expected in zip(paths(raster(grid=grid), grid), clean):
        assert (cells(row, grid)[0], cells(row, grid)[-1]) == (FIRST, LAST)
        for name in ("length", "sum_value", "worst_len"):
            assert row[name] == pytest.approx(expected[name])


def calculated_layer():
    parameters = QgsRasterDataProvider.VirtualRasterParameters()
    source = QgsRasterLayer(raster(np.where(WALL, 0, LAND * 2), nodata=0), "twice")
    part = QgsRasterDataProvider.VirtualRasterInputLayers()
    part.name = "twice"
    part.uri = source.source()
    part.provider = "gdal"
    parameters.crs = source.crs()
    parameters.extent = source.extent()
    parameters.height, parameters.width = LAND.shape
    parameters.formula = '"twice@1" / 2'
    parameters.rInputLayers = [part]
    uri = QgsRasterDataProvider.encodeVirtualRasterProviderUri(parameters)
    return QgsRasterLayer(uri, "virtual", "virtualraster")


def test_a_layer_from_another_provider(walled):
    assert paths(calculated_layer()) == walled


def test_no_output_replaces_the_file_behind_a_virtual_raster():
    layer = calculated_layer()
    (behind,) = Path().glob("raster*.tif")
    before = behind.read_bytes()
    assert "INPUT" in error(
        "accumulatedcost", layer, OUTPUT=str(behind.absolute()), START_POINT=at(FIRST)
    )
    assert behind.read_bytes() == before
    sip.delete(layer)  # QGIS keeps the frames of an error for ever, and this one crashes on exit


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="open files cannot be listed")
def test_a_virtual_raster_leaves_no_file_open():
    def open_rasters():
        return sum(link.resolve().suffix == ".tif" for link in Path("/proc/self/fd").iterdir())

    layer = calculated_layer()
    run(MINISUM, layer, **between())
    before = open_rasters()
    for _ in range(3):
        run(MINISUM, layer, **between())
    assert open_rasters() <= before


def test_a_mask_is_no_band_of_values():
    def mask(dataset):
        dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
        dataset.GetRasterBand(1).GetMaskBand().Fill(255)

    assert "is a mask" in error(MINISUM, raster(edit=mask), BAND=2, **between())


def test_a_raster_placed_by_a_sensor_model():
    def terms(only_term, sign=1):
        """The 20 coefficients of a polynomial, of which all but one are 0."""
        return " ".join(str(sign if term == only_term else 0) for term in range(20))

    rpc = {"LINE_OFF": 12, "SAMP_OFF": 15, "LAT_OFF": 45, "LONG_OFF": 15, "HEIGHT_OFF": 0}
    rpc |= {"LINE_SCALE": 12, "SAMP_SCALE": 15, "LAT_SCALE": 1, "LONG_SCALE": 1, "HEIGHT_SCALE": 1}
    rpc |= {"LINE_NUM_COEFF": terms(2, -1), "SAMP_NUM_COEFF": terms(1)}
    rpc |= {"LINE_DEN_COEFF": terms(0), "SAMP_DEN_COEFF": terms(0)}
    items = [f"{name}={value}" for name, value in rpc.items()]
    source = raster(grid=None, crs=None, edit=lambda dataset: dataset.SetMetadata(items, "RPC"))
    message = error(MINISUM, source, START_POINT="14.5,45", END_POINT="15.5,45")
    assert "RPCs" in message
    assert "Warp" in message


@pytest.mark.parametrize(
    ("fill", "dtype", "declared"),
    [
        (0, "u1", 0), (255, "u1", 255), (-32768, "i2", -32768), (-9999.9, "f4", -9999.9),
        (np.finfo("f4").min, "f4", -3.40282e38), (np.nan, "f4", np.nan), (np.nan, "f4", -9999),
        (np.inf, "f4", None), (-np.inf, "f8", None),
    ],
)  # fmt: skip
def test_nodata(fill, dtype, declared, walled):
    assert paths(raster(with_wall(fill, dtype), nodata=declared)) == walled


def test_mask_band(walled):
    def edit(dataset):
        dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
        dataset.GetRasterBand(1).GetMaskBand().WriteArray(255 * ~WALL)

    assert paths(raster(edit=edit)) == walled


@pytest.mark.parametrize("dtype", ["u1", "f4"])
def test_alpha_band(dtype, walled):
    assert paths(raster(np.array([LAND, 255 * ~WALL], dtype), options=["ALPHA=YES"])) == walled


def test_nodata_set_in_the_layers_properties(walled):
    source = QgsRasterLayer(raster(np.where(WALL, 240, LAND * 2), edit=scaled(0.5, 0)))
    source.dataProvider().setUserNoDataValue(1, [QgsRasterRange(120, 120)])
    assert paths(source) == walled


def test_nodata_switched_off_in_the_layers_properties(clean):
    source = QgsRasterLayer(raster(nodata=1))
    source.dataProvider().setUseSourceNoDataValue(1, False)
    assert paths(source) == clean


def test_non_square_cells():
    grid = (500_000, 30, 0, 5_000_000, 0, -40)
    row = run(MINISUM, raster(np.full((3, 4), 2), grid=grid), **between((0, 0), (2, 3), grid)).row
    assert (row["length"], row["sum_value"]) == pytest.approx((130, 260))


def test_feet():
    grid = (1_000_000, 10, 0, 200_000, 0, -10)
    source = raster(np.ones((1, 4)), grid=grid, crs="EPSG:2263")
    results = run(MINISUM, source, **between((0, 0), (0, 3), grid))
    assert results.row["length"] == 30
    assert results.row["unit"] in ("feet", "feet us survey")
    assert not results.log.warnings


def metres_on_the_ellipsoid(results):
    ground = QgsDistanceArea()
    ground.setSourceCrs(results["OUTPUT"].crs(), QgsProject.instance().transformContext())
    ground.setEllipsoid("EPSG:7030")
    return ground.measureLength(next(results["OUTPUT"].getFeatures()).geometry())


@every_path_algorithm
@pytest.mark.parametrize("grid", [(10, 0.001, 0, 60, 0, -0.001), (-40, 3, 0, 85, 0, -5)])
def test_degrees_are_measured_in_metres(algorithm, grid):
    results = run(algorithm, raster(grid=grid, crs="EPSG:4326"), **between(grid=grid))
    assert results["LENGTH"] == pytest.approx(metres_on_the_ellipsoid(results), rel=1e-4)
    assert results.row["unit"] == "meters"


def test_a_real_raster_in_degrees():
    results = run(MINIMAX, real_raster("lux_elev.tif"), START_POINT="6,50.1", END_POINT="6.3,49.55")
    assert results["LENGTH"] == pytest.approx(metres_on_the_ellipsoid(results), rel=1e-4)


@every_path_algorithm
def test_the_search_knows_that_parallels_shrink(algorithm):
    grid = (0, 2, 0, 90, 0, -1)
    source = raster(np.ones((30, 80)), grid=grid, crs="EPSG:4326")
    row = run(algorithm, source, **between((25, 0), (25, 79), grid)).row
    assert min(cells(row, grid))[0] < 10


def test_longitudes_from_0_to_360():
    source = raster(np.ones((10, 360)), grid=(0, 1, 0, 5, 0, -1), crs="EPSG:4326")
    for end in ("-170.5,0.5", "189.5,0.5 [EPSG:4326]", "-18979973,55661 [EPSG:3857]"):
        row = run(MINISUM, source, START_POINT="170.5,0.5", END_POINT=end).row
        assert row["vertices"][-1] == (189.5, 0.5)
        assert row["length"] == pytest.approx(19 * 111_315, rel=1e-4)


def test_a_raster_with_no_crs(clean):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    results = run(MINISUM, raster(crs=None), **between())
    assert "raster has no CRS" in results.log.notes
    assert results.row == {**clean[0], "unit": "map units"}


def test_metres_labelled_as_degrees():
    assert "Assign the CRS" in error(MINISUM, raster(crs="EPSG:4326"), **between())


def test_negative_cost():
    values = LAND.astype(np.int16)
    values[4, 6:9] = -99
    message = error(MINISUM, raster(values), **between())
    for part in ("-99", "3 cells", "row 4, column 6", "(500065, 4999955)", "undeclared NoData"):
        assert part in message


def test_zero_cost_gives_no_detour():
    row = run(MINISUM, raster(np.zeros((9, 9))), **between((4, 0), (4, 8))).row
    assert (row["length"], row["sum_value"]) == (80, 0)


def test_a_huge_cost_is_a_wall(walled):
    assert run(MINISUM, raster(np.where(WALL, 1e30, LAND)), **between()).row == walled[0]


def test_all_nodata():
    assert "Every cell is NoData" in error(MINIMAX, raster(LAND * 0, nodata=0), **between())


def test_complex_numbers():
    assert "complex numbers" in error(MINIMAX, raster(LAND.astype(np.complex64)), **between())


def test_a_truncated_file():
    source = Path(raster(np.ones((400, 400))))
    source.write_bytes(source.read_bytes()[:300_000])
    assert "truncated" in error(MINISUM, str(source), **between())


def test_a_missing_file():
    assert "nowhere.tif" in error(MINISUM, "nowhere.tif", **between())


def sparse_giant(side):
    """A raster with `LAND` in its corner, and nothing stored for the rest."""
    gdal.BuildVRT(
        "giant.vrt", [raster()], outputBounds=(500_000, 5e6 - 10 * side, 5e5 + 10 * side, 5e6)
    )
    return absolute_path("giant.vrt")


def test_a_raster_too_large_is_refused_and_an_extent_rescues_it(clean):
    source = sparse_giant(1_000_000)
    message = error(MINIMAX, source, **between())
    for part in ("too large", "1,000,000 x 1,000,000", "GB", "EXTENT"):
        assert part in message
    assert paths(source, EXTENT=f"499000,500300,4999760,5000100 [{UTM}]") == clean


def test_suitability_needs_more_memory_than_cost(monkeypatch):
    source = raster(np.ones((100, 100), np.float32))
    monkeypatch.setattr(free_memory, "available_memory", lambda: 20 * 100 * 100)
    assert run(MINISUM, source, **between())["PATH_COUNT"] == 1
    assert "too large" in error(MINISUM, source, VALUES=1, **between())


def test_more_cells_than_can_be_indexed(monkeypatch):
    monkeypatch.setattr(free_memory, "available_memory", lambda: math.inf)
    assert "at most 2,147,483,647" in error(MINISUM, sparse_giant(50_000), **between())


def test_an_extent_keeps_the_rasters_own_grid():
    terminals = between((6, 6), (15, 20))
    window = np.full(LAND.shape, np.nan)
    window[5:17, 4:22] = LAND[5:17, 4:22]
    left, top = centre((5.3, 4.2))
    right, bottom = centre((15.7, 20.9))
    extent = f"{left},{right},{bottom},{top}"
    expected = run(MINIMAX, raster(window), **terminals).row
    assert run(MINIMAX, raster(), EXTENT=extent, **terminals).row == expected
    assert "chosen extent" in error(MINIMAX, raster(), EXTENT=extent, **between())
    assert "covers no cell" in error(MINIMAX, raster(), EXTENT="0,1,0,1", **between())


def test_ties_that_the_memory_cannot_hold_are_refused_during_the_search(monkeypatch):
    ridges = raster(abs(np.indices((400, 400)).sum(axis=0) % 40 - 20).astype("u1"))
    at_hand = iter([math.inf])  # enough to begin, and then next to none
    monkeypatch.setattr(free_memory, "available_memory", lambda: next(at_hand, 1000))
    assert "So many routes tie" in error(MINIMAX, ridges, **between((5, 5), (390, 390)))
