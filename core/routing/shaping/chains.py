"""The best line through some of a list of places, taken in their order."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...land.legs import crossings
from ...progress import Progress
from ...tuning import TUNING
from .leg_scores import LegScores

# The score of a place that so few legs cannot reach.
_OUT_OF_REACH = 1e100
_UNTANGLINGS = 4


def best_chains(
    places: np.ndarray, scores: LegScores, span: int, limits: Sequence[int], progress: Progress
) -> list[np.ndarray]:
    """For each limit on the number of legs, the best line; or one line, with no limits.

    Legs join each place to the next `span`, every second place to the next `span` of those, and
    so on: all pairs would take time that is cubic in the length.
    """
    places = without_repeats(places)
    count = len(places)
    if count < 3 or max(limits, default=0) <= TUNING.chain_legs or min(limits) < 2:
        return _best_lines(places, *_candidate_legs(count, span), scores, limits, progress)
    middle = count // 2
    before = best_chains(places[: middle + 1], scores, span, [n // 2 for n in limits], progress)
    after = best_chains(places[middle:], scores, span, [n - n // 2 for n in limits], progress)
    return [np.concatenate([first, second[1:]]) for first, second in zip(before, after)]


def best_choice(options: Sequence[np.ndarray], scores: LegScores, progress: Progress) -> np.ndarray:
    """The best line that takes one of the options for each vertex. Its ends have one each."""
    places, firsts = np.concatenate(options), np.cumsum([0, *map(len, options)], dtype=np.int64)
    numbers = [*map(np.arange, firsts, firsts[1:])]
    legs = [(to[:, None] * len(places) + of).ravel() for of, to in zip(numbers, numbers[1:])]
    heads, tails = np.divmod(np.concatenate(legs), len(places))
    return _best_lines(places, tails, heads, scores, (), progress)[0]


def lowest(scores: np.ndarray, tolerance: np.ndarray) -> np.ndarray:
    """Along the first axis, the index of the best score; the first of those that tie."""
    if scores.size < 1 << 11:
        with np.errstate(over="ignore"):
            keys = np.rint((scores - scores.min(axis=0)) / tolerance)
        return np.lexsort(keys.T[::-1])[..., 0].T
    is_left = np.ones(scores.shape[:-1], bool)
    for column, rounding in enumerate(tolerance):
        left = np.where(is_left, scores[..., column], np.inf)
        is_left &= left <= left.min(axis=0) + rounding
        if np.count_nonzero(is_left) == is_left[0].size:
            break
    return is_left.argmax(axis=0)


def without_repeats(line: np.ndarray) -> np.ndarray:
    return line[np.append(True, np.diff(line, axis=0).any(axis=1))]


def _best_lines(
    places: np.ndarray,
    tails: np.ndarray,
    heads: np.ndarray,
    scores: LegScores,
    limits: Sequence[int],
    progress: Progress,
) -> list[np.ndarray]:
    """`best_chains` along legs that come in the order of their heads, and all lead onwards.

    A line that crosses itself is found again without one of the legs at fault, a few times.
    """
    legs = scores.recalled(places[tails], places[heads])
    legs[(places[tails] == places[heads]).all(axis=1), 0] += 1
    found: dict[int, np.ndarray] = {}
    left = list(limits) or [0]
    for attempt in range(_UNTANGLINGS + 1):
        tangled = []
        for limit, taken in zip(
            left, _best_legs(places, tails, heads, legs, scores, left, progress)
        ):
            found[limit] = without_repeats(places[np.append(0, heads[taken])])
            if not legs[taken, 0].any() and len(pairs := crossings(found[limit])):
                legs[taken[pairs[:, attempt % 2]], 0] += 1
                tangled.append(limit)
        if not (left := tangled):
            break
    return [found[limit] for limit in limits or [0]]


def _best_legs(
    places: np.ndarray,
    tails: np.ndarray,
    heads: np.ndarray,
    legs: np.ndarray,
    scores: LegScores,
    limits: Sequence[int],
    progress: Progress,
) -> list[np.ndarray]:
    """For each limit, the legs of the best line. A limit of 0 is none."""
    count, in_use = len(places), legs.any(axis=0) | scores.has_turns
    legs, tolerance = legs[:, in_use], scores.tolerance[in_use]
    # A state is a place or, where turns count, a leg about to be taken. The last is the end.
    states = np.arange(len(tails)) if scores.has_turns else tails
    by_tail = tails.argsort(kind="stable")
    first_in, first_out = (np.sort(ends).searchsorted(range(count + 1)) for ends in (heads, tails))
    # With limits, layer n holds the best lines of at most n legs. Without, one layer serves.
    added, layers = int(max(limits) > 0), np.arange(max(*limits, 1))
    best = np.zeros((states.max() + 2, len(layers) + added, len(tolerance)))
    best[:, :added, 0] = _OUT_OF_REACH
    best[states[tails == 0]] = 0
    came_by = np.zeros(best.shape[:2], np.int64)
    for place in range(1, count):
        progress.check()
        arriving = slice(first_in[place], first_in[place + 1])
        totals = best[states[arriving], : len(layers)] + legs[arriving, None]
        if scores.has_turns and place < count - 1:
            leaving = by_tail[first_out[place] : first_out[place + 1]]
            line = places[tails[arriving], None], places[place], places[heads[leaving]]
            totals = totals[:, None] + scores.of_turns(*line)[:, :, None]
            chosen = lowest(totals, tolerance)
            best[leaving, added:] = totals[chosen, np.arange(len(leaving))[:, None], layers]
            came_by[leaving, added:] = chosen + arriving.start
        else:
            state, chosen = place if place < count - 1 else -1, lowest(totals, tolerance)
            best[state, added:] = totals[chosen, layers]
            came_by[state, added:] = chosen + arriving.start

    def traced(layer: int) -> np.ndarray:
        taken = [came_by[-1, layer]]
        while tails[taken[-1]]:
            layer -= added
            taken.append(came_by[states[taken[-1]], layer])
        return np.array(taken[::-1], np.int64)

    return [traced(layer) for layer in limits]


def _candidate_legs(count: int, span: int) -> tuple[np.ndarray, np.ndarray]:
    """Tails and heads, in the order of their heads."""
    found = []
    for level in range(max(1, (count - 1).bit_length())):
        tails = np.arange(0, count - 1, 1 << level, dtype=np.int64)[:, None]
        heads = np.minimum(tails + (np.arange(1, span + 1, dtype=np.int64) << level), count - 1)
        found.append((heads * count + tails).ravel())
    heads, tails = np.divmod(np.unique(np.concatenate(found)), count)
    return tails, heads
