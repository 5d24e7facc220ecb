"""Inputs, rasters and outputs on a real server."""

from pathlib import Path

import numpy as np
import pytest
from postgis import PASSWORD
from qgis.core import QgsProcessingContext, QgsProject, QgsRasterLayer, QgsVectorLayer
from workbench import (
    FIRST,
    LAST,
    MINISUM,
    Log,
    between,
    error,
    offered,
    raster,
    read,
    rows,
    run,
    wkt,
)

from ordinal_paths.gis.read.sources import features

ONES = np.ones((24, 30), np.uint8)
ACROSS = between((12, 2), (12, 27))
WALL = wkt("LineString", (-1, 15), (20, 15))
FAR = wkt("LineString", (0, 0), (0, 1))
# Ends every session of the tests' user, and waits up to 5 seconds for each.
DROP_CONNECTIONS = (
    "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE usename = 'planner'"
)


def table(server, name, *shapes, kind="LineString", copies=1):
    """A layer on a new table of these shapes. The first is there `copies` times."""
    statements = [
        f"DROP TABLE IF EXISTS {name} CASCADE",
        f"CREATE TABLE {name} (id serial PRIMARY KEY, geom geometry({kind}, 32633))",
    ]
    for number, shape in enumerate(shapes):
        series = f"generate_series(1, {copies if number == 0 else 1})"
        statements.append(f"INSERT INTO {name} (geom) SELECT 'SRID=32633;{shape}' FROM {series}")
    server.sql("; ".join(statements))
    return QgsVectorLayer(server.address(name), name, "postgres")


def sites(server):
    return table(server, "sites", wkt("Point", FIRST), wkt("Point", LAST), kind="Point")


def tiles(server, name, nodata="NULL", value=5, kind="16BSI"):
    """3 x 3 tiles of 10 x 10 cells, without the middle one."""
    empty = "ST_MakeEmptyRaster(10, 10, 500000 + 100 * c, 5000000 - 100 * r, 10, -10, 0, 0, 32633)"
    server.sql(
        f"CREATE TABLE {name} (rid serial PRIMARY KEY, rast raster); "
        f"INSERT INTO {name} (rast) SELECT ST_AddBand({empty}, '{kind}'::text, {value}, {nodata}) "
        "FROM generate_series(0, 2) r, generate_series(0, 2) c WHERE NOT (r = 1 AND c = 1); "
        f"SELECT AddRasterConstraints('{name}'::name, 'rast'::name)"
    )
    return QgsRasterLayer(server.address(f"public.{name}", "rast"), name, "postgresraster")


def uses(barriers):
    """Each run that reads the layer."""
    rules = [1, "", "", 1, "", "", 2, "", "", "barrier", "", ""]
    return [
        (MINISUM, {"INPUT": raster(ONES), "BARRIERS": barriers, **ACROSS}),
        ("buildsurface", {"LAYERS": [raster(ONES), barriers], "TABLE": rules}),
        ("evaluatelines", {"INPUT": raster(ONES), "LINES": barriers}),
        ("accumulatedcost", {"INPUT": raster(ONES), "START": barriers}),
    ]


def test_from_a_table_to_a_table(server):
    expected = run(MINISUM, raster(), **between()).row
    for _ in ("new", "replaced"):
        results = run(
            MINISUM, raster(), START=sites(server), OUTPUT=f"postgres://{server.address('route')}"
        )
        (row,) = rows(QgsVectorLayer(server.address("route"), "", "postgres"))
        assert (row["vertices"], row["length"]) == (expected["vertices"], expected["length"])
        assert not results.log.warnings


def test_barriers_are_read_whole_even_if_their_count_is_stale(server):
    barriers = table(server, "walls", FAR, WALL, copies=3000)
    assert barriers.featureCount() == 3001
    server.sql("DELETE FROM walls WHERE id < 9")
    # The connections that QGIS keeps are dead, and it makes new ones.
    server.sql(DROP_CONNECTIONS)
    (_, route), (_, ranking), *_ = uses(barriers)
    assert run(MINISUM, **route)["LENGTH"] == pytest.approx(10 * (7 + 18 * 2**0.5))
    assert read(run("buildsurface", **ranking)["OUTPUT"]).mask[:21, 15].all()


@pytest.mark.parametrize("use", range(4))
def test_a_connection_that_drops_while_features_are_read(use, server, monkeypatch):
    algorithm, given = uses(table(server, "walls", FAR, WALL, copies=3000))[use]
    read_on = features.islice
    has_read_walls = False
    has_dropped = False

    def dropping(*arguments):
        """Drops the connection once, after the first batch of walls. A point comes alone."""
        nonlocal has_read_walls, has_dropped
        if has_read_walls and not has_dropped:
            server.sql(DROP_CONNECTIONS)
            has_dropped = True
        batch = list(read_on(*arguments))
        has_read_walls = len(batch) > 1
        return batch

    monkeypatch.setattr(features, "islice", dropping)
    assert '"walls" cannot be read to its end' in error(algorithm, **given)


