"""Checks that a file or table may be overwritten: that it is no input, and is not in use."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ...core import PathError
from ..common import files
from ..common.files import InputFile
from ..common.text import InputError, tr
from .destinations import Destination
from .staging import retry_if_locked


def check_not_protected(
    destination: Destination, path: str, table: str, protected: Sequence[InputFile]
) -> None:
    """Refuse to write to a file or table that may belong to an input, or to another output.

    Args:
        destination: The output, for the message.
        path: The file, or the name of the server's database, that would change.
        table: The table in it that would change, or "" for all of it.
        protected: What must not change.
    """
    for owner, protected_path, protected_table in protected:
        if is_same_file(protected_path, path) and _tables_overlap(path, table, protected_table):
            raise overwrite_error(destination, path if destination.path else table, owner)


def check_replaceable(destination: Destination, file: Path) -> None:
    """Refuse a file that exists and cannot be replaced.

    Raises:
        PathError: If a program has it open, on Windows.
        OSError: If it is read-only, or a folder.
    """
    if not file.exists():
        return
    try:
        retry_if_locked(os.rename, file, file)  # the test of `is_locked`
    except PermissionError:
        raise destination.write_error(
            tr("{} is open in QGIS or in another program", file.name),
            tr("Remove that layer from the project, or choose another file."),
        ) from None
    file.open("r+b").close()


def is_locked(file: Path) -> bool:
    """Whether Windows has the file open. It then cannot be renamed, even to its own name."""
    try:
        os.rename(file, file)
    except PermissionError:
        return True
    except FileNotFoundError:
        return False
    return False


def is_same_file(first: Path | str, second: Path | str) -> bool:
    """Whether two paths lead to one file, through any links. The file need not exist yet."""
    # Some shares and cloud drives give every file the inode 0, so that all would seem the same.
    if os.path.exists(first) and os.path.exists(second) and os.stat(first).st_ino:
        return os.path.samefile(first, second)
    first = os.path.realpath(first)
    second = os.path.realpath(second)
    # Case matters on Linux, unless both exist: then they are on such a share, where it may not.
    if sys.platform == "linux" and not (os.path.exists(first) and os.path.exists(second)):
        return first == second
    return first.lower() == second.lower()


def overwrite_error(destination: Destination, file: Path | str, owner: str) -> PathError:
    """The error for an output that would overwrite a file or table of `owner`."""
    return InputError(
        "{} would overwrite {}, which belongs to {}. Choose another file, so that nothing is lost.",
        destination.label,
        file,
        owner,
    )


def _tables_overlap(path: str, table: str, protected_table: str) -> bool:
    """Whether writing one table of a file may change another. For either, "" is the whole file."""
    if not table:
        return True
    if protected_table:
        return table.lower() == protected_table.lower()
    # Any table that the file has now may be the one that is read. A new table is safe.
    return table.lower() in [name.lower() for name in files.layer_names(path)]
