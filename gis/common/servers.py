"""Identifies tables on database servers, however their addresses are spelled."""

from __future__ import annotations

import html
import re
from typing import Any
from urllib.parse import unquote, urlsplit

from qgis.core import (
    QgsDataSourceUri,
    QgsException,
    QgsProviderConnectionException,
    QgsProviderRegistry,
)

_THIS_MACHINE = re.compile(r"localhost|127\.[\d.]+|::1|\.|\(local\)|/.*", re.IGNORECASE)
# GDAL's two ways to name a PostgreSQL database.
_GDAL_POSTGRES = re.compile(
    r"(?i)PG:(?!postgres(?:ql)?://)(?P<keywords>.*)"  # PG:dbname=gis host=db
    r"|(?:PG:)?(?P<url>postgres.*://.*)"  # postgresql://db/gis
)
_KEYWORD_AND_VALUE = re.compile(r"(\w+)=('(?:\\.|[^'\\])*'|\S+)")
_TABLE_IN_PLAN = re.compile(r"<Relation-Name>(.*?)</Relation-Name>\s*<Schema>(.*?)</Schema>")


class ServerError(Exception):
    """A server did not answer, or refused, for the reason given."""


def postgres_uri(provider: str, source: str) -> QgsDataSourceUri | None:
    """The address of a table on PostgreSQL in QGIS's form, even if it is given in GDAL's.

    Returns None for any source that is not on PostgreSQL.
    """
    if provider in ("postgres", "postgresraster"):
        return QgsDataSourceUri(source)
    address = _GDAL_POSTGRES.match(source)
    if address is None:
        return None
    if address["url"]:
        url, *options = address["url"].split("|")
        uri = _uri_from_url(url)
    else:
        keywords, *options = address["keywords"].split("|")
        uri = _uri_from_keywords(keywords)
    for option in options:
        if option.startswith("layername="):  # as in layername=schema.table(geometry_column)
            qualified_name = option.removeprefix("layername=").partition("(")[0]
            schema, _, table = qualified_name.rpartition(".")
            uri.setDataSource(schema, table, "")
    return uri


def server_tables(provider: str, source: str, follow_views: bool = False) -> list[tuple[str, str]]:
    """The tables that an address refers to, under names that do not depend on its spelling.

    A server has many names, so PostgreSQL is asked for the moment at which it started, and is known
    by that. Any other server is known by its service or host.

    Args:
        provider: The key of QGIS's data provider.
        source: The address, as that provider takes it.
        follow_views: Whether to add the tables that a PostgreSQL view or query reads.

    Returns:
        Pairs of a name for the database, which can be compared like a file's path, and
        "schema.table". There are none if the address names no table.

    Raises:
        ServerError: If PostgreSQL does not answer.
    """
    postgres = postgres_uri(provider, source)
    uri = postgres or QgsDataSourceUri(source)
    if not uri.table():
        return []
    if postgres is None:
        host = "" if _THIS_MACHINE.fullmatch(uri.host()) else uri.host().lower()
        return [(f"{provider}:{uri.service() or host}/{uri.database()}", _qualified_name(uri))]

    start_time, database, default_schema = _query(
        uri,
        "SELECT extract(epoch FROM pg_postmaster_start_time())::text, current_database()::text, "
        "current_schema()::text",
    )[0]
    tables = []
    if not _is_subquery(uri):
        tables.append(_qualified_name(uri, default_schema))
    if follow_views:
        tables += _tables_in_query_plan(uri)
    return [(f"postgres:{start_time}/{database}", table) for table in tables]


def check_schema(uri: QgsDataSourceUri) -> None:
    """Raise ServerError if the address names a schema in which no table can be made."""
    statement = "SELECT nspname::text, has_schema_privilege(oid, 'CREATE') FROM pg_namespace"
    may_create_in = dict(_query(uri, statement))
    schema = uri.schema()
    if schema and not may_create_in.get(schema):
        problem = "may not be written to" if schema in may_create_in else "does not exist"
        raise ServerError(f'the schema "{schema}" {problem}')


