"""The elevation profile of a line: its heights, its climb and descent, and its steepest grade."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..land.land import Land
from ..land.legs import NEAR_CENTRE, SLIVER, Legs

# A vertex at which a line turns by fewer degrees than this is no bend.
_LEAST_BEND = 0.5


class ElevationProfile(NamedTuple):
    """Heights at points along a line."""

    distances: np.ndarray  # of each point from the line's start, in the land's unit
    heights: np.ndarray  # in metres; NaN where unknown, and at a point between two parts
    max_grade: float = 0.0  # from one point to the next, up or down, in percent

    @classmethod
    def along(cls, parts: Sequence[np.ndarray], land: Land, is_graded: bool) -> ElevationProfile:
        """Samples the heights along a line.

        Args:
            parts: The (n, 2) positions of the vertices of each of its parts.
            land: Land with heights.
            is_graded: Whether the line is built at an even grade from vertex to vertex, so that
                only those count. If not, it follows the finest ground that is known.
        """
        relief = land.known_relief
        spacings: list[ArrayLike] = []  # the length to each point from the one before
        heights: list[ArrayLike] = []
        steepest = 0.0
        for part in parts:
            legs = Legs.of_lines(land, part if is_graded else _sample_points(land, part))
            points = np.concatenate([legs.tails[:1], legs.heads])
            part_heights = relief.at(points) if is_graded else relief.ground_at(points)
            # A point with no height follows each part, so that nothing is climbed between two.
            spacings += [[0.0], legs.lengths, [0.0]]
            heights += [part_heights, [np.nan]]
            runs = np.where(legs.lengths > 0, legs.lengths * relief.metres_per_unit, np.nan)
            grades = abs(np.diff(part_heights)) / runs
            steepest = float(np.fmax.reduce(grades, initial=steepest))
        distances = np.hstack(spacings).cumsum()
        return cls(distances[:-1], np.hstack(heights)[:-1], 100 * steepest)

    @property
    def climb(self) -> float:
        """The sum of all rises, in metres."""
        return float(np.nansum(np.diff(self.heights).clip(min=0)))

    @property
    def descent(self) -> float:
        """The sum of all falls, in metres, as a positive number."""
        return float(np.nansum((-np.diff(self.heights)).clip(min=0)))


def _sample_points(land: Land, line: np.ndarray) -> np.ndarray:
    """The positions at which to sample the ground under a line.

    They are its ends, its bends, and where it crosses a row or column of the finest cell centres.
    Other vertices are left out, so that densifying a line does not change its profile.
    """
    is_new_vertex = np.append(True, np.diff(line, axis=0).any(axis=1))
    legs = Legs.of_lines(land, line[is_new_vertex])
    station_legs, along = legs.stations()
    positions = legs.positions_along(station_legs, along)

    on_finest = land.known_relief.to_finest(positions)
    is_kept = (abs(on_finest - np.rint(on_finest)) < SLIVER).any(axis=1)
    is_bend_or_end = np.concatenate([[True], abs(legs.turns) >= _LEAST_BEND, [True]])  # by vertex
    is_kept |= (along == 0) & is_bend_or_end[station_legs]
    is_kept |= (along == 1) & is_bend_or_end[station_legs + 1]
    positions = positions[is_kept]

    # Over next to no distance, rounding would make a grade.
    is_apart = abs(np.diff(positions, axis=0)).max(axis=1) > NEAR_CENTRE
    return positions[np.append(True, is_apart)]
