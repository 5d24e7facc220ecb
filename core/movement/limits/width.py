"""The route is a strip, all of which lies on passable cells."""

from __future__ import annotations

from ...errors import Obstacle
from .limit import Limit, TrialWithoutLimit


class Width(Limit):
    """The width of the strip, in map units.

    It needs no `forbids`: the grid gives each step the footprint of the strip, and closes those
    steps whose footprint touches an impassable cell.
    """

    KEYWORD = "width"
    NOUN = "width"
    IS_MAXIMUM = False

    @property
    def width(self) -> float:
        return self.amount

    def why_blocked(self, trial: TrialWithoutLimit) -> Obstacle | None:
        if not trial.connects():
            return None
        return Obstacle(
            f"no strip {self.amount:g} wide fits between the impassable cells.",
            "Lower or clear the width (WIDTH), or open the land where it is narrow.",
        )
