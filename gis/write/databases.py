"""Puts a table into a GeoPackage or SQLite file in one transaction, and keeps the other tables."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal

from ..common import files
from ..common.gdal_calls import GdalError, call, open_dataset
from ..common.text import tr
from .destinations import Destination

# Rasters, styles and saved projects count too, though they are no vector layers.
_OWN_TABLES = (
    "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') "
    "AND name NOT GLOB 'gpkg*_*' AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'sqlite_*'"
)


def is_valid(path: str) -> bool:
    driver = call(gdal.IdentifyDriver, path)
    return driver is not None and driver.ShortName in ("GPKG", "SQLite")


def table_names(path: str) -> list[str]:
    """No names if there is no such database, but an error if there is one that does not open."""
    if not is_valid(path):
        return []
    # Opening it for writing recovers it after a crash.
    dataset = open_dataset(path) or _open(path)
    if dataset.GetDriver().ShortName == "SQLite":
        return files.layer_names(path)
    rows = call(dataset.ExecuteSQL, _OWN_TABLES)
    names = [row.GetField(0) for row in rows]
    dataset.ReleaseResultSet(rows)
    return names


def check_writable(destination: Destination, path: str, table: str) -> None:
    not_features = set(table_names(path)) - set(files.layer_names(path))
    if table.lower() in map(str.lower, not_features):
        raise destination.refusal(
            tr('its table "{}" holds no features', table), tr("Choose another name.")
        )
    try:
        dataset = _open(path)
        for statement in ("BEGIN IMMEDIATE", "ROLLBACK TRANSACTION"):
            call(dataset.ExecuteSQL, statement)
    except GdalError as error:
        remedy = tr("Close any program that is changing it, and check that you may write to it.")
        raise destination.refusal(error, remedy) from None


def copy_table(staged: Path, path: str) -> None:
    """Copies the one table of a file into a database, in place of any of the same name.

    It is one transaction, so SQLite keeps all of it or none, even if the process is killed.
    """
    source, database = call(gdal.OpenEx, str(staged), gdal.OF_VECTOR), _open(path)
    options = ["-overwrite", "-ds_transaction", "-gt", "unlimited", "-preserve_fid"]
    options += ["-lco", f"FID={source.GetLayer(0).GetFIDColumn()}"]
    if database.GetDriver().ShortName == "SQLite":
        options += ["-lco", "LAUNDER=NO"]
    try:
        # The file itself then stays untouched until the moment of the commit.
        call(database.ExecuteSQL, "PRAGMA cache_spill = OFF")
        call(_translate, database, source, options)
    finally:
        del database, source  # closes the files


def _translate(database: gdal.Dataset, source: gdal.Dataset, options: list[str]) -> None:
    """With no result, `call` heeds GDAL's last error, which is all that a failed commit leaves."""
    gdal.VectorTranslate(database, source, options=options)


def _open(path: str) -> gdal.Dataset:
    dataset = call(gdal.OpenEx, path, gdal.OF_VECTOR | gdal.OF_UPDATE)
    if dataset is None:
        raise GdalError(tr("it cannot be opened for writing"))
    return dataset
