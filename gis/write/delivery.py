"""Takes a run's outputs from their staging folders to their places, once all of them are whole."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Callable

from osgeo import gdal
from qgis.core import QgsVectorLayer

from ...core.progress import Progress
from ..common import files
from ..common.files import InputFile
from . import databases
from .destinations import Destination
from .placement import Placement, Staged, check_table, placement_of
from .staging import Stage, move, patiently, upload


class Delivery:
    """Used in a `with` block, which removes the staging folders."""

    def __init__(self, inputs: Sequence[InputFile]) -> None:
        self._inputs, self._folders = list(inputs), ExitStack()
        self._staged: list[tuple[Stage, Placement]] = []
        self._in_place: list[tuple[Destination, Callable[[], str]]] = []

    def __enter__(self) -> Delivery:
        return self

    def __exit__(self, *error: Any) -> None:
        self._folders.__exit__(*error)

    def add(self, destination: Destination, write: Callable[[Stage], Staged]) -> Staged:
        """Write an output to a staging folder, and refuse it if it would do harm in its place."""
        with destination.explaining():
            stage = self._folders.enter_context(Stage(destination))
            staged = write(stage)
            earlier = [placement for _, placement in self._staged]
            self._staged.append((stage, placement_of(destination, staged, self._inputs, earlier)))
        return staged

    def add_in_place(self, destination: Destination, write: Callable[[], str]) -> None:
        """An output that QGIS writes straight to its place. `write` returns its name there."""
        path, table = destination.location
        if path:
            others = [
                InputFile(one.destination.label, one.path, one.destination.table)
                for _, one in self._staged
            ]
            check_table(destination, path, table, self._inputs + others)
            self._inputs.append(InputFile(destination.label, path, table))
        self._in_place.append((destination, write))

    def complete(self, progress: Progress) -> dict[str, str]:
        """Returns where each output went."""
        for stage, placement in self._staged:
            with placement.destination.explaining():
                stage.sync()
                if placement.merges:  # or not even a rollback could be written
                    stage.check_room([Path(placement.path)])
        progress.report(0)
        progress.check()
        placements = [placement for _, placement in self._staged]
        results = {one.destination.parameter: one.result for one in placements}
        # A table may join a database that another output of this run brings.
        for placement in sorted(placements, key=lambda placement: placement.merges):
            with placement.destination.explaining():
                _put_in_place(placement)
            if placement.staged.table and placement.replaces:
                _forget_connections(placement.result)
        for destination, write in self._in_place:
            results[destination.parameter] = _written_in_place(destination, write)
        return results


def _put_in_place(placement: Placement) -> None:
    destination = placement.destination
    if placement.merges:
        databases.copy_table(placement.staged.main, placement.path)
        return
    for new, place in placement.moves:
        if not destination.is_on_disk:  # GDAL's own file systems have no move
            if new:
                upload(new, destination.beside(place.name))
            else:
                gdal.Unlink(destination.beside(place.name))
        elif new:
            move(new, place)
        else:
            patiently(place.unlink)


def _written_in_place(destination: Destination, write: Callable[[], str]) -> str:
    """A plain file is put back if that fails. A database looks after itself."""
    with destination.explaining():
        if not os.path.isfile(destination.path) or files.is_database(destination.path):
            return write()
        parts = map(Path, files.own_files(destination.path))
        with Stage(destination) as stage, stage.restoring(parts):
            return write()


def _forget_connections(source: str) -> None:
    """QGIS keeps a file open for a while after use, and would show its old features."""
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    QgsVectorLayer(source, "", "ogr", options).reload()
