"""Describes what scripts and models depend on, as release/*/interface.json records it."""

import inspect
import json
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsProcessingParameterDefinition, QgsWkbTypes
from workbench import (
    JOB_IDS,
    between,
    created,
    layer,
    offered,
    points,
    read,
    rows,
    run,
    wkt,
    working_copy,
)

from ordinal_paths import core
from ordinal_paths.provider import ALGORITHMS

RELEASES = Path(__file__).parent / "release"
LAND = str(working_copy(RELEASES / "1.0.0") / "land.tif")
HEIGHTS = str(working_copy(RELEASES / "1.1.0") / "heights.tif")
# The cells of a typed table of rules, row after row.
RULES = [
    *("", "..30", "", 1, "Open", ""),
    *("", "30..", "", 5, "", ""),
    *("", "100", 15, "barrier", "", ""),
]

# A case is one run of an algorithm: "" with its defaults, or else "NAME=number" with one changed.
# These are the cases for the options that are neither a choice nor a switch.
AMOUNTS = (
    "GOOD_ENOUGH=45",
    "WIDTH=15",
    "MAX_BENDS=3",
    "MAX_GRADE=9",
    "Z_FACTOR=2",
    "BACKGROUND=7",
    "MAX_DETOUR=10",
    "MAX_TURN=90",
    "MIN_LEG=30",
    "WIDTH=12",
)
CASES_WITH_EVERY_OUTPUT = ("", "WIDTH=12")
CASES_WITH_NO_ENDS = ("PAIRING=3", "PAIRING=4")
# With these options a line is only good, and not proven best, so a later release may move it.
ONLY_GOOD = ("STRAIGHTEN", "MAX_BENDS", "MAX_TURN", "MIN_LEG", "HAIRPIN", "MAX_DETOUR")
NEED_HEIGHTS = ("MAX_GRADE", "SLOPE_COST", "Z_FACTOR")
# How many of a trade-off path's fields are the same for all equally short paths.
FIELDS_UP_TO_LENGTHS = 8
# The depths in interface.json at which a value goes on one line: a name, or a parameter or run.
LINE_DEPTHS = {"python": 2, "algorithms": 4}


def released():
    """The recorded interface of each release, by version, the oldest first."""
    files = sorted(RELEASES.glob("*/interface.json"))
    return {file.parent.name: json.loads(file.read_text()) for file in files}


def record(version):
    """Writes a release's interface. Runs that an earlier release holds are not repeated."""
    algorithms = {}
    for algorithm in ALGORITHMS:
        name = algorithm.ID
        described = definition(name)
        parameters = described["parameters"]
        recorded = _cases_of_other_releases(name, version)
        new_cases = [case for case in _cases(parameters) if case not in recorded]
        if name in JOB_IDS:  # whose results rest on choices that a later release may improve
            new_cases = []
        runs = {case: outcome(name, case, parameters) for case in new_cases}
        algorithms[name] = {**described, "runs": runs}
    text = _as_json({"python": python_names(), "algorithms": algorithms})
    (RELEASES / version / "interface.json").write_text(f"{text}\n")


def _cases_of_other_releases(name, version):
    cases = set()
    for other_version, release in released().items():
        if other_version != version and name in release["algorithms"]:
            cases.update(release["algorithms"][name]["runs"])
    return cases


def _as_json(value, depth=0, line_depth=None):
    """JSON with a line for each Python name, parameter and run, so that changes are easy to see."""
    if depth == line_depth or not isinstance(value, dict) or not value:
        return json.dumps(value)
    indent = " " * depth
    lines = []
    for key, item in value.items():
        item_text = _as_json(item, depth + 1, line_depth or LINE_DEPTHS[key])
        lines.append(f"{indent} {json.dumps(key)}: {item_text}")
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def definition(name):
    """An algorithm's parameters and outputs, as far as scripts and models depend on them."""
    algorithm = created(name)
    return {
        "parameters": {
            parameter.name(): _describe_parameter(parameter)
            for parameter in algorithm.parameterDefinitions()
        },
        "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
    }


def _describe_parameter(parameter):
    return {
        "type": parameter.type(),
        "default": parameter.defaultValue(),
        "optional": bool(parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional),
        "choices": len(parameter.options()) if parameter.type() == "enum" else 0,
        "created": parameter.isDestination() and parameter.createByDefault(),
    }


