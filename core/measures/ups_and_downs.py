"""The ups and downs of a line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..land.land import Land
from ..land.legs import NEAR_CENTRE, SLIVER, Legs

# A vertex at which a line turns by fewer degrees than this is no bend.
_STRAIGHT = 0.5


class Elevation(NamedTuple):
    """Heights in metres, at distances along a line in the map's unit.

    A height is NaN where it is unknown, and between the parts of a line.
    """

    distances: np.ndarray
    heights: np.ndarray
    max_grade: float = 0.0  # in percent, up or down

    @classmethod
    def along(cls, parts: Sequence[np.ndarray], land: Land, is_graded: bool) -> Elevation | None:
        """The heights of the ground, or of a graded way, which is even from vertex to vertex."""
        if land.relief is None:
            return None
        runs: list[ArrayLike] = []
        heights: list[ArrayLike] = []
        steepest = 0.0
        relief = land.relief
        for part in parts:
            legs = Legs.of_lines(land, part if is_graded else _stations(land, part))
            points = np.concatenate([legs.tails[:1], legs.heads])
            at_points = relief.at(points) if is_graded else relief.ground_at(points)
            runs += [[0.0], legs.lengths, [0.0]]
            heights += [at_points, [np.nan]]
            metres = np.where(legs.lengths > 0, legs.lengths * relief.metres_per_unit, np.nan)
            steepest = float(np.fmax.reduce(abs(np.diff(at_points)) / metres, initial=steepest))
        return cls(np.hstack(runs).cumsum()[:-1], np.hstack(heights)[:-1], 100 * steepest)

    @property
    def climb(self) -> float:
        return float(np.nansum(np.diff(self.heights).clip(min=0)))

    @property
    def descent(self) -> float:
        return float(np.nansum((-np.diff(self.heights)).clip(min=0)))


def _stations(land: Land, line: np.ndarray) -> np.ndarray:
    """A line's ends, its bends, and its passes between two cell centres: never a mere vertex."""
    legs = Legs.of_lines(land, line[np.append(True, np.diff(line, axis=0).any(axis=1))])
    which, along = legs.stations()
    places = legs.places(which, along)
    is_bend = np.concatenate([[True], abs(legs.turns) >= _STRAIGHT, [True]])
    on_finest = land.known_relief.to_finest(places)
    is_kept = (abs(on_finest - np.rint(on_finest)) < SLIVER).any(axis=1)
    is_kept |= np.isin(along, (0, 1)) & is_bend[which + (along == 1)]
    places = places[is_kept]
    # Over next to no distance, rounding would make a grade.
    return places[np.append(True, abs(np.diff(places, axis=0)).max(axis=1) > NEAR_CENTRE)]
