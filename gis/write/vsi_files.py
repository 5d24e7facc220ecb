"""Copies files between the disk and GDAL's virtual file systems, such as /vsimem/ and /vsizip/."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal

from ..common import gdal_calls

_BLOCK_BYTES = 1 << 20


def copy_folder_to_disk(vsi_folder: str, target_folder: Path) -> None:
    """Copy all that a virtual folder holds. Python, unlike GDAL, reports every failed write."""
    for name in gdal.ReadDirRecursive(vsi_folder) or []:
        if name.endswith("/"):  # a folder
            continue
        file = target_folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("wb") as target, _open_vsi(f"{vsi_folder}/{name}", "rb") as source:
            while block := gdal.VSIFReadL(1, _BLOCK_BYTES, source):
                target.write(block)


def copy_file_to_vsi(file: Path, vsi_path: str) -> None:
    """Copy a file from the disk, or raise OSError if not all of it arrives."""
    with file.open("rb") as source, _open_vsi(vsi_path, "wb") as target:
        while block := source.read(_BLOCK_BYTES):
            if gdal.VSIFWriteL(block, 1, len(block), target) != len(block):
                raise OSError(gdal.GetLastErrorMsg())


@contextmanager
def _open_vsi(path: str, mode: str) -> Iterator[object]:
    """GDAL's handle of a file. Closing is checked too, since it may be what sends the data."""
    handle = gdal_calls.call(gdal.VSIFOpenL, path, mode)
    if handle is None:
        raise OSError(gdal.VSIGetLastErrorMsg() or path)
    try:
        yield handle
    finally:
        is_closed = gdal.VSIFCloseL(handle) == 0
    if not is_closed:
        raise OSError(gdal.GetLastErrorMsg())
