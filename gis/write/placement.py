"""Decides from the files that were really written what they replace, and refuses any harm."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal, osr

from ...core import PathError
from ..common import files, gdal_calls
from ..common.files import InputFile
from ..common.text import InputError, tr
from . import databases
from .destinations import Destination
from .staging import Stage, patiently
from .styles import is_own_style

# These describe the file whose name they extend, and would misdescribe a new one.
_COMPANIONS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")
_INDEXES = {".shp": (".qix", ".sbn", ".sbx"), ".csv": (".csvt",), ".gml": (".gfs",)}
_WORKBOOKS = (".xlsx", ".ods")
_SHARED = (".prj", ".cpg", ".qml")
# These take their CRS from any .prj of the same name, even one that appears later.
_PRJ_READERS = (".shp", ".asc", ".bil", ".bip", ".bsq", ".flt", ".sdat")


class Staged(NamedTuple):
    """The file that opens an output, in a folder that holds just that output."""

    main: Path
    table: str = ""
    is_one_of_several: bool = False
    """Whether the format always has other tables, which are empty."""


@dataclass
class Placement:
    destination: Destination
    staged: Staged
    path: str
    moves: list[tuple[Path | None, Path]] = field(default_factory=list)
    """Each new file and its place, in order. None removes what is there."""
    merges: bool = False
    """Whether the table goes into a database that stays, instead."""
    shares: bool = False
    """Whether that database holds other tables."""
    replaces: bool = False

    @property
    def result(self) -> str:
        is_named = self.shares or self.destination.table or self.staged.is_one_of_several
        return f"{self.path}|layername={self.staged.table}" if is_named else self.path


def placement_of(
    destination: Destination,
    staged: Staged,
    inputs: Sequence[InputFile],
    earlier: Sequence[Placement],
) -> Placement:
    """`earlier` are the run's outputs that will be in place before this one."""
    placement = Placement(destination, staged, destination.beside(staged.main.name))
    main = Path(placement.path)
    placement.replaces = main.exists()
    for other in earlier:
        if _is_same(main, other.path):
            tables = {destination.table.lower(), other.destination.table.lower()}
            if "" in tables or len(tables) == 1 or not files.is_database(placement.path):
                raise _overwrites(destination, main, other.destination.label)
            placement.merges = True
    if files.is_database(placement.path):
        _choose_merging(placement)
    elif placement.replaces:
        _check_nothing_else_is_lost(placement)
    if not destination.is_on_disk and not placement.merges:  # it may be inside an archive
        check_table(destination, destination.location[0], "", inputs)
    if placement.merges:
        check_table(destination, placement.path, staged.table, inputs)
    else:
        taken = [
            InputFile(other.destination.label, str(file))
            for other in earlier
            for new, file in other.moves
            if new and file.suffix != ".prj"  # the outputs of one run have one CRS
        ]
        placement.moves = _moves(destination, staged, main, [*inputs, *taken])
    return placement


def check_early(destination: Destination, inputs: Sequence[InputFile]) -> None:
    """Refuses before the search what the name alone shows: an input, or no place to write."""
    path, table = destination.location
    if not path:
        return
    is_database = files.is_database(path)
    if is_database and not table:  # the table is then named after the file
        table = Path(path).stem
    check_table(destination, path, table, inputs)
    if destination.is_on_disk:
        with destination.explaining(), Stage(destination):
            if not is_database and not destination.in_place:
                _check_replaceable(destination, Path(path))


def check_table(
    destination: Destination, path: str, table: str, inputs: Sequence[InputFile]
) -> None:
    """Refuses to change a table of a file, or its only one, if that may be an input."""
    for name, file, used in inputs:
        if _is_same(file, path):
            if used and table:
                is_input = used.lower() == table.lower()
            else:
                is_input = not table or table.lower() in map(str.lower, files.layer_names(path))
            if is_input:
                raise _overwrites(destination, path if destination.path else table, name)


def _choose_merging(placement: Placement) -> None:
    """A database is replaced whole only if it holds nothing but the table to be overwritten."""
    destination, table, path = placement.destination, placement.staged.table, placement.path
    tables = databases.table_names(path)
    feature_tables = files.layer_names(path)
    if not table:
        _check_holds_only_this_raster(placement, tables, feature_tables)
        return
    has_other_tables = any(
        name.lower() != table.lower() or name not in feature_tables for name in tables
    )
    placement.shares = has_other_tables or bool(tables and destination.table)
    is_in_use = os.path.exists(f"{path}-wal") or _is_held(Path(path))
    if placement.shares or (tables and is_in_use):
        databases.check_writable(destination, path, table)
        placement.merges = True


def _check_holds_only_this_raster(
    placement: Placement, tables: Sequence[str], feature_tables: Sequence[str]
) -> None:
    """A raster cannot join a database. It replaces one that holds just a raster of its name."""
    own_names = [name.lower() for name in databases.table_names(str(placement.staged.main))]
    lost = [name for name in tables if name.lower() not in own_names or name in feature_tables]
    if lost:
        raise placement.destination.refusal(
            tr("it would lose {}", ", ".join(lost)),
            tr("Only features can be added to it. Choose a new file, such as a GeoTIFF (.tif)."),
        )


