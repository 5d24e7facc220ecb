"""`make example`: runs the three models through `qgis_process`, and prints their metrics."""

from __future__ import annotations

import json
from pathlib import Path

from ..core.reports.page import format_value
from ..scripts.scratch_profile import profile_with_plugin

HERE = Path(__file__).parent
RESULTS = HERE.parent / "build" / "example"
RUNS = {
    "minisumcostpath": "cost.tif",
    "minimaxcostpath": "cost.tif",
    "maximinsuitabilitypath": "habitat.tif",
}


def main() -> None:
    RESULTS.mkdir(parents=True, exist_ok=True)
    columns = []
    with profile_with_plugin() as profile:
        for algorithm, raster in RUNS.items():
            output = RESULTS / f"{algorithm}.geojson"
            parameters = {"INPUT": HERE / raster, "START": HERE / "sites.geojson", "OUTPUT": output}
            profile.run(f"ordinalpaths:{algorithm}", parameters)
            (feature,) = json.loads(output.read_text())["features"]
            columns.append({"raster": raster, **feature["properties"]})
    for name in columns[0]:
        if not name.endswith("_id"):
            print(
                f"{name:<12}" + "".join(f"{format_value(column[name]):>14}" for column in columns)
            )
    print(f"\nThe paths are in {RESULTS}.")


if __name__ == "__main__":
    main()
