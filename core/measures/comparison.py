"""The minisum and the ordinal path between the same terminals, measured against each other."""

from __future__ import annotations

from typing import NamedTuple

from .metrics import ratio
from .path import Path


class Comparison(NamedTuple):
    minisum: Path
    ordinal: Path

    def undesirable_length(self, path: Path) -> float:
        """The length over cells as bad as the ordinal path's worst value, or worse."""
        values, lengths = path.profile
        worst = values.dtype.type(self.ordinal.worst_value)
        return float(lengths[values <= worst if path.suitability else values >= worst].sum())

    @property
    def sum_ratio(self) -> float | None:
        """Ordinal over minisum."""
        return ratio(self.ordinal.sum_value, self.minisum.sum_value)

    @property
    def mean_ratio(self) -> float | None:
        """Ordinal over minisum."""
        return ratio(self.ordinal.mean_value, self.minisum.mean_value)

    @property
    def undesirable_ratio(self) -> float | None:
        """Minisum over ordinal."""
        return ratio(self.undesirable_length(self.minisum), self.undesirable_length(self.ordinal))