def _check_nothing_else_is_lost(placement: Placement) -> None:
    """A workbook, or another file of several parts, is replaced only if the result has them all.

    Adding a sheet is no way out: GDAL would write the others again without their formatting.
    """
    path = Path(placement.path)
    old_parts = files.sublayer_names(placement.path)
    is_workbook = path.suffix.lower() in _WORKBOOKS
    if not (is_workbook or len(old_parts) > 1 or placement.destination.table):
        return
    new_parts = [name.lower() for name in files.sublayer_names(str(placement.staged.main))]
    lost = [name for name in old_parts if name.lower() not in new_parts]
    if is_workbook and path.stat().st_size and gdal_calls.open_dataset(placement.path) is None:
        lost = [tr("sheets that cannot be read")]  # as when the workbook has a password
    if lost:
        raise placement.destination.refusal(
            tr("it would lose {}", ", ".join(lost)),
            tr("Only a GeoPackage or SQLite file can take another table. Choose a new file."),
        )


def _moves(
    destination: Destination, staged: Staged, main: Path, inputs: Sequence[InputFile]
) -> list[tuple[Path | None, Path]]:
    # The main file comes last, so that a new one never lacks its side files.
    written = sorted(staged.main.parent.iterdir(), key=lambda file: file == staged.main)
    new = {main.with_name(file.name): file for file in written}
    old = [main.with_name(Path(file).name) for file in files.own_files(str(main))]
    old += [Path(f"{main}{ending}") for ending in _COMPANIONS]
    # A style that the user saved stays, and one of ours would misdescribe the new result.
    if is_own_style(style := main.with_suffix(".qml")):
        old += [style] if main.exists() and not staged.table else []
    elif style.exists():
        new.pop(style, None)
    old += [main.with_suffix(ending) for ending in _INDEXES.get(main.suffix.lower(), ())]
    stale = [file for file in dict.fromkeys(old) if gdal.VSIStatL(destination.beside(file.name))]
    stale = [file for file in stale if not any(_is_same(file, kept) for kept in new)]
    claims = [*inputs, *_neighbours(main, [*stale, *new])]

    moves: list[tuple[Path | None, Path]] = []
    for file in [*stale, *new]:
        source = new.get(file)
        owner = next((one.parameter for one in claims if _is_claimed(file, one.path)), None)
        if owner is None:
            _check_replaceable(destination, file)
            moves.append((source, file))
        elif source and not _is_same_crs(source, file):
            raise _overwrites(destination, file, owner)
    # Several side files with no main one are the remains of an output. One alone is a user's own.
    parts = [file for _, file in moves if file.exists() and file.suffix not in _SHARED]
    if len(parts) == 1 and not parts[0].name.startswith(main.name):
        raise destination.refusal(
            tr("it would overwrite {}", parts[0]),
            tr("Choose another name, or move that file away."),
        )
    return moves


def _neighbours(main: Path, own: Sequence[Path]) -> list[InputFile]:
    """The files of other layers of the same name, which may share a side file with this one."""
    if len(own) == 1 or not main.parent.is_dir():
        return []
    names = {file.name.lower() for file in own}
    found = []
    for other in main.parent.iterdir():
        if other.stem.lower() == main.stem.lower() and other.name.lower() not in names:
            listed = files.gdal_file_list(str(other)) if other.is_file() else []
            if not any(_is_same(file, main) for file in listed):  # else it is a view of this one
                found += [InputFile(Path(listed[0]).name, file) for file in listed]
    return found


def _is_claimed(file: Path, by: str) -> bool:
    is_reader = by.lower().endswith(_PRJ_READERS)
    return _is_same(file, by) or (is_reader and _is_same(file, Path(by).with_suffix(".prj")))


def _is_same_crs(new: Path, old: Path) -> bool:
    if new.suffix != ".prj" or not old.is_file():
        return False
    first, second = osr.SpatialReference(), osr.SpatialReference()
    try:
        for crs, file in ((first, new), (second, old)):
            crs.ImportFromESRI(file.read_text("latin-1").splitlines())
    except RuntimeError:
        return False
    return bool(first.IsSame(second))


def _check_replaceable(destination: Destination, file: Path) -> None:
    if file.exists():
        try:
            patiently(os.rename, file, file)
        except PermissionError:
            raise destination.refusal(
                tr("{} is open in QGIS or in another program", file.name),
                tr("Remove that layer from the project, or choose another file."),
            ) from None
        file.open("r+b").close()  # fails for a folder, and for a file that is read-only


def _is_held(file: Path) -> bool:
    """Windows lets nobody rename a file that GDAL has open, not even to its own name."""
    try:
        os.rename(file, file)
    except PermissionError:
        return True
    except FileNotFoundError:
        return False
    return False


def _is_same(one: Path | str, other: Path | str) -> bool:
    # Some shares and cloud drives give every file the number 0.
    if os.path.exists(one) and os.path.exists(other) and os.stat(one).st_ino:
        return os.path.samefile(one, other)
    first, second = os.path.realpath(one), os.path.realpath(other)
    if sys.platform == "linux" and not (os.path.exists(first) and os.path.exists(second)):
        return first == second
    return first.lower() == second.lower()


def _overwrites(destination: Destination, file: Path | str, owner: str) -> PathError:
    return InputError(
        "{} would overwrite {}, which belongs to {}. Choose another file, so that nothing is lost.",
        destination.label,
        file,
        owner,
    )
