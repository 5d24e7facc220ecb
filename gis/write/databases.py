"""Puts a table into a GeoPackage or SQLite file in one transaction, and keeps the other tables."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal

from ..common import files
from ..common.gdal_calls import GdalError, call, open_dataset
from ..common.text import tr
from .destinations import Destination

# All tables but those in which GeoPackage and SQLite keep their own records.
_SELECT_USER_TABLES = (
    "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') "
    "AND name NOT GLOB 'gpkg*_*' AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'sqlite_*'"
)


def table_names(path: str) -> list[str]:
    """The tables of a database; none if the file is missing, or is no database.

    In a GeoPackage, rasters, styles and saved projects count too, though they are no vector layers.

    Raises:
        GdalError: If it is a database, but does not open.
    """
    driver = call(gdal.IdentifyDriver, path)
    if driver is None or driver.ShortName not in ("GPKG", "SQLite"):
        return []
    # Opening it for writing recovers it after a crash.
    dataset = open_dataset(path) or _open_for_update(path)
    if dataset.GetDriver().ShortName == "SQLite":
        return files.layer_names(path)
    rows = call(dataset.ExecuteSQL, _SELECT_USER_TABLES)
    names = [row.GetField(0) for row in rows]
    dataset.ReleaseResultSet(rows)
    return names


def check_writable(destination: Destination, path: str, table: str) -> None:
    """Refuse a database that is locked or read-only, or whose `table` is no vector layer."""
    non_vector_tables = set(table_names(path)) - set(files.layer_names(path))
    if table.lower() in [name.lower() for name in non_vector_tables]:
        raise destination.write_error(
            tr('its table "{}" holds no features', table), tr("Choose another name.")
        )
    try:
        dataset = _open_for_update(path)
        call(dataset.ExecuteSQL, "BEGIN IMMEDIATE")  # takes the lock for writing
        call(dataset.ExecuteSQL, "ROLLBACK TRANSACTION")
    except GdalError as error:
        remedy = tr("Close any program that is changing it, and check that you may write to it.")
        raise destination.write_error(error, remedy) from None


def copy_table(staged: Path, path: str) -> None:
    """Copy the one table of a file into a database, in place of any of the same name.

    It is one transaction, so SQLite keeps all of it or none, even if the process is killed.
    """
    source = call(gdal.OpenEx, str(staged), gdal.OF_VECTOR)
    database = _open_for_update(path)
    # These are ogr2ogr's options.
    options = ["-overwrite", "-ds_transaction", "-gt", "unlimited", "-preserve_fid"]
    options += ["-lco", f"FID={source.GetLayer(0).GetFIDColumn()}"]
    if database.GetDriver().ShortName == "SQLite":
        options += ["-lco", "LAUNDER=NO"]  # keeps names as they are spelled
    try:
        # The file itself then stays untouched until the moment of the commit.
        call(database.ExecuteSQL, "PRAGMA cache_spill = OFF")
        call(_vector_translate, database, source, options)
    finally:
        del database, source  # closes the files


def _vector_translate(database: gdal.Dataset, source: gdal.Dataset, options: list[str]) -> None:
    """Run ogr2ogr, and return nothing, so that `call` looks at GDAL's last error.

    That error is the only sign of a failed commit.
    """
    gdal.VectorTranslate(database, source, options=options)


def _open_for_update(path: str) -> gdal.Dataset:
    dataset = call(gdal.OpenEx, path, gdal.OF_VECTOR | gdal.OF_UPDATE)
    if dataset is None:
        raise GdalError(tr("it cannot be opened for writing"))
    return dataset
