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
ADDRESSES = ("email", "repository", "tracker", "homepage")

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
    """Write the ZIP into a folder, with these addresses added to the plugin's metadata."""
    metadata = configparser.ConfigParser()
    metadata.optionxform = str  # type: ignore[assignment,method-assign]
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    for key, address in (addresses or {}).items():
        metadata["general"][key] = address.replace("%", "%%")
    text = io.StringIO()
    metadata.write(text, space_around_delimiters=False)

    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{PACKAGE}-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(file for pattern in _SHIPPED for file in ROOT.glob(pattern)):
            inside = PACKAGE / file.relative_to(ROOT)
            archive.write(file, inside)
            if file.suffix == ".md":
                page = manual.page(
                    file.read_text("utf-8"), "" if file.parent == ROOT else "../README.html"
                )
                archive.writestr(zipfile.ZipInfo.from_file(file, inside.with_suffix(".html")), page)
        entry = zipfile.ZipInfo.from_file(ROOT / "metadata.txt", f"{PACKAGE}/metadata.txt")
        archive.writestr(entry, text.getvalue())
    return target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for key in ADDRESSES:
        parser.add_argument(f"--{key}", default="")
    addresses = {key: value for key, value in vars(parser.parse_args()).items() if value}
    print(build_zip(ROOT / "dist", addresses).relative_to(ROOT))
    if missing := [f"{key.upper()}=..." for key in ADDRESSES if key not in addresses]:
        print(f"It installs as it is. To publish it, give: make zip {' '.join(missing)}")


if __name__ == "__main__":
    main()
