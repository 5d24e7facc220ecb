"""Numbers as people type them, and sizes that nobody can mean."""

import numpy as np
import pytest
from qgis.core import QgsProcessingContext, QgsProperty
from workbench import (
    MINISUM,
    at,
    between,
    created,
    error,
    every_algorithm,
    offered,
    points,
    raster,
    run,
)


@pytest.mark.parametrize("limit", ["2,5", " 2.5 ", QgsProperty.fromValue("2,5")])
def test_a_decimal_comma_in_an_optional_number(limit):
    source = raster(np.float32([[1, 2.5, 1, 2.6]]))
    ends = between((0, 0), (0, 2))
    assert run(MINISUM, source, LIMIT=limit, **ends)["MAX_VALUE"] == 2.5
    assert "than the limit" in error(MINISUM, source, LIMIT=limit, **between((0, 0), (0, 3)))


def test_a_decimal_comma_in_a_number_with_a_default():
    ends = between((0, 0), (0, 30.25))
    assert "snapped 12.5" in run(MINISUM, raster(), SNAP="12,5", **ends).log.warnings
    assert "outside" in error(MINISUM, raster(), SNAP="12,4", **ends)


@every_algorithm
def test_qgis_lets_a_decimal_comma_into_every_number(name):
    algorithm = created(name)
    for parameter in algorithm.parameterDefinitions():
        if parameter.type() in ("number", "distance"):
            assert parameter.checkValueIsAcceptable("2,5", QgsProcessingContext())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("LIMIT", "1,000"),
        ("LIMIT", "high"),
        ("SNAP", "30 m"),
        ("BAND", "second"),
        ("START_POINT", "500015,5,4999975,5"),
        ("EXTENT", "500000,5,500300,5,4999000,5,5000000,5"),
    ],
)
def test_what_cannot_be_read_is_quoted(name, text):
    assert f'({name}): "{text}"' in error(MINISUM, raster(), **{**between(), name: text})


@pytest.mark.parametrize(
    ("algorithm", "name", "limit"),
    [
        ("scalesensitivity", "TRIALS", "10,000"),
        ("runexperiment", "TRIALS", "100,000"),
        ("runexperiment", "SIZE", "46,340"),
        ("randomlandscape", "ROWS", "1,000,000"),
        ("randomlandscape", "COLUMNS", "1,000,000"),
        ("randomlandscape", "PATCHES", "1,000,000"),
        ("randomlandscape", "CLASSES", "1,000,000"),
    ],
)
def test_absurd_sizes(algorithm, name, limit):
    given = offered(algorithm, INPUT=raster(), **between())
    message = error(algorithm, **given, **{name: 2**31 - 1})
    assert f"({name}) is 2147483647. It can be at most {limit}." in message


def test_a_number_below_its_range():
    message = error(MINISUM, raster(), SNAP="-1,5", START_POINT=at((0, 0)))
    assert "(SNAP) is -1.5. It must be at least 0" in message


def test_too_many_trials_for_the_pairs():
    sites = points(*np.ndindex(10, 10))
    message = error("scalesensitivity", raster(), START=sites, TRIALS=1000)
    assert 'the limit is 100,000. Lower "Trials" (TRIALS) to 20' in message
