"""What a run says about its result."""

from __future__ import annotations

from typing import NamedTuple


class About(NamedTuple):
    conclusion: str = ""  # the sentences with which the log ends
    detail: str = ""  # the few words after a layer's name that tell it from another run's
    method: str = ""  # the parameters, for the layer's metadata