def test_a_server_that_stops_after_its_layers_were_loaded(server):
    counted = table(server, "walls", WALL)
    uncounted = QgsVectorLayer(counted.source(), "walls", "postgres")
    assert counted.featureCount() == 1
    on_land = MINISUM, {"INPUT": tiles(server, "stopping"), **ACROSS}
    with server.stopped():
        for algorithm, given in [*uses(counted), *uses(uncounted), on_land]:
            assert "cannot be read to its end" in error(algorithm, **given)


@pytest.mark.parametrize("nodata", ["NULL", -1])
def test_a_missing_tile_is_impassable(nodata, server):
    land = tiles(server, f"land_{nodata}".replace("-", "").lower(), nodata)
    row = run(MINISUM, land, **between((15, 0), (15, 29))).row
    assert (row["length"], row["min_value"]) == pytest.approx((10 * (19 + 10 * 2**0.5), 5))
    ranked = read(run("buildsurface", LAYERS=[land], TABLE=",,,1,,")["OUTPUT"])
    assert ranked.mask[10:20, 10:20].all()
    assert ranked.count() == 800
    inside = "500110,500190,4999810,4999890"
    assert "Every cell is NoData" in error("reversesuitability", land, EXTENT=inside)


def test_single_precision_cells_are_the_numbers_that_they_show(server):
    land = tiles(server, "single", value=0.3, kind="32BF")
    assert read(run("buildsurface", LAYERS=[land], TABLE=",0.1..0.3,,1,,")["OUTPUT"]).count() == 800


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "socket"])
@pytest.mark.parametrize("given", ["sites", "public.sites", "view", "query"])
def test_an_input_is_not_replaced_however_the_server_is_spelled(host, given, server):
    sites(server)
    server.sql("CREATE VIEW view AS SELECT * FROM sites")
    address = server.address(given, key="id").replace('"query"', '"(SELECT * FROM sites)"')
    start = QgsVectorLayer(address, "", "postgres")
    if host == "socket":
        host = str(server.folder)
    output = f"postgres://{server.address('public.sites', host=host)}"
    assert "belongs to" in error(MINISUM, raster(), START=start, OUTPUT=output)
    assert server.sql("SELECT count(*) FROM sites") == "2"
    run(MINISUM, raster(), START=start, OUTPUT=output.replace('"sites"', '"other"'))
    assert server.sql("SELECT count(*) FROM other") == "1"


@pytest.mark.parametrize(
    "form",
    [
        "PG:dbname=gis host=localhost port={} user=planner password={}",
        "PG:postgresql://planner:{1}@localhost:{0}/gis",
    ],
)
def test_an_input_that_gdal_reads_is_not_replaced(form, server):
    sites(server)
    start = QgsVectorLayer(f"{form.format(server.port, PASSWORD)}|layername=sites", "sites")
    output = f"postgres://{server.address('sites')}"
    assert "belongs to" in error(MINISUM, raster(), START=start, OUTPUT=output)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"table": "nowhere.route"}, 'the schema "nowhere" does not exist'),
        ({"table": "route", "dbname": "nothing"}, "the database and the schema exist"),
    ],
)
def test_an_output_with_no_place_is_refused_before_the_search(changes, cause, server):
    log = Log()
    output = f"postgres://{server.address(**changes)}"
    message = error(MINISUM, raster(), OUTPUT=output, log=log, **between())
    assert cause in message
    assert PASSWORD not in message
    assert log.progress() == 0


def test_no_message_shows_the_password(server):
    server.sql("CREATE TABLE plain (id serial PRIMARY KEY); INSERT INTO plain DEFAULT VALUES")
    plain = QgsVectorLayer(server.address("plain", ""), "plain", "postgres")
    url = f"postgresql://planner:{PASSWORD}@127.0.0.1:{server.port}/gis"
    missing = f"postgres://{server.address('missing')}"
    for algorithm, given in [
        (MINISUM, {"BARRIERS": plain}),
        (MINISUM, {"BARRIERS": missing}),
        (MINISUM, {"INPUT": sites(server)}),
        (MINISUM, {"OUTPUT": url}),
        (MINISUM, {"EXTENT": missing}),
        ("buildsurface", {"LAYERS": [raster(), missing], "TABLE": "1,,,1,,"}),
    ]:
        message = error(algorithm, **{**offered(algorithm, INPUT=raster(), **between()), **given})
        assert "***" in message or "Incorrect parameter value" in message
        assert PASSWORD not in message


def test_no_report_log_or_history_shows_the_password(server, monkeypatch):
    import processing
    from processing.gui import Postprocessing

    monkeypatch.setattr(Postprocessing, "iface", None, raising=False)
    address = server.address("lines")
    log = Log()
    table(server, "lines", wkt("LineString", FIRST, LAST))
    lines = QgsProject.instance().addMapLayer(QgsVectorLayer(address, address, "postgres"))
    given = {"INPUT": raster(), "LINES": lines, "REPORT": "a.html", "OUTPUT": "TEMPORARY_OUTPUT"}
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    given["EXTENT"] = f"postgres://{address}"
    processing.runAndLoadResults("ordinalpaths:evaluatelines", given, log, context)
    loaded = QgsProject.instance().mapLayers().values()
    (result,) = (layer for layer in loaded if layer is not lines)
    for text in (Path("a.html").read_text("utf-8"), result.metadata().abstract()):
        assert "dbname" not in text
        assert PASSWORD not in text + log.text
