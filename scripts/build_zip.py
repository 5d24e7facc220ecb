"""Builds the ZIP that QGIS installs. Needs only the standard library."""

from __future__ import annotations

import argparse
import configparser
import io
import zipfile
from pathlib import Path

if __package__:
    from . import manual
else:  # run as a file
    import manual  # type: ignore[import-not-found,no-redef]

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "ordinal_paths"
_METADATA = ROOT / "metadata.txt"
# The official plugin repository wants these in the metadata.
_ADDRESSES = ("email", "repository", "tracker", "homepage")

# The files that go in as they are. Each page of Markdown also goes in as HTML.
_SHIPPED = (
    "*.py",
    "CITATION.cff",
    "LICENSE",
    "README.md",
    "algorithms/**/*.py",
    "core/**/*.py",
    "docs/**/*.md",
    "docs/**/*.png",
    "examples/*.csv",
    "examples/*.geojson",
    "examples/*.model3",
    "examples/*.qml",
    "examples/*.tif",
    "gis/**/*.py",
    "i18n/*.qm",
    "icons/*.svg",
)


def build_zip(folder: Path, addresses: dict[str, str] | None = None) -> Path:
    """Writes the ZIP into a folder, with these addresses added to the plugin's metadata."""
    metadata = _read_metadata()
    for key, address in (addresses or {}).items():
        metadata["general"][key] = address.replace("%", "%%")  # or it would begin a reference
    metadata_text = io.StringIO()
    metadata.write(metadata_text, space_around_delimiters=False)

    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{PACKAGE}-{metadata['general']['version']}.zip"
    files = sorted(file for pattern in _SHIPPED for file in ROOT.glob(pattern))
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, _name_in_zip(file))
            if file.suffix == ".md":
                _add_html_page(archive, file)
        entry = zipfile.ZipInfo.from_file(_METADATA, _name_in_zip(_METADATA))
        archive.writestr(entry, metadata_text.getvalue())
    return target


def _read_metadata() -> configparser.ConfigParser:
    metadata = configparser.ConfigParser()
    metadata.optionxform = str  # type: ignore[assignment,method-assign]  # keeps the keys' case
    metadata.read(_METADATA, encoding="utf-8")
    return metadata


def _name_in_zip(file: Path) -> Path:
    return PACKAGE / file.relative_to(ROOT)


def _add_html_page(archive: zipfile.ZipFile, markdown_file: Path) -> None:
    is_first_page = markdown_file.parent == ROOT
    home = "" if is_first_page else "../README.html"
    html = manual.html_page(markdown_file.read_text("utf-8"), home)
    name = _name_in_zip(markdown_file).with_suffix(".html")
    archive.writestr(zipfile.ZipInfo.from_file(markdown_file, name), html)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for key in _ADDRESSES:
        parser.add_argument(f"--{key}", default="")
    arguments = vars(parser.parse_args())
    addresses = {key: address for key, address in arguments.items() if address}
    print(build_zip(ROOT / "dist", addresses).relative_to(ROOT))
    missing = [f"{key.upper()}=..." for key in _ADDRESSES if key not in addresses]
    if missing:
        print(f"It installs as it is. To publish it, give: make zip {' '.join(missing)}")


if __name__ == "__main__":
    main()
