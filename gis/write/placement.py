"""Plans how a staged output gets into place, and refuses any plan that would lose data.

An output either replaces whole files or, if it is a table, is merged into a database that stays.
The plan starts from the files that were really written, since a driver may add side files or change
an extension.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..common import files, gdal_calls
from ..common.files import InputFile
from ..common.text import tr
from . import databases
from .destinations import Destination
from .file_moves import FileMove, plan_moves
from .overwrite_checks import (
    check_not_protected,
    check_replaceable,
    is_locked,
    is_same_file,
    overwrite_error,
)
from .staging import StagingFolder

_WORKBOOKS = (".xlsx", ".ods")


class StagedOutput(NamedTuple):
    """An output that has been written to a staging folder, which holds nothing else.

    Attributes:
        main_file: The file that opens it. Any side files lie beside this one.
        table: The name of its layer in that file; "" for a raster or a report.
        has_empty_layers: Whether the format always has other layers too, as GPX does.
    """

    main_file: Path
    table: str = ""
    has_empty_layers: bool = False


@dataclass
class Placement:
    """The plan for one staged output.

    Attributes:
        destination: Where the user asked for it.
        staged: What was written.
        path: Where its main file, or the database that takes its table, will be.
        replaces_file: Whether there is a file at `path` already.
        merges: Whether its table is copied into a database that stays.
        shares_database: Whether it goes into a database that has tables already, and is to be
            just one table of that: there are others, or the user named the table.
        moves: The steps that put its files in place, in order; none if it merges.
    """

    destination: Destination
    staged: StagedOutput
    path: str
    replaces_file: bool
    merges: bool = False
    shares_database: bool = False
    moves: list[FileMove] = field(default_factory=list)

    @property
    def layer_source(self) -> str:
        """The address at which QGIS will find the output."""
        if self.shares_database or self.destination.table or self.staged.has_empty_layers:
            return f"{self.path}|layername={self.staged.table}"
        return self.path


def check_destination(
    destination: Destination, inputs: Sequence[InputFile], is_raster: bool
) -> None:
    """Refuse, before any work is done, a destination that is an input or cannot be written to.

    This goes by the name alone. `plan_placement` checks again when the real files are known.
    """
    path, table = destination.location
    if not path:
        return
    is_database = files.is_database(path)
    # Features get a table that is named after the file, but a raster replaces all of it.
    if is_database and not table and not is_raster:
        table = Path(path).stem
    check_not_protected(destination, path, table, inputs)
    if destination.is_on_disk:
        # Making a stage shows that the folder exists, and may be written to.
        with destination.explain_failures(), StagingFolder(destination):
            if not is_database and not destination.in_place:
                check_replaceable(destination, Path(path))


def plan_placement(
    destination: Destination,
    staged: StagedOutput,
    inputs: Sequence[InputFile],
    earlier: Sequence[Placement],
) -> Placement:
    """Decide how a staged output will get into place. Nothing is moved yet.

    Args:
        destination: Where it is to go.
        staged: What was written.
        inputs: The files and tables that must not change.
        earlier: The plans for the run's outputs that were staged before this one.

    Raises:
        PathError: If it would overwrite an input or another output, or lose any other data.
    """
    path = destination.sibling_path(staged.main_file.name)
    placement = Placement(destination, staged, path, replaces_file=Path(path).exists())
    placement.merges = _joins_earlier_output(placement, earlier)
    if not files.is_database(path):
        _check_no_sublayer_is_lost(placement)
    elif staged.table:
        _plan_for_database(placement)
    else:
        _check_no_table_is_lost(placement)

    if placement.merges:
        check_not_protected(destination, path, staged.table, inputs)
        return placement
    if not destination.is_on_disk:  # it may be inside an archive that holds an input
        archive, _ = destination.location
        check_not_protected(destination, archive, "", inputs)
    protected = [*inputs, *_files_written_by(earlier)]
    placement.moves = plan_moves(destination, staged.main_file, bool(staged.table), protected)
    return placement


def _joins_earlier_output(placement: Placement, earlier: Sequence[Placement]) -> bool:
    """Whether an earlier output goes to the same database. Any other shared file is refused."""
    main_file = Path(placement.path)
    table = placement.destination.table.lower()
    in_same_file = [plan.destination for plan in earlier if is_same_file(main_file, plan.path)]
    for destination in in_same_file:
        its_table = destination.table.lower()
        are_distinct_tables = table and its_table and table != its_table
        if not (are_distinct_tables and files.is_database(placement.path)):
            raise overwrite_error(placement.destination, main_file, destination.label)
    return bool(in_same_file)


def _files_written_by(placements: Sequence[Placement]) -> list[InputFile]:
    """The files that other outputs bring. A .prj is free, since one run's outputs share a CRS."""
    written = []
    for placement in placements:
        for source, target in placement.moves:
            if source is not None and target.suffix != ".prj":
                written.append(InputFile(placement.destination.label, str(target)))
    return written


def _plan_for_database(placement: Placement) -> None:
    """Set `shares_database` and `merges`, for a table that goes to a GeoPackage or SQLite file.

    The file is replaced whole only if it holds nothing but the table to be overwritten, the user
    named no table, and no program has it open.
    """
    path = placement.path
    table = placement.staged.table
    old_tables = databases.table_names(path)
    if not old_tables:
        return
    feature_tables = files.layer_names(path)
    has_other_tables = any(
        name.lower() != table.lower() or name not in feature_tables for name in old_tables
    )
    placement.shares_database = has_other_tables or bool(placement.destination.table)
    is_in_use = os.path.exists(f"{path}-wal") or is_locked(Path(path))
    if placement.shares_database or is_in_use:
        databases.check_writable(placement.destination, path, table)
        placement.merges = True


def _check_no_table_is_lost(placement: Placement) -> None:
    """Refuse to put a raster or a report in place of a database, unless that is the same raster.

    Only features can be merged, so the old file may hold nothing but a raster of the new name.
    """
    old_tables = databases.table_names(placement.path)
    feature_tables = files.layer_names(placement.path)
    new_tables = [name.lower() for name in databases.table_names(str(placement.staged.main_file))]
    lost = [name for name in old_tables if name.lower() not in new_tables or name in feature_tables]
    if lost:
        raise placement.destination.write_error(
            tr("it would lose {}", ", ".join(lost)),
            tr("Only features can be added to it. Choose a new file, such as a GeoTIFF (.tif)."),
        )


def _check_no_sublayer_is_lost(placement: Placement) -> None:
    """Refuse to replace a workbook, or a file of several layers, unless the new one has them all.

    Adding a sheet is no way out: GDAL would write the others again without their formatting.
    """
    if not placement.replaces_file:
        return
    path = Path(placement.path)
    old_names = files.sublayer_names(placement.path)
    is_workbook = path.suffix.lower() in _WORKBOOKS
    if not (is_workbook or len(old_names) > 1 or placement.destination.table):
        return  # by naming a file of one layer, the user asked to replace that layer
    new_names = [name.lower() for name in files.sublayer_names(str(placement.staged.main_file))]
    lost = [name for name in old_names if name.lower() not in new_names]
    if is_workbook and path.stat().st_size and gdal_calls.open_dataset(placement.path) is None:
        lost = [tr("sheets that cannot be read")]  # as when the workbook has a password
    if lost:
        raise placement.destination.write_error(
            tr("it would lose {}", ", ".join(lost)),
            tr("Only a GeoPackage or SQLite file can take another table. Choose a new file."),
        )
