"""Checks where the outputs will go, and keeps what was there until all of them are written."""

from __future__ import annotations

import os
import re
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ...core import PathError
from ..common.files import InputFile
from ..common.text import tr

_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")
_COMPANIONS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm")


class Destination(NamedTuple):
    """A file to be replaced or, if a table is named, a database to be added to."""

    parameter: str
    path: Path
    table: str = ""

    @classmethod
    def of(cls, parameter: str, text: str, extension: str) -> Destination | None:
        """None unless the text names a file on disk."""
        if table := re.match(r"ogr:dbname='(.+?)' table=\"(.+?)\"", text):
            return cls(parameter, Path(re.sub(r"\\(.)", r"\1", table[1])), table[2])
        if text == "TEMPORARY_OUTPUT" or re.match(r"\w{3,}:|/vsi", text):
            return None
        return cls(parameter, Path(text if Path(text).suffix else f"{text}.{extension}"))

    def files(self) -> list[Path]:
        """The existing files that make it up."""
        parts = _SHAPEFILE_PARTS if self.path.suffix.lower() == ".shp" else ()
        names = [self.path.with_suffix(part) for part in parts]
        names += [Path(f"{self.path}{ending}") for ending in ("", *_COMPANIONS)]
        return [name for name in names if name.is_file()]

    def collides_with(self, path: str, table: str) -> bool:
        if os.path.exists(path) and self.path.exists():
            is_same = self.path.samefile(path)
        else:
            is_same = self.path.resolve() == Path(path).resolve()
        # A table may join others in a database.
        return is_same and (not self.table or self.table.lower() == table.lower())


def check_destinations(destinations: Sequence[Destination], inputs: Sequence[InputFile]) -> None:
    """Fail now, and not after a long search, if an output cannot or must not be written."""
    files = [*inputs, *(InputFile(name, str(path), table) for name, path, table in destinations)]
    for destination in destinations:
        for name, path, table in files:
            if name != destination.parameter and destination.collides_with(path, table):
                raise PathError(
                    tr(
                        "{} would overwrite {}, which is also the run's {}. Choose another file, "
                        "so that no input or output is lost."
                    ).format(destination.parameter, destination.path, name)
                )
        with writing(destination.path):
            if destination.path.exists():
                destination.path.open("r+b").close()
            _scratch_folder(destination.path).rmdir()


@contextmanager
def writing(target: object) -> Iterator[None]:
    """Explains a failure to write."""
    try:
        yield
    except OSError as error:
        raise PathError(
            tr(
                "{} cannot be written ({}). Choose a folder that exists and that you may write to, "
                "and close any program that has the file open."
            ).format(target, error.strerror or error)
        ) from None


@contextmanager
def replacing(destination: Destination) -> Iterator[None]:
    """Moves the old files aside, and puts them back if the block fails."""
    with writing(destination.path):
        aside = _scratch_folder(destination.path)
    is_cleared = False
    try:
        with writing(destination.path):
            for file in destination.files():
                file.replace(aside / file.name)
        is_cleared = True
        yield
    except BaseException:
        for file in destination.files() if is_cleared else []:
            file.unlink()
        for file in aside.iterdir():
            file.replace(destination.path.with_name(file.name))
        aside.rmdir()
        raise
    shutil.rmtree(aside, ignore_errors=True)


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A path to write in place of another. Its folder's files move over once they are whole."""
    with writing(path):
        folder = _scratch_folder(path)
        try:
            yield folder / path.name
            for file in folder.iterdir():
                file.replace(path.with_name(file.name))
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def _scratch_folder(beside: Path) -> Path:
    # Not `tempfile`, which retries almost for ever in a Windows folder that it may not write to.
    folder = beside.with_name(f".ordinal-paths-{uuid.uuid4().hex[:8]}")
    folder.mkdir()
    return folder
