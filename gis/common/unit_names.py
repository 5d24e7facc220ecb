"""Units of length, as files and people name them."""

from __future__ import annotations

import re

_METRES = {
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


def metres_in(unit: str) -> float | None:
    """None if the text names no unit of length."""
    name = " ".join(re.findall(r"[^\W_]+", unit.lower().replace("u.s.", "us"))).removeprefix("in ")
    return next((metres for form, metres in _METRES.items() if re.fullmatch(form, name)), None)