def tile_bounds(uri: QgsDataSourceUri) -> list[Any]:
    """A row [xmin, ymin, xmax, ymax] for each tile of a PostGIS raster that its filter keeps."""
    column = uri.geometryColumn()
    if not column:
        statement = "SELECT r_table_name::text, r_raster_column::text FROM raster_columns"
        column = dict(_query(uri, statement)).get(uri.table(), "rast")
    quoted_column = '"{}"'.format(column.replace('"', '""'))
    envelope = f"ST_Envelope({quoted_column})"
    bounds = ", ".join(f"ST_{bound}({envelope})" for bound in ("XMin", "YMin", "XMax", "YMax"))
    layer_filter = uri.sql() or "true"
    condition = f"{quoted_column} IS NOT NULL AND ({layer_filter})"
    return _query(uri, " ".join(["SELECT", bounds, "FROM", _from_clause(uri), "WHERE", condition]))


def _query(uri: QgsDataSourceUri, statement: str) -> list[Any]:
    """The rows that a statement gives in the PostgreSQL database of an address."""
    provider = QgsProviderRegistry.instance().providerMetadata("postgres")
    try:
        return provider.createConnection(uri.connectionInfo(False), {}).executeSql(statement)
    except (QgsProviderConnectionException, QgsException) as error:  # 3.22 may raise either
        raise ServerError(" ".join(str(error).split())) from None


def _tables_in_query_plan(uri: QgsDataSourceUri) -> list[str]:
    """Each "schema.table" that PostgreSQL would scan to read a table, view or query."""
    statement = " ".join(["EXPLAIN (VERBOSE, FORMAT XML) SELECT * FROM", _from_clause(uri)])
    plan = _query(uri, statement)[0][0]
    return [html.unescape(f"{schema}.{table}") for table, schema in _TABLE_IN_PLAN.findall(plan)]


def _is_subquery(uri: QgsDataSourceUri) -> bool:
    """Whether the address has a query in brackets in place of a table's name."""
    return uri.table().startswith("(")


def _from_clause(uri: QgsDataSourceUri) -> str:
    """The table or query of an address, as it stands after FROM."""
    relation = uri.table() if _is_subquery(uri) else uri.quotedTablename()
    return f"{relation} AS given"


def _qualified_name(uri: QgsDataSourceUri, default_schema: str = "public") -> str:
    return f"{uri.schema() or default_schema}.{uri.table()}"


def _uri_from_keywords(keywords: str) -> QgsDataSourceUri:
    """Convert GDAL's "dbname=gis schema=public table=land"."""
    settings = dict(_KEYWORD_AND_VALUE.findall(keywords))
    # These are set apart, since QGIS would read GDAL's table=name as its own "schema"."name".
    table = settings.pop("table", "").strip("'")
    schema = settings.pop("schema", "").strip("'")
    uri = QgsDataSourceUri(" ".join(f"{key}={value}" for key, value in settings.items()))
    uri.setDataSource(schema, table, "")
    return uri


def _uri_from_url(url: str) -> QgsDataSourceUri:
    """Convert a URL such as postgresql://user@host:5432/gis?sslmode=require."""
    parts = urlsplit(url)
    host_and_port = parts.netloc.rpartition("@")[2]
    if host_and_port.startswith("["):  # an IPv6 address, as in [::1]:5432
        host, _, port = host_and_port[1:].partition("]")
        port = port.removeprefix(":")
    else:
        host, _, port = host_and_port.partition(":")
    settings = {"host": host, "port": port, "user": parts.username, "password": parts.password}
    for option in parts.query.split("&"):  # `parse_qsl` would take a plus sign for a space
        key, _, text = option.partition("=")
        if text:
            settings[key] = text
    settings["dbname"] = parts.path[1:]
    keywords = []
    for key, value in settings.items():
        if value:
            escaped = unquote(value).replace("\\", "\\\\").replace("'", "\\'")
            keywords.append(f"{key}='{escaped}'")
    return QgsDataSourceUri(" ".join(keywords))
