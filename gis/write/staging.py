"""A hidden folder in which an output is made whole, before it takes the place of older files."""

from __future__ import annotations

import os
import shutil
import time
import traceback
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Callable, TypeVar

from osgeo import gdal
from qgis.core import QgsProcessingUtils

from ..common import gdal_calls
from .destinations import Destination

Result = TypeVar("Result")

_BLOCK = 1 << 20
_PREFIX = ".ordinal-paths-"
# Windows takes paths of 259 characters. A stage adds its folders, and a side file its ending.
_LONGEST = 259 - len(f"/{_PREFIX}12345678/new/.aux.xml")
_WAITS = (0.02, 0.05, 0.1, 0.2, 0.3, 0.5)  # seconds


class Stage:
    """It is on the destination's disk, since a move is one step only within one."""

    def __init__(self, destination: Destination) -> None:
        parent = _folder_for(destination)
        # Not `tempfile`, which retries almost for ever in a Windows folder that it may not change.
        self.scratch = parent / f"{_PREFIX}{uuid.uuid4().hex[:8]}"
        self.new = self.scratch / "new"

    def __enter__(self) -> Stage:
        for folder in (self.scratch, self.new):
            folder.mkdir()
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        # The frames of an error keep GDAL's files open, and Windows deletes no file that is.
        while error is not None:
            traceback.clear_frames(error.__traceback__)
            error = error.__context__
        with suppress(OSError):
            patiently(shutil.rmtree, self.scratch)
        shutil.rmtree(self.scratch, ignore_errors=True)  # whatever can go

    def clear(self) -> None:
        patiently(shutil.rmtree, self.new)
        self.new.mkdir()

    def check_room(self, files: Iterable[Path] = (), spare: int = 1) -> None:
        """Raise the system's own error if the staged files, or those given, cannot grow.

        GDAL may not notice that one has run out of room, or may give another reason.
        """
        files = filter(Path.is_file, [*files, *self.scratch.rglob("*")])
        size = max((file.stat().st_size for file in files), default=0) + spare
        with (self.scratch / "room").open("wb") as stream:
            if os.name != "nt":  # which would fill the gap
                stream.seek(max(0, size - _BLOCK))
            stream.write(bytes(min(size, _BLOCK)))
        (self.scratch / "room").unlink()

    def sync(self) -> None:
        """Wait for the disk, which may only now find that it is full."""
        for file in filter(Path.is_file, self.new.rglob("*")):
            with patiently(file.open, "r+b") as stream:
                os.fsync(stream.fileno())

    @contextmanager
    def restoring(self, files: Iterable[Path]) -> Iterator[None]:
        """Gives files their contents back if the block, which changes them in place, fails."""
        copies = {file: self.scratch / f"old-{file.name}" for file in files}
        for file, copy in copies.items():
            _copy(file, copy)
        try:
            yield
            self.check_room(copies)
        except BaseException:
            for file, copy in copies.items():
                _copy(copy, file)
            raise


def move(new: Path, place: Path) -> None:
    """In one step, so that the name never lacks a whole file. It keeps the old permissions."""
    with suppress(OSError):  # there is no old file, or the disk has no modes
        shutil.copymode(place, new)
    patiently(new.replace, place)


def patiently(action: Callable[..., Result], *arguments: object) -> Result:
    """Virus scanners, indexers and cloud folders hold a new file for a moment."""
    for wait in _WAITS:
        with suppress(PermissionError):
            return action(*arguments)
        time.sleep(wait)
    return action(*arguments)


def _folder_for(destination: Destination) -> Path:
    """Beside the destination, unless the stage would then be too deep for Windows."""
    temporary = Path(QgsProcessingUtils.tempFolder())
    if not destination.is_on_disk:
        return temporary
    beside = Path(destination.path).absolute().parent
    if os.access(beside, os.W_OK):
        for folder in (beside, *beside.parents, temporary):
            fits = len(str(folder)) + len(destination.file_name) <= _LONGEST
            if fits and os.access(folder, os.W_OK) and folder.stat().st_dev == beside.stat().st_dev:
                return folder
    return beside


def _copy(source: Path, target: Path) -> None:
    """Where a disk gives all files one number, `shutil.copyfile` takes any two for the same."""
    with source.open("rb") as old, target.open("wb") as new:
        shutil.copyfileobj(old, new, _BLOCK)


def download(folder: str, target: Path) -> None:
    """Copy a folder of GDAL's to the disk. Python, unlike GDAL, reports every failed write."""
    for name in gdal.ReadDirRecursive(folder) or []:
        if not name.endswith("/"):
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            with (target / name).open("wb") as stream, _opened(f"{folder}/{name}", "rb") as source:
                while block := gdal.VSIFReadL(1, _BLOCK, source):
                    stream.write(block)


def upload(file: Path, target: str) -> None:
    """Copy a file to one of GDAL's file systems."""
    with file.open("rb") as source, _opened(target, "wb") as stream:
        while block := source.read(_BLOCK):
            if gdal.VSIFWriteL(block, 1, len(block), stream) != len(block):
                raise OSError(gdal.GetLastErrorMsg())


@contextmanager
def _opened(name: str, mode: str) -> Iterator[object]:
    stream = gdal_calls.call(gdal.VSIFOpenL, name, mode)
    if stream is None:
        raise OSError(gdal.VSIGetLastErrorMsg() or name)
    try:
        yield stream
    finally:
        is_closed = gdal.VSIFCloseL(stream) == 0
    if not is_closed:
        raise OSError(gdal.GetLastErrorMsg())
