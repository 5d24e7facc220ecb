"""Takes a run's outputs from their staging folders to their places, once all of them are whole."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Callable

from osgeo import gdal
from qgis.core import QgsVectorLayer

from ...core import Progress
from ..common import files
from ..common.files import InputFile
from . import databases
from .destinations import Destination
from .overwrite_checks import check_not_protected
from .placement import Placement, StagedOutput, plan_placement
from .staging import StagingFolder, replace_file, retry_if_locked
from .vsi_files import copy_file_to_vsi


class Delivery:
    """The outputs of one run, on their way into place.

    Use it in a `with` block, which removes the staging folders. Add each output, and then call
    `complete`. No destination changes before that.

    Args:
        inputs: The files and tables that no output may overwrite.
    """

    def __init__(self, inputs: Sequence[InputFile]) -> None:
        self._protected = list(inputs)
        self._cleanup = ExitStack()
        self._stages: list[StagingFolder] = []
        self._placements: list[Placement] = []  # one for each stage
        self._in_place: list[tuple[Destination, Callable[[], str]]] = []

    def __enter__(self) -> Delivery:
        return self

    def __exit__(self, *error: Any) -> None:
        self._cleanup.__exit__(*error)

    def add(self, destination: Destination, write: Callable[[StagingFolder], StagedOutput]) -> None:
        """Stage an output now, and refuse it if it would do harm in its place.

        Args:
            destination: Where it is to go.
            write: Writes it into the stage that it is given.
        """
        with destination.explain_failures():
            stage = self._cleanup.enter_context(StagingFolder(destination))
            staged = write(stage)
            placement = plan_placement(destination, staged, self._protected, self._placements)
        self._stages.append(stage)
        self._placements.append(placement)

    def add_in_place(self, destination: Destination, write: Callable[[], str]) -> None:
        """Add an output that cannot be staged, such as a table on a server.

        Args:
            destination: Where it is to go.
            write: Writes it straight there, and returns its address. `complete` calls it last.
        """
        path, table = destination.location
        if path:
            staged_outputs = [
                InputFile(placement.destination.label, placement.path, placement.destination.table)
                for placement in self._placements
            ]
            check_not_protected(destination, path, table, self._protected + staged_outputs)
            self._protected.append(InputFile(destination.label, path, table))
        self._in_place.append((destination, write))

    def complete(self, progress: Progress) -> dict[str, str]:
        """Put all outputs in place, and return their addresses by the names of their parameters."""
        for stage, placement in zip(self._stages, self._placements):
            with placement.destination.explain_failures():
                stage.flush_to_disk()
                if placement.merges:  # on a full disk, not even a rollback could be written
                    stage.check_room([Path(placement.path)])
        progress.report(0)
        progress.check()  # the last chance to cancel

        # Merges come last, since a table may join a database that another output brings.
        for placement in sorted(self._placements, key=lambda placement: placement.merges):
            with placement.destination.explain_failures():
                _put_in_place(placement)
            if placement.staged.table and placement.replaces_file:
                _close_cached_connections(placement.layer_source)

        addresses = {}
        for placement in self._placements:
            addresses[placement.destination.parameter] = placement.layer_source
        for destination, write in self._in_place:
            with destination.explain_failures():
                addresses[destination.parameter] = _write_in_place(destination, write)
        return addresses


def _put_in_place(placement: Placement) -> None:
    """Carry out the plan for a staged output."""
    if placement.merges:
        databases.copy_table(placement.staged.main_file, placement.path)
    elif placement.destination.is_on_disk:
        for source, target in placement.moves:
            if source is None:
                retry_if_locked(target.unlink)
            else:
                replace_file(source, target)
    else:  # no file can be moved into one of GDAL's virtual file systems
        for source, target in placement.moves:
            vsi_path = placement.destination.sibling_path(target.name)
            if source is None:
                gdal.Unlink(vsi_path)
            else:
                copy_file_to_vsi(source, vsi_path)


def _write_in_place(destination: Destination, write: Callable[[], str]) -> str:
    """Call `write`, and restore a plain file if it fails. A database looks after itself."""
    if not os.path.isfile(destination.path) or files.is_database(destination.path):
        return write()
    old_files = [Path(file) for file in files.own_files(destination.path)]
    with StagingFolder(destination) as stage, stage.restore_on_failure(old_files):
        return write()


def _close_cached_connections(source: str) -> None:
    """Make QGIS reopen a file. It keeps one open after use, and would show the old features."""
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    QgsVectorLayer(source, "", "ogr", options).reload()
