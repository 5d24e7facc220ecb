"""What to tell the user when there is a path on the grid, but no line was found."""

from __future__ import annotations

import math

from ...measures.path import Path
from ...movement.limits import MaxTurn, MinLeg
from ...movement.movement import Movement
from .brief import Brief


def why_no_line(rules: Movement, brief: Brief, free: Path | None) -> str:
    """Names every limit on bends, since any of them may be in the way.

    `free` is the line that was found without them. A run that allows it will find it again.
    """
    given = [f"{one.KEYWORD.upper()} {one.amount:g}" for one in rules.limits if one.STRAIGHTENS]
    if rules.max_bends is not None:
        given.insert(0, f"MAX_BENDS {rules.max_bends}")
    cause = (
        "there is a path on the grid, but no line was found that keeps to "
        f"{' and '.join(given) or 'STRAIGHTEN'} on passable land."
    )
    if free and not brief.earlier and (amounts := _amounts_that_allow(free, rules)):
        return f"{cause} There is one with {' and '.join(amounts)}, and a smaller change may do."
    others = [one.KEYWORD.upper() for one in rules.of_steps.limits]
    others += ["MAX_DETOUR"] * (brief.longest < math.inf) + ["MAX_OVERLAP"] * bool(brief.earlier)
    loosen = " or ".join(["that" if len(given) == 1 else "those", *others])
    return f"{cause} Loosen {loosen}, or move a terminal."


def _amounts_that_allow(line: Path, rules: Movement) -> list[str]:
    """A setting for each limit that a line breaks."""
    amounts = []
    bends = line.bends
    if rules.max_bends is not None and bends > rules.max_bends:
        amounts.append(f"MAX_BENDS {bends}")
    if (most := rules.amount_of(MaxTurn)) is not None and line.max_turn > most:
        amounts.append(f"MAX_TURN {math.ceil(line.max_turn)}")
    shortest = float(line.legs().lengths.min())
    if bends and shortest < (rules.amount_of(MinLeg) or 0):
        unit = 10 ** (math.floor(math.log10(shortest)) - 1)  # of its second digit
        amounts.append(f"MIN_LEG {math.floor(shortest / unit) * unit:g}")
    return amounts
