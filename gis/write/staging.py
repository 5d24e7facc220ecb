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

from qgis.core import QgsProcessingUtils

from .destinations import Destination

Result = TypeVar("Result")

_BLOCK_BYTES = 1 << 20
_FOLDER_PREFIX = ".ordinal-paths-"
_WINDOWS_MAX_PATH = 259
# The characters that a stage's folders, and the ending of a side file, add to a path.
_ADDED_PATH_LENGTH = len(f"/{_FOLDER_PREFIX}12345678/new/.aux.xml")
_RETRY_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.3, 0.5)


class StagingFolder:
    """The staging folder of one output. It exists for the length of a `with` block.

    It lies on the destination's disk, since only within one disk is moving a file a single step.

    Attributes:
        scratch_folder: The hidden folder, which may hold working files.
        output_folder: A folder in it for the output's own files, which all move into place.
    """

    def __init__(self, destination: Destination) -> None:
        parent = _choose_parent_folder(destination)
        # Not `tempfile`, which retries almost for ever in a Windows folder that it may not change.
        self.scratch_folder = parent / f"{_FOLDER_PREFIX}{uuid.uuid4().hex[:8]}"
        self.output_folder = self.scratch_folder / "new"

    def __enter__(self) -> StagingFolder:
        self.scratch_folder.mkdir()
        self.output_folder.mkdir()
        return self

    def __exit__(self, error_type: object, error: BaseException | None, trace: object) -> None:
        # The frames of an error keep GDAL's files open, and Windows deletes no file that is.
        while error is not None:
            traceback.clear_frames(error.__traceback__)
            error = error.__context__
        with suppress(OSError):
            retry_if_locked(shutil.rmtree, self.scratch_folder)
        # If a file must stay, this removes the others.
        shutil.rmtree(self.scratch_folder, ignore_errors=True)

    def clear(self) -> None:
        """Delete the output's files, for another try at writing them."""
        retry_if_locked(shutil.rmtree, self.output_folder)
        self.output_folder.mkdir()

    def check_room(self, other_files: Iterable[Path] = (), spare_bytes: int = 1) -> None:
        """Raise the system's own OSError if a file could not grow any further.

        GDAL may not notice that it has run out of room, or may give another reason. So this writes
        the last block of a probe that is larger than any of the files. That fails on a full disk,
        and at a limit on the size of a file.

        Args:
            other_files: Files to consider besides those of the stage.
            spare_bytes: By how much the largest must be able to grow.
        """
        paths = [*other_files, *self.scratch_folder.rglob("*")]
        largest = max((path.stat().st_size for path in paths if path.is_file()), default=0)
        probe_size = largest + spare_bytes
        probe = self.scratch_folder / "room"
        with probe.open("wb") as stream:
            if os.name != "nt":  # Windows would fill the gap with zeros
                stream.seek(max(0, probe_size - _BLOCK_BYTES))
            stream.write(bytes(min(probe_size, _BLOCK_BYTES)))
        probe.unlink()

    def flush_to_disk(self) -> None:
        """Wait until the output's files are on the disk, which may only now prove to be full."""
        for path in self.output_folder.rglob("*"):
            if path.is_file():
                with retry_if_locked(path.open, "r+b") as stream:
                    os.fsync(stream.fileno())

    @contextmanager
    def restore_on_failure(self, files: Iterable[Path]) -> Iterator[None]:
        """Back up files that a `with` block changes in place, and restore them if it fails."""
        backups = {file: self.scratch_folder / f"old-{file.name}" for file in files}
        for file, backup in backups.items():
            _copy_contents(file, backup)
        try:
            yield
            self.check_room(backups.keys())
        except BaseException:
            for file, backup in backups.items():
                _copy_contents(backup, file)
            raise


def replace_file(source: Path, target: Path) -> None:
    """Move a file in one step, so that `target` is always whole. It keeps the old permissions."""
    with suppress(OSError):  # there is no old file, or the disk has no permissions
        shutil.copymode(target, source)
    retry_if_locked(source.replace, target)


def retry_if_locked(action: Callable[..., Result], *arguments: object) -> Result:
    """Call a function, and again for about a second while it raises PermissionError.

    Virus scanners, indexers and cloud folders lock a new file for a moment.
    """
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            return action(*arguments)
        time.sleep(seconds)
    return action(*arguments)


def _choose_parent_folder(destination: Destination) -> Path:
    """The folder in which to make a stage.

    It is the destination's own, unless paths would then be too long for Windows. In that case it is
    the nearest folder above, or else the temporary folder, that will do and is on the same disk.
    """
    temporary = Path(QgsProcessingUtils.tempFolder())
    if not destination.is_on_disk:
        return temporary
    own_folder = Path(destination.path).absolute().parent
    if not os.access(own_folder, os.W_OK):
        return own_folder  # making the stage will fail, and say why
    disk = own_folder.stat().st_dev
    for folder in (own_folder, *own_folder.parents, temporary):
        length = len(str(folder)) + len(destination.file_name) + _ADDED_PATH_LENGTH
        is_usable = length <= _WINDOWS_MAX_PATH and os.access(folder, os.W_OK)
        if is_usable and folder.stat().st_dev == disk:
            return folder
    return own_folder


def _copy_contents(source: Path, target: Path) -> None:
    """Copy a file. `shutil.copyfile` would refuse on a disk that gives all files one inode."""
    with source.open("rb") as reader, target.open("wb") as writer:
        shutil.copyfileobj(reader, writer, _BLOCK_BYTES)
