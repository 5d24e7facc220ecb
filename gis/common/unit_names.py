"""Units of length, as files and people name them."""

from __future__ import annotations

import re

# The metres in each unit, by a pattern for its names in lower case.
_METRES_BY_NAME = {
    r"m|met(er|re|ro)s?|mètres?": 1.0,
    r"km|kilom[eè]t(er|re|ro)s?": 1000.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"(international )?(ft|foot|feet)": 0.3048,
    r"(us|us survey|survey) ?(ft|foot|feet)|(ft|foot|feet) ?us( survey)?": 1200 / 3937,
    r"yd|yards?": 0.9144,
    r"mi|miles?": 1609.344,
    r"nmi|nautical miles?": 1852.0,
}


def metres_in_unit(unit: str) -> float | None:
    """The metres in a unit such as "ft", "US survey foot" or "(in metres)"; None if it is none."""
    words = re.findall(r"[^\W_]+", unit.lower().replace("u.s.", "us"))
    name = " ".join(words).removeprefix("in ")
    for pattern, metres in _METRES_BY_NAME.items():
        if re.fullmatch(pattern, name):
            return metres
    return None
