"""A hidden folder in which an output is made whole, before it takes the place of older files."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsProcessingUtils

from ..common import gdal_calls
from .destinations import Destination

_BLOCK = 1 << 20


class Stage:
    """It is beside the destination, since a move is one step only within one disk."""

    def __init__(self, destination: Destination) -> None:
        parent = Path(destination.path).absolute().parent
        if not destination.is_on_disk:
            parent = Path(QgsProcessingUtils.tempFolder())
        # Not `tempfile`, which retries almost for ever in a Windows folder that it may not change.
        self.scratch = parent / f".ordinal-paths-{uuid.uuid4().hex[:8]}"
        self.new, self._old = self.scratch / "new", self.scratch / "old"
        self._keeps_old = False

    def __enter__(self) -> Stage:
        for folder in (self.scratch, self.new, self._old):
            folder.mkdir()
        return self

    def __exit__(self, *error: object) -> None:
        shutil.rmtree(self.new if self._keeps_old else self.scratch, ignore_errors=True)

    def clear(self) -> None:
        shutil.rmtree(self.new)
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
            with file.open("r+b") as stream:
                os.fsync(stream.fileno())

    @contextmanager
    def moved(self, files: Iterable[tuple[Path | None, Path]]) -> Iterator[None]:
        """Puts each new file, or none, at its place. If the block fails, all is put back."""
        done: list[Path] = []
        try:
            for new, place in files:
                if os.path.lexists(place):
                    self._keep(place)
                if new is None:
                    place.unlink()
                else:
                    with suppress(OSError):  # there is no old file, or the disk has no modes
                        shutil.copymode(place, new)
                    new.replace(place)  # one step, so that the name never lacks a whole file
                done.append(place)
            yield
        except BaseException:
            self._keeps_old = True  # should even this fail
            for place in reversed(done):
                old = self._old / place.name
                if os.path.lexists(old):
                    old.replace(place)
                else:
                    place.replace(self.new / place.name)
            self._keeps_old = False
            raise

    @contextmanager
    def restoring(self, files: Iterable[Path]) -> Iterator[None]:
        """Gives files their contents back if the block, which changes them in place, fails."""
        copies = {file: shutil.copyfile(file, self._old / file.name) for file in files}
        try:
            yield
            self.check_room(copies)
        except BaseException:
            self._keeps_old = True
            for file, copy in copies.items():
                shutil.copyfile(copy, file)
            self._keeps_old = False
            raise

    def _keep(self, file: Path) -> None:
        try:
            os.link(file, self._old / file.name)
        except OSError:  # memory sticks and some shares have no hard links
            shutil.copyfile(file, self._old / file.name)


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
