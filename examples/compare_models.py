"""`make example`: runs the three models through `qgis_process`, and prints their metrics."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ..core.reports.page import format_value
from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin

HERE = Path(__file__).parent
RESULTS = HERE.parent / "build" / "example"
RASTER_OF_ALGORITHM = {
    "minisumcostpath": "cost.tif",
    "minimaxcostpath": "cost.tif",
    "maximinsuitabilitypath": "habitat.tif",
}


def main() -> None:
    RESULTS.mkdir(parents=True, exist_ok=True)
    with profile_with_plugin() as profile:
        paths = [find_path(profile, algorithm) for algorithm in RASTER_OF_ALGORITHM]
    for field in paths[0]:
        if not field.endswith("_id"):
            values = "".join(f"{format_value(path[field]):>14}" for path in paths)
            print(f"{field:<12}{values}")
    print(f"\nThe paths are in {RESULTS}.")


def find_path(profile: ScratchProfile, algorithm: str) -> dict[str, Any]:
    """Saves the path between the sample's two sites, and returns its raster's name and fields."""
    raster = RASTER_OF_ALGORITHM[algorithm]
    output = RESULTS / f"{algorithm}.geojson"
    parameters = {"INPUT": HERE / raster, "START": HERE / "sites.geojson", "OUTPUT": output}
    profile.run(f"ordinalpaths:{algorithm}", parameters)
    (feature,) = json.loads(output.read_text())["features"]
    return {"raster": raster, **feature["properties"]}


if __name__ == "__main__":
    main()
