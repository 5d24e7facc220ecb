"""Makes the files that users already have, and shows whether a run left them alone."""

import gc
from pathlib import Path

from osgeo import gdal
from workbench import FIRST, LAST, error, points, rows, run

from ordinal_paths.gis.common.files import layer_names


def here(name):
    return str(Path(name).absolute())


def contents():
    gc.collect()  # an earlier test's layer may write its statistics as it closes
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def changed_since(before):
    now = contents()
    return sorted(str(path) for path in {*before, *now} if before.get(path) != now.get(path))


def saved(layer, name):
    return run("native:savefeatures", layer, OUTPUT=here(name))["OUTPUT"]


def table_in(path, table):
    return f"ogr:dbname='{path}' table=\"{table}\" (geom)"


def database(name, *tables):
    """Two sites in each table."""
    sites = saved(points(FIRST, LAST), "made.geojson")
    for number, table in enumerate(tables):
        gdal.VectorTranslate(
            here(name), sites, layerName=table, accessMode=(number and "update") or None
        )
    Path(sites).unlink()
    return here(name)


def counts(path):
    return {name: len(rows(f"{path}|layername={name}")) for name in layer_names(path)}


def refusal(algorithm, source=None, **parameters):
    """The message of a run that must fail, and leave every file alone."""
    before = contents()
    message = error(algorithm, source, **parameters)
    assert changed_since(before) == []
    return message
