"""How values are named, grouped and written."""

import numpy as np
import pytest

from ordinal_paths.core.land.land import Land
from ordinal_paths.core.measures.metrics import Profile
from ordinal_paths.core.reports.classes import LegendClasses, class_label
from ordinal_paths.core.reports.colours import MODEL_COLOURS, land_colours, option_colour
from ordinal_paths.core.reports.units import Area, Length, format_with_unit

NOISE = np.random.default_rng(1).random((30, 30))


def classes_along_the_first_row(values):
    """The legend's classes for a route along the first row, and that route's profile."""
    profile = Profile.of_pieces(values[0], np.ones(values.shape[1]))
    return LegendClasses.choose(Land.from_array(values), [profile], {}, False), profile


@pytest.mark.parametrize(
    ("value", "label"),
    [(4, "4 Wood"), (2100.0, "2100"), (np.float32(0.1).item(), "0.1 Low"), (5, "5: 10 - 20 m")],
)
def test_a_label_is_the_value_and_its_name(value, label):
    assert class_label(value, {4.0: "Wood", 0.1: "Low", 5: "10 - 20 m"}) == label


@pytest.mark.parametrize(
    "values",
    [
        NOISE,
        NOISE.astype(np.float32) - 0.5,
        np.where(NOISE[0, 0] == NOISE, 1e9, NOISE),
        np.where(NOISE[0, 0] == NOISE, -3.4e38, NOISE).astype(np.float32),
        np.exp(20 * NOISE),
        1e6 + NOISE / 1000,
        (NOISE * 255.9).astype(np.uint8),
        (NOISE * 25).astype(np.int16),
    ],
)
def test_many_values_are_grouped_into_a_few_ranges_that_the_route_fills(values):
    classes, profile = classes_along_the_first_row(values)
    assert len(set(classes.labels)) == len(classes.labels) <= 16
    assert np.count_nonzero(classes.length_by_class(profile)) >= 5
    assert classes.length_by_class(profile).sum() == 30


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        (np.array([[0.3, 0.1 + 0.2, 2 / 3]]), ["0.3", "0.30000000000000004", "0.66667"]),
        (np.float32([[5, 1000.01, 1000.02]]), ["5", "1000.01", "1000.02"]),
    ],
)
def test_values_that_round_alike_get_labels_of_their_own(values, labels):
    classes, _ = classes_along_the_first_row(values)
    assert classes.labels == labels
    assert LegendClasses.for_background(Land.from_array(values), {}, False).labels == labels


def test_a_range_holds_what_its_label_says():
    whole, _ = classes_along_the_first_row(np.arange(100)[None])
    labels = [whole.labels[index] for index in whole.classify([9, 10, 19, 99])]
    assert labels == ["Under 10", "10 to 19", "10 to 19", "90 or more"]
    values = (np.arange(100) / 100).astype(np.float32)[None]
    real, _ = classes_along_the_first_row(values)
    assert real.labels[real.classify(values[0, 70])] == "0.7 to 0.8"


def test_a_class_that_only_a_route_meets_in_a_large_raster_is_kept():
    values = np.ones((2, 5000), np.uint8)
    values[0, 1] = 7
    assert classes_along_the_first_row(values)[0].labels == ["1", "7"]


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (Length(30.0000001), "meters", "30 m"),
        (Length(27158.8), "meters", "27.2 km"),
        (Length(4_321_987), "meters", "4,322 km"),
        (Length(7920), "feet", "1.5 mi"),
        (Length(12345.6), "map units", "12,346 map units"),
        (Area(2200), "meters", "0.22 ha"),
        (Area(40), "meters", "40 m²"),
        (Area(87120), "feet", "2 acres"),
        (9783.59523, "meters", "9,784"),
        (9999.7, "meters", "10,000"),
    ],
)
def test_figures_are_rounded_for_reading(value, unit, text):
    assert format_with_unit(value, unit).replace("\N{NO-BREAK SPACE}", " ") == text


def test_worse_land_is_darker_in_grey_and_no_two_routes_share_a_colour():
    assert (np.diff(land_colours(20) @ (0.299, 0.587, 0.114)) < 0).all()
    assert len({*map(option_colour, range(100)), *MODEL_COLOURS.values()}) == 103
