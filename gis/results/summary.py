"""The sentences with which a run's log ends, and the words in the names of its layers."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...core.measures import LineScore
from ...core.planning import Connection
from ..common.text import tr
from ..routes.routing import pair_name
from .line_options import LineOptions
from .words import Words

MOST_DESCRIBED = 5  # paths that get a sentence each


def describe_line(line: LineScore, options: LineOptions, words: Words) -> str:
    """What follows a line's name in a sentence: "is 3 km long, has 12 bends, and ..."."""
    phrases = [tr("is {} long", words.length(line.length)), *options.phrases(line)]
    if options.land.values and line.worst_value is not None:
        amount = words.amount_of_worst(line)
        if line.width:
            phrases.append(tr("covers {} of its worst class, {}", amount, words.worst_class(line)))
        else:
            phrases.append(tr("runs {} over its worst class, {}", amount, words.worst_class(line)))
    *others, last = phrases
    return tr("{}, and {}.", ", ".join(others), last) if others else f"{last}."


def sentence_subjects(
    connections: Sequence[Connection],
    names: Sequence[str],
    name_pair: Callable[[Connection], str] = pair_name,
) -> list[str]:
    """How a sentence about each path begins: with its name or model, and its pair if need be."""
    names = names or [tr("The {} path", connection.path.model) for connection in connections]
    pairs = {(connection.start, connection.end) for connection in connections}
    if len(pairs) == 1:
        return list(names)
    return [
        tr("{} from {}", name, name_pair(connection))
        for name, connection in zip(names, connections)
    ]


def describe_routes(
    connections: Sequence[Connection], subjects: Sequence[str], options: LineOptions, words: Words
) -> str:
    """A sentence for each path; or, of many, their total and the longest."""
    if len(connections) <= MOST_DESCRIBED:
        return "\n".join(
            f"{subject} {describe_line(connection.path, options, words)}"
            for subject, connection in zip(subjects, connections)
        )
    longest = max(connections, key=lambda connection: connection.path.length)
    return tr(
        "{:,} paths were found, {} in all. The longest, from {}, {}",
        len(connections),
        words.length(sum(connection.path.length for connection in connections)),
        pair_name(longest),
        describe_line(longest.path, options, words),
    )


def layer_detail(connections: Sequence[Connection], options: LineOptions, words: Words) -> str:
    """What tells this run's layers from those of another."""
    paths = [connection.path for connection in connections]
    parts = options.layer_name_parts(paths, words)
    if len(paths) == 1:
        parts.insert(0, words.length(paths[0].length))
    return ", ".join(parts)


def describe_coverage(surface: np.ma.MaskedArray) -> str:
    kept = surface.size - np.count_nonzero(surface.mask)
    return tr("The result covers {:,} cells, {:.0%} of the raster.", kept, kept / surface.size)
