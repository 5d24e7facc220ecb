"""Every file behind an input is found, however the input is given."""

import zipfile
from pathlib import Path

import pytest
from osgeo import gdal
from qgis.core import (
    QgsProcessingContext,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVirtualLayerDefinition,
)
from saving import absolute_path, save_layer
from workbench import FIRST, points, raster

from ordinal_paths.gis.common.files import files_behind
from ordinal_paths.gis.common.servers import postgres_uri, server_tables

FARM = {"farm.shp", "farm.shx", "farm.dbf", "farm.prj"}


def file_names(given):
    """The files behind an input, each as "name" or "name:table"."""
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    files = files_behind("START", given, context)
    return {f"{Path(path).name}:{table}" if table else Path(path).name for _, path, table in files}


@pytest.mark.parametrize("given", [str, QgsVectorLayer])
def test_the_parts_of_a_shapefile(given):
    assert file_names(given(save_layer(points(FIRST), "farm.shp"))) >= FARM


@pytest.mark.parametrize("suffix", ["", "|layerid=0", "|layername=sites"])
def test_a_table_of_a_geopackage(suffix):
    assert file_names(save_layer(points(FIRST), "sites.gpkg") + suffix) == {"sites.gpkg:sites"}


def test_a_plain_file():
    Path("rules.txt").write_text("no layer")
    assert "rules.txt" in file_names("rules.txt")


def test_side_files_behind_two_virtual_rasters():
    gdal.BuildVRT("inner.vrt", [raster(name="land.asc", driver="AAIGrid")]).FlushCache()
    gdal.BuildVRT("outer.vrt", ["inner.vrt"]).FlushCache()
    found = file_names(QgsRasterLayer(absolute_path("outer.vrt")))
    assert found >= {"outer.vrt", "inner.vrt", "land.asc", "land.prj"}


def test_files_behind_a_vector_vrt():
    Path("view.vrt").write_text(
        "<OGRVRTDataSource><OGRVRTLayer name='farm'>"
        f"<SrcDataSource>{save_layer(points(FIRST), 'farm.shp')}</SrcDataSource>"
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    assert file_names("view.vrt") >= FARM


@pytest.mark.parametrize("way", ["embedded", "referenced", "queried"])
def test_files_behind_a_virtual_layer(way):
    farm = QgsProject.instance().addMapLayer(
        QgsVectorLayer(save_layer(points(FIRST), "farm.shp"), "farm")
    )
    definition = QgsVirtualLayerDefinition()
    definition.setQuery("select * from farm")
    if way == "embedded":
        definition.addSource("farm", farm.source(), "ogr")
    elif way == "referenced":
        definition.addSource("farm", farm.id())
    assert file_names(QgsVectorLayer(definition.toString(), "view", "virtual")) >= FARM


def test_the_archive_that_holds_a_layer():
    with zipfile.ZipFile("land.zip", "w") as archive:
        archive.write(raster(), "land.tif")
    assert "land.zip" in file_names(QgsRasterLayer(f"/vsizip/{Path.cwd()}/land.zip/land.tif"))


def test_a_table_on_a_server_has_one_name_however_it_is_spelled():
    layer = "dbname='gis' host=localhost port=1433 key='id' table=\"dbo\".\"sites\" (geom) sql="
    assert server_tables("mssql", layer) == server_tables(
        "mssql", 'host=::1 dbname=gis table="dbo"."sites"'
    )
    assert server_tables("mssql", layer) != server_tables("mssql", layer.replace("sites", "route"))


@pytest.mark.parametrize(
    ("url", "host", "port", "password"),
    [
        ("postgresql://ann:a%40b@db:5433/gis", "db", "5433", "a@b"),
        ("postgresql://[::1]:5433/gis", "::1", "5433", ""),
        ("postgresql://[::1]/gis", "::1", "", ""),
        ("postgresql:///gis?host=db&password=a+b%2541", "db", "", "a+b%41"),
    ],
)
def test_a_url_is_taken_apart_as_postgresql_would(url, host, port, password):
    uri = postgres_uri("ogr", url)
    assert (uri.host(), uri.port(), uri.password(), uri.database()) == (host, port, password, "gis")
