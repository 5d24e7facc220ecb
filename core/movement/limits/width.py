"""The route is a strip, all of which lies on passable cells."""

from __future__ import annotations

from .limit import Inquiry, Limit


class Width(Limit):
    KEYWORD, NOUN = "width", "width"
    IS_MAXIMUM = False

    @property
    def width(self) -> float:
        return self.amount

    def why_blocked(self, inquiry: Inquiry) -> str:
        if (found := inquiry.nearest_amount()) is None:
            return ""
        return (
            f"no strip {self.amount:g} wide fits between the impassable cells. The greatest width "
            f"that does is {found[0]:g}, and the pinch is at {found[1]}. Lower the width "
            "(WIDTH), or open the land there."
        )
