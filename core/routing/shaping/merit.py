"""Says which of two lines the model prefers, by their true measures."""

from __future__ import annotations

import numpy as np

from ...land.legs import OUTSIDE, is_hairpin
from ...measures.metrics import Profile
from ...measures.path import Path
from ...models import Criterion, Model
from ...movement.grid import Grid
from ...movement.slope_costs import slope_factor
from ..objective import Objective

# Totals that differ by less than this share are equal but for rounding.
_ROUNDING = 1e-10
# A strip's area in a cell is known to this share of the cell.
_AREA_NOISE = 2e-3


def sliver(grid: Grid) -> float:
    """The length over a class by which a line may be worse, and still tie.

    Under a limit on bends, noise in a strip's worst class would outweigh hectares of the next.
    """
    rules = grid.movement
    return _area_noise(grid) if rules.max_bends is not None or rules.limits_bends else 0.0


def _area_noise(grid: Grid) -> float:
    width, cell_area = grid.movement.width, grid.lengths.true[0, 0] * grid.lengths.true[0, 2]
    return _AREA_NOISE * float(cell_area) / width if width else 0.0


class Merit:
    """The figures of one line, with the price of its hairpins in them."""

    def __init__(self, objective: Objective, cells: np.ndarray) -> None:
        self._criteria, path = objective.model.criteria, objective.measured(cells)
        grid, (under, lengths) = path.grid, path.ground()
        self.is_on_values = bool(((under != OUTSIDE) & grid.passable.take(under)).all())
        values = grid.values.take(under)
        price = grid.movement.hairpin or 0.0
        hairpins = cells[1:-1][is_hairpin(path.turns())] if price else cells[:0]
        self._values = np.append(values, grid.values.take(hairpins))
        self._lengths = np.append(lengths, np.full(len(hairpins), price))
        self._totals = {Criterion.LENGTH: path.length + price * len(hairpins)}
        if objective.model.adds_values:
            costs, slope = objective.costs.values, objective.costs.slope
            total, level = costs.take(under).astype(float) @ lengths, 1.0
            if slope and slope.kind:
                total = Path(objective.costs, cells, Model.minisum()).slope_sum
                level = slope_factor(slope.kind, 0, slope.metres_per_unit)
            at_hairpins = price * level * costs.take(hairpins).sum(dtype=float)
            self._totals[Criterion.SUM] = total + at_hairpins
        self._noise, self._sliver = _area_noise(grid), sliver(grid)

    def against(self, other: Merit) -> int:
        """1 if it is surely better, -1 if it may be worse, and else 0.

        A gain that may be noise excuses no loss on a later criterion.
        """
        if not self.is_on_values:
            return -1
        for criterion in self._criteria:
            if criterion == Criterion.WORST:
                own, theirs = self._values.max(), other._values.max()
                is_loss, is_gain = np.array([own > theirs]), np.array([own < theirs])
            elif criterion == Criterion.CLASSES:
                more = Profile.of_pieces(
                    np.append(self._values, other._values),
                    np.append(self._lengths, -other._lengths),
                ).lengths[::-1]
                rounding = self._totals[Criterion.LENGTH] * _ROUNDING
                is_loss, is_gain = more > rounding + self._sliver, -more > rounding + self._noise
            else:
                own, theirs = (np.array([one._totals[criterion]]) for one in (self, other))
                is_loss, is_gain = own > theirs * (1 + _ROUNDING), own < theirs * (1 - _ROUNDING)
            if (decides := is_loss | is_gain).any():
                return 1 if is_gain[decides.argmax()] else -1
        return 0
