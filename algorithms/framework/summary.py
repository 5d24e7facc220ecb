"""Sentences about results, for the log and for the names of layers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import numpy as np

from ...core.land.legs import NEAR_CENTRE
from ...core.land.values import worse_than
from ...core.measures.lines import LineScore
from ...core.measures.path import Path
from ...core.planning.links import Connection
from ...gis.common.text import tr
from ...gis.read.raster import Raster
from . import options
from .job import Job
from .routing import Routing, pair_name
from .words import Words

_MOST_DESCRIBED = 10


def described(job: Job, words: Words, line: LineScore) -> str:
    """What follows a line's name in a sentence."""
    parts = [tr("is {} long", words.length(line.length))]
    parts += filter(None, (option.phrase(line) for option in options.used_in(job)))
    if "INPUT" in job.layers.bands and line.worst_value is not None:
        verb = tr("runs {} over its worst class, {}")
        if line.width:
            verb = tr("covers {} of its worst class, {}")
        parts.append(verb.format(words.over_worst(line), words.worst(line)))
    *others, last = parts
    return tr("{}, and {}.", ", ".join(others), last) if others else f"{last}."


def full_names(
    connections: Sequence[Connection], names: Sequence[str], subject: str
) -> Sequence[str]:
    """How a sentence about each path begins: with its name or model, and its pair if need be."""
    names = [*map(subject.format, names)] or [
        tr("The {} path", one.path.model) for one in connections
    ]
    if len({connection[:2] for connection in connections}) == 1:
        return names
    return [tr("{} from {}", name, pair_name(one)) for name, one in zip(names, connections)]


def of_routes(
    job: Job, raster: Raster, connections: Sequence[Connection], names: Sequence[str]
) -> str:
    words, paths = Words(job, raster), [connection.path for connection in connections]
    if len(paths) > _MOST_DESCRIBED:
        longest = max(connections, key=lambda connection: connection.path.length)
        return tr(
            "{:,} paths were found, {} in all. The longest, from {}, {}",
            len(paths),
            words.length(sum(path.length for path in paths)),
            pair_name(longest),
            described(job, words, longest.path),
        )
    return "\n".join(f"{name} {described(job, words, path)}" for name, path in zip(names, paths))


def coverage(surface: np.ma.MaskedArray) -> str:
    kept = surface.size - np.count_nonzero(surface.mask)
    return tr("The result covers {:,} cells, {:.0%} of the raster.", kept, kept / surface.size)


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
    said = (_what_the_budget_did(name, one.path, words) for name, one in zip(names, connections))
    for sentence in islice(filter(None, said), _MOST_DESCRIBED):
        job.info(sentence)


def _what_the_budget_did(name: str, path: Path, words: Words) -> str:
    """Two sentences, if this is the best path within a budget."""
    if not ((budget := path.budget) and (proof := budget.proof)):
        return ""
    if proof.is_whole:
        proven = tr("it is proven best within that.")
    elif not proof.has_best_worst:
        proven = tr("it is good, but not proven best within that.")
    elif proof.down_to is None:
        proven = tr("its worst class is proven the best possible, and the rest is only good.")
    else:
        last = words.value(proof.down_to)
        proven = tr("it is proven best down to class {}. Over better land it is only good.", last)
    proven = tr("Before straightening, {}", proven) if path.on_grid else proven
    detour = round(path.detour or 0, 1)
    return tr(
        "{} is {:.1f}% {} than the shortest route on the grid ({}), of {:g}% allowed. {}",
        *(name, abs(detour), tr("shorter") if detour < 0 else tr("longer")),
        *(words.length(budget.shortest), budget.percent, proven[0].upper() + proven[1:]),
    )


def log_straightening(
    job: Job, routing: Routing, connections: Sequence[Connection], names: Sequence[str]
) -> None:
    """What straightening cost or saved. A worse worst value is a warning."""
    words, good = Words(job, routing.raster), routing.router.model.good_enough
    pairs = [(name, one.path.on_grid, one.path) for name, one in zip(names, connections)]
    changed = [(name, old, new) for name, old, new in pairs if old]
    if job.given("HAIRPIN") is not None:
        job.info("With a price on hairpins, a route is good, but not proven best.")
    for name, old, new in changed[:_MOST_DESCRIBED]:
        job.info(
            "{} was straightened. On the grid it had {}. Now it has {}. The line is good, but "
            "not proven best.",
            name,
            words.figures(old),
            words.figures(new),
        )

    off_site = [name for name, one in zip(names, connections) if _stops_short(one)]
    for name in off_site[:_MOST_DESCRIBED]:
        job.info(
            "{} ends at the centre of a site's cell, since its limits leave no room at the site.",
            name,
        )

    remedy = tr("To prevent that, set {}.", job.named("LIMIT"))
    limits = [one for one in ("MAX_BENDS", "MAX_TURN", "MIN_LEG") if job.given(one) is not None]
    if limits:
        names = [", ".join(map(job.named, limits)), job.named("LIMIT")]
        remedy = tr("To prevent that, loosen {} or set {}.", *names)
    worse = [one for one, _ in job.working.silent().each(changed) if got_worse(*one[1:], good)]
    job.shortfalls += [
        f"Straightening cost a worse class. {name} crosses class {words.worst(new)}, "
        f"where with {old.bends:,} bends it keeps to {words.worst(old)}."
        for name, old, new in worse
    ]
    for name, old, new in worse[:_MOST_DESCRIBED]:
        job.warn(
            "{} has a worse worst value: {} in place of {}, once straightened. {}",
            name,
            words.worst(new),
            words.worst(old),
            remedy,
        )
    if len(worse) > _MOST_DESCRIBED:
        job.warn("So have {:,} more paths.", len(worse) - _MOST_DESCRIBED)


def _stops_short(connection: Connection) -> bool:
    """Whether a straightened line has an end that is not on its point site."""
    line = connection.path
    if not line.on_grid:
        return False
    offsets = connection.brief_for(line.flat_cells).site_offsets
    reached = (line.vertices - line.cells)[[0, -1]]
    return any(
        offset is not None and abs(offset - end).max() > NEAR_CENTRE
        for offset, end in zip(offsets, reached)
    )


def got_worse(old: Path, new: Path, good_enough: float | None) -> bool:
    limits = [limit for limit in (old.worst_value, good_enough) if limit is not None]
    values = new.profile.values
    return all(worse_than(values, limit, new.suitability).any() for limit in limits)
