"""What to tell the user when there is a path on the grid, but no line was found."""

from __future__ import annotations

import math

from ...errors import Obstacle
from ...measures.path import Path
from ...movement.limits import MaxTurn, MinLeg
from ...movement.movement import Movement
from .brief import Brief


def why_no_line(rules: Movement, brief: Brief, with_free_bends: Path | None) -> Obstacle:
    """Gives amounts that work if any are known, and else names each limit that may be in the way.

    Args:
        rules: The rules of movement that no line was found for.
        brief: What else was asked of the line.
        with_free_bends: The line that the fitter began with, if it keeps every rule but the limits
            on bends. A run whose limits allow that line will find it again, so its figures are
            amounts that work.
    """
    on_bends = {limit.KEYWORD.upper(): limit.amount for limit in rules.limits if limit.STRAIGHTENS}
    if rules.max_bends is not None:
        on_bends = {"MAX_BENDS": rules.max_bends, **on_bends}
    cause = "there is a path on the grid, but it could not be straightened on passable land."
    if on_bends:
        cause = (
            "there is a path on the grid, but no line was found that keeps to the limits on its "
            "bends on passable land."
        )

    # Other amounts would move the earlier lines too, so an alternative is promised nothing.
    if with_free_bends and not brief.earlier:
        working = " and ".join(_settings_that_allow(with_free_bends, rules))
        if working:
            return Obstacle(cause, f"There is one with {working}, and a smaller change may do.")

    to_loosen = [f"{name} (now {amount:g})" for name, amount in on_bends.items()]
    to_loosen += [limit.KEYWORD.upper() for limit in rules.step_rules.limits]
    if brief.longest < math.inf:
        to_loosen.append("MAX_DETOUR")
    if not to_loosen:
        return Obstacle(cause, "Move a terminal.")
    return Obstacle(cause, f"Loosen {' or '.join(to_loosen)}, or move a terminal.")


def _settings_that_allow(line: Path, rules: Movement) -> list[str]:
    """For each limit on bends that a line breaks, a setting that it keeps, such as MAX_TURN 45."""
    settings = []
    bends = line.bends
    if rules.max_bends is not None and bends > rules.max_bends:
        settings.append(f"MAX_BENDS {bends}")
    max_turn = rules.amount_of(MaxTurn)
    if max_turn is not None and line.max_turn > max_turn:
        settings.append(f"MAX_TURN {math.ceil(line.max_turn)}")
    min_leg = rules.amount_of(MinLeg)
    shortest_leg = float(line.legs().lengths.min())
    if min_leg is not None and bends and shortest_leg < min_leg:
        settings.append(f"MIN_LEG {_round_down_to_two_digits(shortest_leg):g}")
    return settings


def _round_down_to_two_digits(number: float) -> float:
    unit_of_second_digit = 10 ** (math.floor(math.log10(number)) - 1)
    return math.floor(number / unit_of_second_digit) * unit_of_second_digit
