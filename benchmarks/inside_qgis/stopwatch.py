"""A QGIS plugin that loads Ordinal Paths, and notes the CPU time of each stage of a path's run.

It is installed as the package `stopwatch`, and writes `stages.json` into the current folder.
"""

from __future__ import annotations

import importlib
import json
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

_seconds: dict[str, float] = defaultdict(float)  # by stage


class Stopwatch:
    def initProcessing(self) -> None:
        # QGIS's Processing plugin imports these too, so they are part of starting QGIS.
        importlib.import_module("numpy")
        importlib.import_module("osgeo.gdal")

        start = time.process_time()
        self._plugin = importlib.import_module("ordinal_paths").classFactory(None)
        self._plugin.initProcessing()
        _seconds["loading"] = time.process_time() - start

        from ordinal_paths.algorithms.framework.base import Algorithm
        from ordinal_paths.gis.routes.routing import PairSearch

        _time_method(Algorithm, "checkParameterValues", "opening")
        _time_method(Algorithm, "prepareAlgorithm", "opening")
        _time_method(Algorithm, "processAlgorithm", "processing")  # it includes the next two
        _time_method(PairSearch, "__init__", "reading")
        _time_method(PairSearch, "find_links", "searching")


def _time_method(owner: type, name: str, stage: str) -> None:
    """Makes every call of a method add its CPU time to a stage."""
    method = getattr(owner, name)

    def timed_method(*arguments: Any, **keywords: Any) -> Any:
        start = time.process_time()
        result = method(*arguments, **keywords)
        _seconds[stage] += time.process_time() - start
        Path("stages.json").write_text(json.dumps(_seconds))
        return result

    setattr(owner, name, timed_method)


def classFactory(iface: object) -> Stopwatch:
    return Stopwatch()
