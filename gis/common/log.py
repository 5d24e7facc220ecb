"""How a run speaks to its user, whichever dialog started it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import QgsProcessingFeedback

from ...core import PathError
from .redaction import redact_secrets
from .text import tr

_MOST_PROBLEMS_LOGGED = 200
_MOST_PROBLEMS_IN_AN_ERROR = 5


@dataclass(frozen=True)
class Labels:
    """What the dialog at hand calls each setting that a message may advise changing.

    A label reads like `"Snapping distance" (SNAP)`. It is empty if the dialog does not offer the
    setting, and `if_offered` then leaves the advice out.
    """

    area: str = ""
    background: str = ""
    cell_size: str = ""
    class_ratio: str = ""
    columns: str = ""
    direct: str = ""
    elevation: str = ""
    end: str = ""
    end_point: str = ""
    extent: str = ""
    good_enough: str = ""
    limit: str = ""
    lines: str = ""
    max_bends: str = ""
    max_cost: str = ""
    max_detour: str = ""
    max_distance: str = ""
    max_overlap: str = ""
    max_paths: str = ""
    max_turn: str = ""
    min_leg: str = ""
    neighbours: str = ""
    pairing: str = ""
    rows: str = ""
    separation: str = ""
    size: str = ""
    slope_cost: str = ""
    snap: str = ""
    squeeze: str = ""
    start: str = ""
    tie_break: str = ""
    trials: str = ""
    width: str = ""
    z_factor: str = ""


def if_offered(advice: str, *labels: str) -> str:
    """The advice with the labels in its braces, or nothing if the dialog lacks one of them."""
    return advice.format(*labels) if all(labels) else ""


def any_of(*labels: str) -> str:
    """Those of the labels that the dialog offers, with "or" between them."""
    return tr(" or ").join(label for label in labels if label)


def sentences(*parts: str) -> str:
    """The parts that are not empty, with a space between them."""
    return " ".join(part for part in parts if part)


class Log:
    """The log of one run. Its methods take a text and values as `tr` does, and hide passwords.

    Warnings are given at once. Notes wait for the end of the run, so that its result comes first.

    Attributes:
        labels: What to call the settings in messages.
        shortfalls: What was asked for and not achieved, for the report.
    """

    def __init__(self, feedback: QgsProcessingFeedback, labels: Labels) -> None:
        self.labels = labels
        self.shortfalls: list[str] = []
        self._feedback = feedback
        self._notes: list[str] = []
        self._warnings_given: set[str] = set()

    def info(self, text: str, *values: object) -> None:
        """Keeps a note for `take_notes`. Each is kept once."""
        note = redact_secrets(tr(text, *values))
        if note not in self._notes:
            self._notes.append(note)

    def take_notes(self) -> list[str]:
        """The notes so far, which are then forgotten."""
        notes = self._notes
        self._notes = []
        return notes

    def show(self, lines: Sequence[str]) -> None:
        for line in lines:
            self._feedback.pushInfo(line)

    def warn(self, text: str, *values: object) -> None:
        """Gives each warning once, however often it is met."""
        warning = redact_secrets(tr(text, *values))
        if warning not in self._warnings_given:
            self._warnings_given.add(warning)
            self._feedback.pushWarning(warning)

    def fell_short(self, fact: str, remedy: str = "") -> None:
        """Warns of a shortfall. The report repeats the fact, since a client cannot act on more."""
        self.shortfalls.append(redact_secrets(fact))
        self.warn(sentences(fact, remedy))

    def warn_of_each(self, problems: Sequence[str]) -> None:
        """Warns of problems that the run can go on without, up to a number that can be read."""
        for problem in problems[:_MOST_PROBLEMS_LOGGED]:
            self.warn(problem)
        if len(problems) > _MOST_PROBLEMS_LOGGED:
            self.warn("{:,} more problems are not listed.", len(problems) - _MOST_PROBLEMS_LOGGED)

    def error_from(self, problems: Sequence[str]) -> PathError:
        """An error that holds the first few problems. The others go to the log."""
        self.warn_of_each(problems[_MOST_PROBLEMS_IN_AN_ERROR:])
        return PathError("\n".join(problems[:_MOST_PROBLEMS_IN_AN_ERROR]))
