"""Sentences about results, for the log and for the names of layers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import numpy as np

from ...core.land.values import worse_than
from ...core.measures.lines import LineScore
from ...core.measures.path import Path
from ...core.planning.links import Connection
from ..common.text import tr
from ..inputs.raster import Raster
from . import options
from .job import Job
from .options.detour import what_the_budget_did
from .routing import Routing, pair_name
from .words import Words

_MOST_DESCRIBED = 10


def described(job: Job, words: Words, line: LineScore) -> str:
    """What follows a line's name in a sentence."""
    parts = [tr("is {} long").format(words.length(line.length))]
    parts += filter(None, (option.phrase(line) for option in options.used_in(job)))
    if "INPUT" in job.layers.bands and line.worst_value is not None:
        verb = tr("runs {} over its worst class, {}")
        if line.width:
            verb = tr("covers {} of its worst class, {}")
        parts.append(verb.format(words.over_worst(line), words.worst(line)))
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
            described(job, words, longest.path),
        )
    return "\n".join(f"{name} {described(job, words, path)}" for name, path in zip(names, paths))


def coverage(surface: np.ma.MaskedArray) -> str:
    kept = surface.size - np.count_nonzero(surface.mask)
    return tr("The result covers {:,} cells, {:.0%} of the raster.").format(
        kept, kept / surface.size
    )


def detail(job: Job, raster: Raster, connections: Sequence[Connection]) -> str:
    """What tells this run's layers from those of another."""
    words, paths = Words(job, raster), [connection.path for connection in connections]
    parts = [words.length(paths[0].length)] if len(paths) == 1 else []
    parts += (option.detail(job, words, paths) for option in options.used_in(job))
    return ", ".join(filter(None, parts))


def log_budgets(
    job: Job, raster: Raster, connections: Sequence[Connection], names: Sequence[str]
) -> None:
    words = Words(job, raster)
    said = (what_the_budget_did(name, one.path, words) for name, one in zip(names, connections))
    for sentence in islice(filter(None, said), _MOST_DESCRIBED):
        job.info(sentence)


def log_straightening(
    job: Job, routing: Routing, connections: Sequence[Connection], names: Sequence[str]
) -> None:
    """What straightening cost or saved. A worse worst value is a warning."""
    words, good = Words(job, routing.raster), routing.router.model.good_enough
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
