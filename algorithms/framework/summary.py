"""Sentences about results, for the log and for the names of layers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.land.values import worse_than
from ...core.measures.lines import LineScore
from ...core.measures.path import Path
from ...core.movement.slope import SlopeCost
from ...core.planning.links import Connection
from ...core.reports.classes import class_label
from ...core.reports.page import shown
from ...core.reports.units import Area, Length, duration, written
from ..common.text import tr
from ..inputs.raster import Raster
from .job import Job
from .routing import pair_name

_MOST_DESCRIBED = 10


class Words:
    """Figures in a run's units, and classes by their names."""

    def __init__(self, job: Job, raster: Raster) -> None:
        self._unit, self._names = raster.georeference.unit, job.layers.class_names
        self._has_values = "INPUT" in job.layers.bands

    def length(self, length: float) -> str:
        return written(Length(length), self._unit)

    def value(self, value: float) -> str:
        return class_label(value, self._names)

    def worst(self, line: LineScore) -> str:
        return tr("none") if line.worst_value is None else self.value(line.worst_value)

    def over_worst(self, line: LineScore) -> str:
        return (
            written(Area(line.worst_area), self._unit)
            if line.width
            else self.length(line.worst_len)
        )

    def figures(self, line: LineScore) -> str:
        return tr("{:,} bends, a length of {}, a sum of {}, and {} over {}").format(
            line.bends,
            self.length(line.length),
            shown(line.sum_value),
            self.over_worst(line),
            self.worst(line),
        )

    def described(self, line: LineScore) -> str:
        """What follows a line's name in a sentence."""
        parts = [tr("is {} long").format(self.length(line.length))]
        if isinstance(line, Path) and line.on_grid:
            parts.append(tr("has {:,} bends").format(line.bends))
        if line.elevation:
            climb = tr("climbs {} m at a grade of up to {:.1f}%")
            parts.append(climb.format(shown(line.elevation.climb), line.elevation.max_grade))
        if isinstance(line, Path) and line.grid.movement.slope_cost.is_time:
            parts.append(tr("takes {} at these costs").format(duration(line.slope_sum)))
        if self._has_values and line.worst_value is not None:
            verb = (
                tr("covers {} of its worst class, {}")
                if line.width
                else tr("runs {} over its worst class, {}")
            )
            parts.append(verb.format(self.over_worst(line), self.worst(line)))
        *others, last = parts
        return tr("{}, and {}.").format(", ".join(others), last) if others else f"{last}."


def full_names(
    connections: Sequence[Connection], names: Sequence[str], subject: str
) -> Sequence[str]:
    """How a sentence about each path begins: with its name or model, and its pair if need be."""
    names = [*map(subject.format, names)] or [
        tr("The {} path").format(one.path.model) for one in connections
    ]
    if len({connection[:2] for connection in connections}) == 1:
        return names
    return [tr("{} from {}").format(name, pair_name(one)) for name, one in zip(names, connections)]


def of_routes(
    job: Job, raster: Raster, connections: Sequence[Connection], names: Sequence[str]
) -> str:
    words, paths = Words(job, raster), [connection.path for connection in connections]
    if len(paths) > _MOST_DESCRIBED:
        longest = max(connections, key=lambda connection: connection.path.length)
        return tr("{:,} paths were found, {} in all. The longest, from {}, {}").format(
            len(paths),
            words.length(sum(path.length for path in paths)),
            pair_name(longest),
            words.described(longest.path),
        )
    return "\n".join(f"{name} {words.described(path)}" for name, path in zip(names, paths))


def coverage(surface: np.ma.MaskedArray) -> str:
    kept = surface.size - np.count_nonzero(surface.mask)
    return tr("The result covers {:,} cells, {:.0%} of the raster.").format(
        kept, kept / surface.size
    )


def detail(job: Job, raster: Raster, connections: Sequence[Connection]) -> str:
    """What tells this run's layers from those of another."""
    words, rules = Words(job, raster), raster.grid.movement
    parts = [words.length(connections[0].path.length)] if len(connections) == 1 else []
    if job.has("TIE_BREAK") and (tie_break := job.choice("TIE_BREAK")):
        parts.append([tr("shortest"), tr("least sum")][tie_break - 1])
    if (good := job.optional_number("GOOD_ENOUGH")) is not None:
        parts.append(tr("good enough {:g}").format(good))
    if rules.width:
        parts.append(tr("{} wide").format(words.length(rules.width)))
    if rules.straightens:
        parts.append(tr("{:,} bends").format(max(one.path.bends for one in connections)))
    if rules.max_grade is not None:
        parts.append(tr("grade {:g}%").format(rules.max_grade))
    if rules.slope_cost:
        parts.append(
            tr("ground length") if rules.slope_cost == SlopeCost.GROUND_LENGTH else tr("walking")
        )
    return ", ".join(parts)


def log_straightening(
    job: Job, raster: Raster, connections: Sequence[Connection], names: Sequence[str]
) -> None:
    """What straightening cost or saved. A worse worst value is a warning."""
    words, good = Words(job, raster), job.optional_number("GOOD_ENOUGH")
    pairs = [(name, one.path.on_grid, one.path) for name, one in zip(names, connections)]
    changed = [(name, old, new) for name, old, new in pairs if old]
    for name, old, new in changed[:_MOST_DESCRIBED]:
        job.info(
            tr(
                "{} was straightened. On the grid it had {}. Now it has {}. The line is good, but "
                "not proven best."
            ).format(name, words.figures(old), words.figures(new))
        )

    remedy = tr("To prevent that, set {}.").format(job.named("LIMIT"))
    if job.given("MAX_BENDS") is not None:
        remedy = tr("To prevent that, raise {} or set {}.").format(
            job.named("MAX_BENDS"), job.named("LIMIT")
        )
    worse = [one for one, _ in job.working.silent().each(changed) if _got_worse(*one[1:], good)]
    for name, old, new in worse[:_MOST_DESCRIBED]:
        job.warn(
            tr("{} has a worse worst value: {} in place of {}, once straightened. {}").format(
                name, words.worst(new), words.worst(old), remedy
            )
        )
    if len(worse) > _MOST_DESCRIBED:
        job.warn(tr("So have {:,} more paths.").format(len(worse) - _MOST_DESCRIBED))


def _got_worse(old: Path, new: Path, good_enough: float | None) -> bool:
    limits = [limit for limit in (old.worst_value, good_enough) if limit is not None]
    values = new.profile.values
    return all(worse_than(values, limit, new.suitability).any() for limit in limits)
