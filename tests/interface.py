"""Describes what scripts and models depend on. release/*/interface.json is this, at each release.

It uses only released names, so that it runs on those versions too.
"""

import inspect
import json
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsProcessingParameterDefinition, QgsWkbTypes
from workbench import JOB_IDS, between, created, layer, offered, points, read, rows, run, wkt

from ordinal_paths import core
from ordinal_paths.provider import ALGORITHMS

RELEASES = Path(__file__).parent / "release"
LAND, HEIGHTS = str(RELEASES / "1.0.0" / "land.tif"), str(RELEASES / "1.1.0" / "heights.tif")
RULES = ["", "..30", "", 1, "Open", "", "", "30..", "", 5, "", "", "", "100", 15, "barrier", "", ""]
# The options that are neither a choice nor a switch.
AMOUNTS = ("GOOD_ENOUGH=45", "WIDTH=15", "MAX_BENDS=3", "MAX_GRADE=9", "Z_FACTOR=2", "BACKGROUND=7")
AMOUNTS += ("MAX_DETOUR=10", "MAX_TURN=90", "MIN_LEG=30", "WIDTH=12")
WITH_EVERY_OUTPUT = ("", "WIDTH=12")
ONLY_GOOD = ("STRAIGHTEN", "MAX_BENDS", "MAX_TURN", "MIN_LEG", "HAIRPIN", "MAX_DETOUR")
UP_TO_LENGTHS = 8  # fields
NEED_HEIGHTS = ("MAX_GRADE", "SLOPE_COST", "Z_FACTOR")


def released():
    """By version, the oldest first."""
    files = sorted(RELEASES.glob("*/interface.json"))
    return {file.parent.name: json.loads(file.read_text()) for file in files}


def record(version):
    """Writes a release's interface. Runs that an earlier release holds are not repeated."""
    earlier = [one["algorithms"] for name, one in released().items() if name != version]
    algorithms = {}
    for name in (algorithm.ID for algorithm in ALGORITHMS):
        described = definition(name)
        parameters = described["parameters"]
        known = {case for one in earlier if name in one for case in one[name]["runs"]}
        new = [case for case in cases(parameters) if case not in known]
        algorithms[name] = {**described, "runs": {c: outcome(name, c, parameters) for c in new}}
    algorithms.update({name: {**definition(name), "runs": {}} for name in JOB_IDS})
    text = _laid_out({"python": python_names(), "algorithms": algorithms})
    (RELEASES / version / "interface.json").write_text(f"{text}\n")


def _laid_out(value, depth=0, levels=4):
    """JSON with a line for each Python name, parameter and run."""
    if depth == levels or not isinstance(value, dict) or not value:
        return json.dumps(value)
    lines = [
        f"{' ' * (depth + 1)}{json.dumps(key)}: "
        + _laid_out(item, depth + 1, 2 if key == "python" else levels)
        for key, item in value.items()
    ]
    return "{{\n{}\n{}}}".format(",\n".join(lines), " " * depth)


def definition(name):
    algorithm, optional = created(name), QgsProcessingParameterDefinition.Flag.FlagOptional
    return {
        "parameters": {
            one.name(): {
                "type": one.type(),
                "default": one.defaultValue(),
                "optional": bool(one.flags() & optional),
                "choices": len(one.options()) if one.type() == "enum" else 0,
                "created": one.isDestination() and one.createByDefault(),
            }
            for one in algorithm.parameterDefinitions()
        },
        "outputs": {one.name(): one.type() for one in algorithm.outputDefinitions()},
    }


def cases(parameters):
    """The defaults, and then each choice and switch that differs from them, and each amount."""
    yield ""
    yield from (case for case in AMOUNTS if case.partition("=")[0] in parameters)
    for name, one in parameters.items():
        values = (False, True) if one["type"] == "boolean" else range(one["choices"])
        yield from (f"{name}={value:d}" for value in values if value != one["default"])


def outcome(name, case, parameters, settings=()):
    """The results of a run, with every output. `parameters` are those that it may be given.

    `settings` apply unless the case sets them.
    """
    given = {
        **between(),
        "LINES": layer(wkt("LineString", (2, 1), (9, 20), (21, 27)), name=["survey"]),
        "TRIALS": 2,
        "SIZE": 12,
        "ROWS": 12,
        "COLUMNS": 15,
        "PATCHES": 9,
        "SEED": 3,
        "LAYERS": [LAND],
        "TABLE": RULES,
    }
    if "PAIRING" in case:
        given = {
            "START": points((2, 1), (20, 3), (3, 25)),
            "END": points((21, 27), (12, 9), (1, 14)),
        }
        if case[-1] in "34":
            del given["END"]
    given.update(settings)
    if case:
        key, value = case.split("=")
        given[key] = bool(int(value)) if parameters[key]["type"] == "boolean" else int(value)
    if case.startswith(NEED_HEIGHTS):
        given["ELEVATION"] = HEIGHTS
    given = {key: value for key, value in given.items() if key in [*parameters, *settings]}
    for key, one in parameters.items():
        is_wanted = (
            "WIDTH" in case if key == "STRIPS" else key == "OUTPUT" or case in WITH_EVERY_OUTPUT
        )
        if one["type"] in ("sink", "rasterDestination") and is_wanted:
            given[key] = "TEMPORARY_OUTPUT"
    results = run(name, **offered(name, INPUT=LAND), **given)
    found = {key: _summary(value) for key, value in results.items() if key != "REPORT"}
    return exact_part(name, case, found)


def exact_part(name, case, results):
    """Names, types and exact optima. Lines that are only good, or that tie, are free to move."""
    if name == "alternativepaths" or case.startswith(ONLY_GOOD):
        return {
            key: {part: value[part] for part in ("geometry", "fields", "type") if part in value}
            for key, value in results.items()
            if isinstance(value, dict)
        }
    if name == "tradeoffpaths":  # any of several equally short paths is right
        for value in results.values():
            if isinstance(value, dict):
                value["last"] = value["last"][:UP_TO_LENGTHS]
    return results


def _summary(result):
    if isinstance(result, str):
        cells, dataset = read(result), gdal.Open(result)
        weights = np.arange(1, cells.size + 1).reshape(cells.shape)
        return {
            "type": cells.dtype.name,
            "grid": [*cells.shape, *dataset.GetGeoTransform()],
            "cells": [int(cells.count()), float((cells * weights).sum())],
        }
    if not hasattr(result, "fields"):
        return result
    found = rows(result)
    return {
        "geometry": QgsWkbTypes.displayString(result.wkbType()),
        "fields": " ".join(f"{one.name()}:{one.typeName()}" for one in result.fields()),
        "count": len(found),
        "last": [found[-1][name] for name in result.fields().names()],
    }


def python_names():
    described = {}
    for name in core.__all__:
        found = getattr(core, name)
        if inspect.isfunction(found) or name == "Progress":
            described[name] = {
                key: f"{one.kind.name} {_default(one.default)}"
                for key, one in inspect.signature(found).parameters.items()
            }
        elif name == "TieBreak":
            described[name] = {one.name: one.value for one in found}
        elif issubclass(found, Exception):
            described[name] = {base.__name__: "base" for base in found.__mro__}
        else:
            described[name] = {key: "attribute" for key in dir(found) if not key.startswith("_")}
    return described


def _default(value):
    if value is inspect.Parameter.empty:
        return "required"
    return float(value) if isinstance(value, (int, float)) else type(value).__name__
