"""Plans how the files of a new dataset replace those of an old one.

Many formats consist of several files. Those of the old dataset that the new one lacks must go, or
they would misdescribe it. But a side file may also belong to another layer of the same name, as
farm.prj does to both farm.shp and farm.asc, and then it must stay as it is.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal, osr

from ..common import files
from ..common.files import InputFile
from ..common.text import tr
from .destinations import Destination
from .overwrite_checks import check_replaceable, is_same_file, overwrite_error
from .styles import is_own_style

# Side files that GDAL may not list. These endings follow the whole name, as in a.tif.aux.xml.
_ADDED_ENDINGS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")
# These take the place of the main file's extension, as in a.qix.
_SIDE_EXTENSIONS = {".shp": (".qix", ".sbn", ".sbx"), ".csv": (".csvt",), ".gml": (".gfs",)}
# Side files that layers of several formats use.
_SHARED_EXTENSIONS = (".prj", ".cpg", ".qml")
# These take their CRS from any .prj of the same name, even one that appears later.
_PRJ_READERS = (".shp", ".asc", ".bil", ".bip", ".bsq", ".flt", ".sdat")


class FileMove(NamedTuple):
    """One step in replacing a dataset."""

    source: Path | None  # a staged file, or None if the target is only to be deleted
    target: Path


def plan_moves(
    destination: Destination, staged_main: Path, is_vector: bool, protected: Sequence[InputFile]
) -> list[FileMove]:
    """The steps that put a staged dataset in place. Nothing is moved yet.

    Args:
        destination: Where the dataset is to go.
        staged_main: The file that opens it, in a folder that holds nothing else but its side files.
        is_vector: Whether it holds features.
        protected: The files of inputs and of other outputs.

    Returns:
        The deletions, then the side files, and last the main file, so that a new main file never
        lacks its side files.

    Raises:
        PathError: If a file belongs to something else, or cannot be replaced.
    """
    main = Path(destination.sibling_path(staged_main.name))
    staged_files = sorted(staged_main.parent.iterdir(), key=lambda file: file == staged_main)
    sources = {main.with_name(file.name): file for file in staged_files}  # by target
    style = main.with_suffix(".qml")
    if style.exists() and not is_own_style(style):  # one that the user saved stays
        sources.pop(style, None)

    targets = []
    for old_file in _old_files(destination, main, is_vector):
        if not any(is_same_file(old_file, target) for target in sources):
            targets.append(old_file)
    targets += sources
    claims = [*protected, *_files_of_namesakes(main, targets)]

    moves = []
    for target in targets:
        source = sources.get(target)
        owner = _owner_of(target, claims)
        if owner is None:
            check_replaceable(destination, target)
            moves.append(FileMove(source, target))
        elif source is not None and not _is_equivalent_prj(source, target):
            raise overwrite_error(destination, target, owner)
    _check_no_unrelated_file(destination, main, moves)
    return moves


def _old_files(destination: Destination, main: Path, is_vector: bool) -> list[Path]:
    """The files that exist now and are part of a dataset whose main file is `main`."""
    candidates = [main.with_name(Path(file).name) for file in files.own_files(str(main))]
    candidates += [Path(f"{main}{ending}") for ending in _ADDED_ENDINGS]
    # The style that this plugin saved with an old raster would misdescribe a new one.
    style = main.with_suffix(".qml")
    if not is_vector and main.exists() and is_own_style(style):
        candidates.append(style)
    for extension in _SIDE_EXTENSIONS.get(main.suffix.lower(), ()):
        candidates.append(main.with_suffix(extension))
    # GDAL is asked, since the files may be in one of its virtual file systems.
    distinct = dict.fromkeys(candidates)
    return [file for file in distinct if gdal.VSIStatL(destination.sibling_path(file.name))]


def _files_of_namesakes(main: Path, own_files: Sequence[Path]) -> list[InputFile]:
    """The files of other layers whose names differ from `main` only by the extension."""
    if len(own_files) == 1 or not main.parent.is_dir():  # there is no side file to share
        return []
    own_names = {file.name.lower() for file in own_files}
    claims = []
    for namesake in main.parent.iterdir():
        if namesake.stem.lower() != main.stem.lower() or namesake.name.lower() in own_names:
            continue
        its_files = files.gdal_file_list(str(namesake)) if namesake.is_file() else []
        is_view_of_main = any(is_same_file(file, main) for file in its_files)  # such as a VRT
        if its_files and not is_view_of_main:
            owner = Path(its_files[0]).name
            claims += [InputFile(owner, file) for file in its_files]
    return claims


def _owner_of(file: Path, claims: Sequence[InputFile]) -> str | None:
    """Who reads a file, or would read it as their .prj if it were there; None if nobody does."""
    for claim in claims:
        if is_same_file(file, claim.path):
            return claim.owner
        reads_prj = claim.path.lower().endswith(_PRJ_READERS)
        if reads_prj and is_same_file(file, Path(claim.path).with_suffix(".prj")):
            return claim.owner
    return None


def _is_equivalent_prj(new: Path, old: Path) -> bool:
    """Whether both are .prj files of one CRS, so that the old one can serve the new dataset."""
    if new.suffix != ".prj" or not old.is_file():
        return False
    try:
        return bool(_read_prj(new).IsSame(_read_prj(old)))
    except RuntimeError:
        return False


def _read_prj(file: Path) -> osr.SpatialReference:
    crs = osr.SpatialReference()
    crs.ImportFromESRI(file.read_text("latin-1").splitlines())
    return crs


def _check_no_unrelated_file(
    destination: Destination, main: Path, moves: Sequence[FileMove]
) -> None:
    """Refuse to overwrite a user's file that merely has a side file's name, such as survey.dat.

    Several side files with no main one are the remains of a dataset. One alone is the user's own.
    """
    targets = [move.target for move in moves]
    existing = [file for file in targets if file.exists() and file.suffix not in _SHARED_EXTENSIONS]
    if len(existing) == 1 and not existing[0].name.startswith(main.name):
        raise destination.write_error(
            tr("it would overwrite {}", existing[0]),
            tr("Choose another name, or move that file away."),
        )
