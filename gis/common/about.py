"""What a run says about its result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple


@dataclass(frozen=True)
class Result:
    """What a run returns, beside the outputs that it has filled."""

    conclusion: str  # the sentences that give the result in the log
    detail: str = ""  # the few words after a layer's name that tell it from another run's
    # For models and scripts. In capitals, the keys are the names of the numeric outputs.
    numbers: Mapping[str, float | None] = field(default_factory=dict)

    def with_numbers(self, **numbers: float | None) -> Result:
        return replace(self, numbers={**self.numbers, **numbers})


class About(NamedTuple):
    """What a layer is given when it is loaded."""

    conclusion: str = ""  # as in `Result`
    detail: str = ""  # as in `Result`
    method: str = ""  # the settings of the run, for the layer's metadata
    notes: Sequence[str] = ()  # which follow the conclusion in the log

    @property
    def log_lines(self) -> list[str]:
        return [self.conclusion, *self.notes]
