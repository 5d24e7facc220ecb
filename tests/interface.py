"""Describes what scripts and models depend on. release/interface.json is this, at version 1.0.0.

It uses only released names, so that it runs on that version too.
"""

import inspect
import json
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsProcessingParameterDefinition, QgsWkbTypes
from workbench import between, created, layer, points, read, rows, run, wkt

from ordinal_paths import core

SAVED = Path(__file__).parent / "release" / "saved"
LAND = str(SAVED / "land.tif")


def released():
    return json.loads(SAVED.with_name("interface.json").read_text())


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
    """The defaults, and then each choice and switch that differs from them."""
    yield ""
    for name, one in parameters.items():
        values = (False, True) if one["type"] == "boolean" else range(one["choices"])
        yield from (f"{name}={value:d}" for value in values if value != one["default"])


def outcome(name, case, parameters):
    """The results of a run, with every output. `parameters` are those that it may be given."""
    given = {
        **between(),
        "LINES": layer(wkt("LineString", (2, 1), (9, 20), (21, 27)), name=["survey"]),
        "TRIALS": 2,
        "SIZE": 12,
        "ROWS": 12,
        "COLUMNS": 15,
        "PATCHES": 9,
        "SEED": 3,
    }
    if "PAIRING" in case:
        given = {
            "START": points((2, 1), (20, 3), (3, 25)),
            "END": points((21, 27), (12, 9), (1, 14)),
        }
        if case[-1] in "34":
            del given["END"]
    if case:
        key, value = case.split("=")
        given[key] = bool(int(value)) if parameters[key]["type"] == "boolean" else int(value)
    given = {key: value for key, value in given.items() if key in parameters}
    for key, one in parameters.items():
        if one["type"] in ("sink", "rasterDestination") and (key == "OUTPUT" or not case):
            given[key] = "TEMPORARY_OUTPUT"
    results = run(name, LAND, **given)
    return {key: _summary(value) for key, value in results.items() if key != "REPORT"}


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
