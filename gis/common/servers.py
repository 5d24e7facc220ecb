"""Tables on database servers: which is which, however their addresses are spelled."""

from __future__ import annotations

import html
import re
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from qgis.core import (
    QgsDataSourceUri,
    QgsException,
    QgsProviderConnectionException,
    QgsProviderRegistry,
)

_THIS_MACHINE = re.compile(r"localhost|127\.[\d.]+|::1|\.|\(local\)|/.*", re.IGNORECASE)
_SCANNED = re.compile(r"<Relation-Name>(.*?)</Relation-Name>\s*<Schema>(.*?)</Schema>")


class ServerError(Exception):
    """A server did not answer, for the reason given."""


def postgres_table(provider: str, source: str) -> QgsDataSourceUri | None:
    """The address of a table on PostgreSQL, whether QGIS or GDAL is to read it."""
    if provider in ("postgres", "postgresraster"):
        return QgsDataSourceUri(source)
    if not (
        found := re.match(r"(?i)PG:(?!postgres(?:ql)?://)(.*)|(?:PG:)?(postgres.*://.*)", source)
    ):
        return None
    connection, *options = (found[1] or found[2]).split("|")
    uri = QgsDataSourceUri(_keywords(connection) if found[2] else "")
    if found[1]:
        # QGIS would read GDAL's table=name as its own "schema"."name".
        words = dict(re.findall(r"(\w+)=('(?:\\.|[^'\\])*'|\S+)", connection))
        table, schema = (words.pop(key, "").strip("'") for key in ("table", "schema"))
        uri = QgsDataSourceUri(" ".join(map("=".join, words.items())))
        uri.setDataSource(schema, table, "")
    for option in options:
        if option.startswith("layername="):
            schema, _, table = option.partition("=")[2].partition("(")[0].rpartition(".")
            uri.setDataSource(schema, table, "")
    return uri


def on_server(provider: str, source: str, is_input: bool = False) -> list[tuple[str, str]]:
    """A database, named as if it were a file, and a table of it. An input may read several.

    PostgreSQL is asked who it is, since a server has many names. Raises ServerError.
    """
    postgres = postgres_table(provider, source)
    uri = postgres or QgsDataSourceUri(source)
    if not uri.table():
        return []
    if postgres is None:
        host = "" if _THIS_MACHINE.fullmatch(uri.host()) else uri.host().lower()
        return [(f"{provider}:{uri.service() or host}/{uri.database()}", _name_of(uri))]

    is_query = uri.table().startswith("(")
    ((started, database, schema),) = _query(
        uri,
        "SELECT extract(epoch FROM pg_postmaster_start_time())::text, current_database()::text, "
        "current_schema()::text",
    )
    tables = [] if is_query else [_name_of(uri, schema)]
    if is_input:  # the plan names the tables behind a view or a query
        plan = _query(uri, " ".join(["EXPLAIN (VERBOSE, FORMAT XML) SELECT * FROM", _rows_of(uri)]))
        tables += [html.unescape(f"{at}.{name}") for name, at in _SCANNED.findall(plan[0][0])]
    return [(f"postgres:{started}/{database}", table) for table in tables]


def check_schema(uri: QgsDataSourceUri) -> None:
    """Raises ServerError unless a table can be made there."""
    allowed = dict(
        _query(uri, "SELECT nspname::text, has_schema_privilege(oid, 'CREATE') FROM pg_namespace")
    )
    if uri.schema() and not allowed.get(uri.schema()):
        problem = "may not be written to" if uri.schema() in allowed else "does not exist"
        raise ServerError(f'the schema "{uri.schema()}" {problem}')


def tile_bounds(uri: QgsDataSourceUri) -> list[Any]:
    """The lowest x and y, then the highest, of each tile of a raster."""
    column = uri.geometryColumn()
    if not column:
        columns = _query(
            uri, "SELECT r_table_name::text, r_raster_column::text FROM raster_columns"
        )
        column = dict(columns).get(uri.table(), "rast")
    quoted = '"{}"'.format(column.replace('"', '""'))
    ends = ", ".join(f"ST_{end}(ST_Envelope({quoted}))" for end in ("XMin", "YMin", "XMax", "YMax"))
    where = f"{quoted} IS NOT NULL AND ({uri.sql() or 'true'})"  # the layer's own filter
    return _query(uri, " ".join(["SELECT", ends, "FROM", _rows_of(uri), "WHERE", where]))


def _query(uri: QgsDataSourceUri, statement: str) -> list[Any]:
    provider = QgsProviderRegistry.instance().providerMetadata("postgres")
    try:
        return provider.createConnection(uri.connectionInfo(False), {}).executeSql(statement)
    except (QgsProviderConnectionException, QgsException) as error:  # 3.22 may raise either
        raise ServerError(" ".join(str(error).split())) from None


def _rows_of(uri: QgsDataSourceUri) -> str:
    """The table or query of an address, as it stands after FROM."""
    return f"{uri.table() if uri.table().startswith('(') else uri.quotedTablename()} AS given"


def _name_of(uri: QgsDataSourceUri, usual_schema: str = "public") -> str:
    return f"{uri.schema() or usual_schema}.{uri.table()}"


def _keywords(url: str) -> str:
    parts = urlsplit(url)
    host, _, port = parts.netloc.rpartition("@")[2].partition(":")
    given = {"host": host, "port": port, "user": parts.username, "password": parts.password}
    given.update(parse_qsl(parts.query), dbname=parts.path[1:])
    quoted = {key: re.sub(r"['\\]", r"\\\g<0>", unquote(one)) for key, one in given.items() if one}
    return " ".join(f"{key}='{value}'" for key, value in quoted.items())
