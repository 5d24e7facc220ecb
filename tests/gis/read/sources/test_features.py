"""A layer is read to its end, or the run stops."""

import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from osgeo import ogr
from qgis.core import Qgis, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal
from saving import absolute_path, save_layer
from workbench import LAST, MINISUM, at, between, error, layer, raster, run, wkt

from ordinal_paths.gis.read.sources import failures


@pytest.mark.parametrize(
    ("name", "part"),
    [("a.shp", "a.shp"), ("a.shp", "a.dbf"), ("a.gpkg", "a.gpkg"), ("a.fgb", "a.fgb")],
)
@pytest.mark.parametrize("is_gone", [False, True])
def test_a_file_that_is_cut_short_after_it_was_loaded(name, part, is_gone):
    lines = [wkt("LineString", (0, 5), (1, 5))] * 3000
    walls = QgsVectorLayer(save_layer(layer(*lines, n=list(range(3000))), name), "walls")
    assert walls.featureCount() == 3000
    if is_gone:
        os.remove(part)
    else:
        os.truncate(part, os.path.getsize(part) // 2)
    assert '"walls" cannot be read to its end' in error(
        MINISUM, raster(), BARRIERS=walls, **between()
    )
    rules = "1,,,1,,,2,n >= 0,,barrier,,"
    assert "to its end" in error("buildsurface", LAYERS=[raster(), walls], TABLE=rules)


@pytest.mark.parametrize("name", ["none.geojson", "none.gpkg"])
def test_an_empty_layer_of_no_type(name):
    if name.endswith("gpkg"):
        ogr.GetDriverByName("GPKG").CreateDataSource(name).CreateLayer("none")
    else:
        Path(name).write_text('{"type": "FeatureCollection", "features": []}')
    warnings = run(MINISUM, raster(), BARRIERS=absolute_path(name), **between()).log.warnings
    assert warnings.startswith("No barrier lies on the raster")
    assert "is empty" in error(MINISUM, raster(), START=absolute_path(name), END_POINT=at(LAST))
    assert "is empty" in error("evaluatelines", raster(), LINES=absolute_path(name))
    rules = "1,,,1,,,2,kind = 'wall',,barrier,,"
    warnings = run("buildsurface", LAYERS=[raster(), absolute_path(name)], TABLE=rules).log.warnings
    assert warnings.startswith("Row 2 of the table marks no cell")


def test_a_failure_is_heard_on_the_signal_of_qgis_4(monkeypatch):
    class Qgis4Log(QObject):
        messageReceived = pyqtSignal(str, str, object)
        messageReceivedWithFormat = pyqtSignal(str, str, object, object)

    log = Qgis4Log()
    problems = []
    monkeypatch.setattr(failures, "QgsApplication", SimpleNamespace(messageLog=lambda: log))
    with failures.collect_logged_problems(problems):
        log.messageReceivedWithFormat.emit("lost", "PostGIS", Qgis.MessageLevel.Warning, None)
    assert problems == ["lost"]
