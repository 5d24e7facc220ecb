"""Puts a table into a GeoPackage or SQLite file in one transaction, and keeps the other tables."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from osgeo import gdal, ogr

from ...core import Progress
from ..common import files
from ..common.gdal_calls import GdalError, call, opened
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
    dataset = opened(path) or _open(path)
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


class Transaction:
    """SQLite keeps all of it or none, even if the process is killed."""

    def __init__(self, dataset: gdal.Dataset) -> None:
        self.dataset = dataset

    def copy(self, staged: Path, progress: Progress) -> None:
        """Copy the one table of another file, in place of any of the same name."""
        source = call(gdal.OpenEx, str(staged), gdal.OF_VECTOR)
        rows = source.GetLayer(0)
        for index in reversed(range(self.dataset.GetLayerCount())):
            if self.dataset.GetLayer(index).GetName().lower() == rows.GetName().lower():
                call(self.dataset.DeleteLayer, index)
        options = [f"FID={rows.GetFIDColumn()}"]
        if self.dataset.GetDriver().ShortName == "SQLite":
            options.append("LAUNDER=NO")
        described = rows.GetName(), rows.GetSpatialRef(), rows.GetGeomType()
        table = call(self.dataset.CreateLayer, *described, options)
        for column in rows.schema:
            call(table.CreateField, column)
        for _ in progress.chunks(rows.GetFeatureCount(), 1):
            row, copy = rows.GetNextFeature(), ogr.Feature(table.GetLayerDefn())
            copy.SetFrom(row)
            copy.SetFID(row.GetFID())
            call(table.CreateFeature, copy)
        call(table.SyncToDisk)  # builds the spatial index


@contextmanager
def transaction(path: str) -> Iterator[Transaction]:
    changes = Transaction(_open(path))
    try:
        # The file itself then stays untouched until the moment of the commit.
        call(changes.dataset.ExecuteSQL, "PRAGMA cache_spill = OFF")
        call(changes.dataset.StartTransaction)
        yield changes
        call(changes.dataset.CommitTransaction)
    except BaseException:
        with suppress(GdalError):  # SQLite has already rolled back if the disk is full
            call(changes.dataset.RollbackTransaction)
        raise
    finally:
        del changes.dataset


def _open(path: str) -> gdal.Dataset:
    dataset = call(gdal.OpenEx, path, gdal.OF_VECTOR | gdal.OF_UPDATE)
    if dataset is None:
        raise GdalError(tr("it cannot be opened for writing"))
    return dataset
