"""The rules for moving from cell to cell."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import PathError

NEIGHBOURHOODS = (4, 8, 16)


@dataclass(frozen=True)
class Movement:
    neighbours: int = 8
    squeeze: bool = True  # whether a diagonal step may pass between two impassable cells

    def __post_init__(self) -> None:
        if self.neighbours not in NEIGHBOURHOODS:
            raise PathError(f"There cannot be {self.neighbours} neighbours. Choose 4, 8 or 16.")
