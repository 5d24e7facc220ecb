"""Takes a run's outputs from their staging folders to their places: all of them, or none."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Callable

from osgeo import gdal
from qgis.core import QgsVectorLayer

from ...core.progress import NO_PROGRESS, Progress
from ..common import files
from ..common.files import InputFile
from ..common.text import tr
from . import databases
from .destinations import Destination
from .placement import Placement, Staged, check_table, placement_of
from .staging import Stage, upload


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
        if destination.is_on_disk:
            with destination.explaining(), Stage(destination):
                if os.path.isfile(path):
                    Path(path).open("r+b").close()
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
        # If a step fails, leaving this block undoes those before it, as far as that can be done.
        with ExitStack() as undo:
            for number, (stage, placement) in enumerate(self._staged):
                if placement.destination.is_on_disk and not placement.merges:
                    undo.enter_context(placement.destination.explaining())
                    self._staged[number] = stage, self._move(stage, placement, undo)
            placements = [placement for _, placement in self._staged]
            results = {one.destination.parameter: one.result for one in placements}
            for placement in placements:
                if not placement.destination.is_on_disk and not placement.merges:
                    _upload(placement)
            for destination, write in self._in_place:
                undo.enter_context(destination.explaining())
                if os.path.isfile(destination.path) and not files.is_database(destination.path):
                    stage = self._folders.enter_context(Stage(destination))
                    parts = files.side_files(destination.path)
                    undo.enter_context(stage.restoring(map(Path, parts)))
                results[destination.parameter] = write()
                if not destination.is_temporary_layer:
                    progress = NO_PROGRESS  # too late to cancel
            _merge([one for one in placements if one.merges], progress.silent())
        for placement in placements:
            if placement.staged.table and placement.replaces:
                _forget_connections(placement.result)
        return results

    def _move(self, stage: Stage, placement: Placement, undo: ExitStack) -> Placement:
        """Runs side by side may each bring a table to one new database. The later ones join it."""
        is_table = bool(placement.destination.table)
        if is_table and files.is_database(placement.path) and not placement.replaces:
            if undo.enter_context(stage.created(placement.staged.main, Path(placement.path))):
                return placement
            placement = placement_of(placement.destination, placement.staged, self._inputs, [])
            if not placement.merges:
                raise placement.destination.refusal(
                    tr("another run is writing it"), tr("Run again when that has ended.")
                )
            return placement
        undo.enter_context(stage.moved(placement.moves))
        return placement


def _merge(placements: Sequence[Placement], progress: Progress) -> None:
    """One transaction for each database. None is committed until all tables are copied."""
    transactions: dict[str, databases.Transaction] = {}
    with ExitStack() as stack:
        for placement in placements:
            stack.enter_context(placement.destination.explaining())
            key = os.path.normcase(os.path.realpath(placement.path))
            if key not in transactions:
                transactions[key] = stack.enter_context(databases.transaction(placement.path))
            transactions[key].copy(placement.staged.main, progress)


def _upload(placement: Placement) -> None:
    """GDAL's own file systems have no move."""
    with placement.destination.explaining():
        for new, file in placement.moves:
            if new:
                upload(new, placement.destination.beside(file.name))
            else:
                gdal.Unlink(placement.destination.beside(file.name))


def _forget_connections(source: str) -> None:
    """QGIS keeps a file open for a while after use, and would show its old features."""
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    QgsVectorLayer(source, "", "ogr", options).reload()
