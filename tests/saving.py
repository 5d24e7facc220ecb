"""Makes the files that users already have, and shows whether a run left them alone."""

import gc
from pathlib import Path

from osgeo import gdal
from workbench import FIRST, LAST, error, points, rows, run

from ordinal_paths.gis.common.files import layer_names


def absolute_path(name):
    """The absolute path of a file in the test's own folder."""
    return str(Path(name).absolute())


def folder_contents():
    """The bytes of every file under the test's folder, by path. A folder has False."""
    gc.collect()  # an earlier test's layer may write its statistics as it closes
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def changed_since(before):
    """The paths that were added, changed or deleted since `folder_contents` gave `before`."""
    now = folder_contents()
    return sorted(str(path) for path in {*before, *now} if before.get(path) != now.get(path))


def save_layer(layer, name):
    """Save a layer with QGIS's own algorithm, and return the file's path."""
    return run("native:savefeatures", layer, OUTPUT=absolute_path(name))["OUTPUT"]


def table_address(path, table):
    """A table of a file, spelled as the dialog's "Save to GeoPackage" spells it."""
    return f"ogr:dbname='{path}' table=\"{table}\" (geom)"


def make_database(name, *tables):
    """Make a file with two points in each of the tables, and return its path."""
    sites = save_layer(points(FIRST, LAST), "made.geojson")
    for index, table in enumerate(tables):
        access_mode = "update" if index else None
        gdal.VectorTranslate(absolute_path(name), sites, layerName=table, accessMode=access_mode)
    Path(sites).unlink()
    return absolute_path(name)


def feature_counts(path):
    """The number of features in each layer of a file, by the layer's name."""
    return {name: len(rows(f"{path}|layername={name}")) for name in layer_names(path)}


def error_without_changes(algorithm, source=None, **parameters):
    """The message of a run that must fail, and leave every file alone."""
    before = folder_contents()
    message = error(algorithm, source, **parameters)
    assert changed_since(before) == []
    return message
