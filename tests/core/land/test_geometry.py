"""The size of a cell on the ground."""

import numpy as np
import pytest

from ordinal_paths.core.land.geometry import GeographicCells, PlanarCells


def test_the_sides_of_a_planar_cell_are_its_height_and_width_everywhere():
    cells = PlanarCells(width=40, height=30, skew=0.2)
    assert cells.cell_sides().tolist() == [30, 40]
    assert cells.cell_sides([(0, 0), (5, 1), (9, 9)]).tolist() == [[30, 40]] * 3


def test_the_sides_of_a_degree_are_those_on_wgs_84():
    degrees = GeographicCells(first_latitude=60, latitude_step=-1, longitude_step=1)
    at_60_north, at_the_equator = degrees.cell_sides([(0, 0), (60, 7)])
    assert at_60_north == pytest.approx([111_412, 55_800], rel=1e-4)
    assert at_the_equator == pytest.approx([110_574, 111_320], rel=1e-4)
    assert np.array_equal(degrees.from_row(60).cell_sides(), at_the_equator)