def _cases(parameters):
    """The defaults, each amount, and then each choice and switch that differs from its default."""
    yield ""
    for case in AMOUNTS:
        if case.partition("=")[0] in parameters:
            yield case
    for name, parameter in parameters.items():
        if name == "SCHEME":  # its ranks are suggestions, which a later release may improve
            continue
        is_switch = parameter["type"] == "boolean"
        values = (False, True) if is_switch else range(parameter["choices"])
        for value in values:
            if value != parameter["default"]:
                yield f"{name}={value:d}"


def outcome(name, case, parameters, settings=()):
    """Runs a case of an algorithm, and sums up those of its results that must never change.

    Args:
        parameters: Those that the run may be given, as `definition` describes them.
        settings: Values that apply unless the case sets them, even if `parameters` lacks them.
    """
    inputs = _base_inputs(case)
    inputs.update(settings)
    if case:
        key, number = case.split("=")
        is_switch = parameters[key]["type"] == "boolean"
        inputs[key] = bool(int(number)) if is_switch else int(number)
    if case.startswith(NEED_HEIGHTS):
        inputs["ELEVATION"] = HEIGHTS
    inputs = {key: value for key, value in inputs.items() if key in parameters or key in settings}
    for key, parameter in parameters.items():
        if parameter["type"] in ("sink", "rasterDestination") and _wants_output(case, key):
            inputs[key] = "TEMPORARY_OUTPUT"
    results = run(name, **offered(name, INPUT=LAND), **inputs)
    summaries = {key: _summary(value) for key, value in results.items() if key != "REPORT"}
    return _exact_part(name, case, summaries)


def _base_inputs(case):
    """Small inputs for all the algorithms together. Each is given those that it takes."""
    if "PAIRING" in case:
        sites = {"START": points((2, 1), (20, 3), (3, 25))}
        if case not in CASES_WITH_NO_ENDS:
            sites["END"] = points((21, 27), (12, 9), (1, 14))
        return sites
    return {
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


def _wants_output(case, key):
    if key == "STRIPS":
        return "WIDTH" in case
    return key == "OUTPUT" or case in CASES_WITH_EVERY_OUTPUT


def _exact_part(name, case, summaries):
    """Names, types and exact optima. Lines that are only good, or that tie, are free to move."""
    layers = {key: summary for key, summary in summaries.items() if isinstance(summary, dict)}
    if name == "alternativepaths" or case.startswith(ONLY_GOOD):
        return {key: _schema(summary) for key, summary in layers.items()}
    if name == "tradeoffpaths":  # any of several equally short paths is right
        for summary in layers.values():
            summary["last"] = summary["last"][:FIELDS_UP_TO_LENGTHS]
    return summaries


def _schema(summary):
    return {part: summary[part] for part in ("geometry", "fields", "type") if part in summary}


def _summary(result):
    """A number as it is, or a few facts about a raster's file or a vector layer."""
    if isinstance(result, str):
        return _raster_summary(result)
    if hasattr(result, "fields"):
        return _layer_summary(result)
    return result


def _raster_summary(path):
    cells = read(path)
    # Each place has a weight of its own, so that the sum changes if values move.
    weights = np.arange(1, cells.size + 1).reshape(cells.shape)
    return {
        "type": cells.dtype.name,
        "grid": [*cells.shape, *gdal.Open(path).GetGeoTransform()],
        "cells": [int(cells.count()), float((cells * weights).sum())],
    }


def _layer_summary(vector_layer):
    fields = vector_layer.fields()
    features = rows(vector_layer)
    return {
        "geometry": QgsWkbTypes.displayString(vector_layer.wkbType()),
        "fields": " ".join(f"{field.name()}:{field.typeName()}" for field in fields),
        "count": len(features),
        "last": [features[-1][name] for name in fields.names()],
    }


def python_names():
    """What callers depend on in each public name of `core`."""
    return {name: _describe_python_name(name) for name in core.__all__}


def _describe_python_name(name):
    member = getattr(core, name)
    if inspect.isfunction(member) or name == "Progress":
        return {
            key: f"{parameter.kind.name} {_describe_default(parameter.default)}"
            for key, parameter in inspect.signature(member).parameters.items()
        }
    if name == "TieBreak":
        return {choice.name: choice.value for choice in member}
    if issubclass(member, Exception):
        return {base.__name__: "base" for base in member.__mro__}
    return {key: "attribute" for key in dir(member) if not key.startswith("_")}


def _describe_default(value):
    if value is inspect.Parameter.empty:
        return "required"
    if isinstance(value, (int, float)):
        return float(value)
    return type(value).__name__
