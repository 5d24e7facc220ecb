"""The minisum and the ordinal path between the same terminals, measured against each other."""

from __future__ import annotations

from typing import NamedTuple

from .metrics import ratio
from .path import Path


class Comparison(NamedTuple):
    """Two paths on the same land. A ratio is None where it would divide by zero."""

    minisum: Path
    ordinal: Path  # minimax on cost, or maximin on suitability

    def undesirable_length(self, path: Path) -> float:
        """A path's length over cells as bad as the ordinal path's worst value, or worse.

        That value is the raster's own, so it is compared exactly. `Metrics.undesirable_length` is
        for a typed threshold, and would also count floats that differ from it in their last bits.
        """
        values, lengths = path.profile
        worst = values.dtype.type(self.ordinal.worst_value)
        is_undesirable = values <= worst if path.suitability else values >= worst
        return float(lengths[is_undesirable].sum())

    @property
    def sum_ratio(self) -> float | None:
        """The ordinal path's sum of value times length, over the minisum path's."""
        return ratio(self.ordinal.sum_value, self.minisum.sum_value)

    @property
    def mean_ratio(self) -> float | None:
        """The ordinal path's mean value, over the minisum path's."""
        return ratio(self.ordinal.mean_value, self.minisum.mean_value)

    @property
    def undesirable_ratio(self) -> float | None:
        """The minisum path's undesirable length, over the ordinal path's."""
        return ratio(self.undesirable_length(self.minisum), self.undesirable_length(self.ordinal))
