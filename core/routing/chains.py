"""The best line through some of a list of places, taken in their order."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..progress import Progress
from ..tuning import TUNING
from .leg_scores import LegScores

# The score of a place that so few legs cannot reach.
_OUT_OF_REACH = 1e100


def best_chains(
    places: np.ndarray, scores: LegScores, span: int, limits: Sequence[int], progress: Progress
) -> list[np.ndarray]:
    """For each limit on the number of legs, the indices of the places to keep; or one, with none.

    Legs join each place to the next `span`, every second place to the next `span` of those, and
    so on: all pairs would take time that is cubic in the length.
    """
    count, size = len(places), len(places) * max(limits, default=0) * len(scores.tolerance)
    if size <= TUNING.chain_scores or min(limits) < 2:
        return _best_lines(places, *_candidate_legs(count, span), scores, limits, progress)
    middle = count // 2
    before = best_chains(places[: middle + 1], scores, span, [n // 2 for n in limits], progress)
    after = best_chains(places[middle:], scores, span, [n - n // 2 for n in limits], progress)
    return [np.concatenate([first, second[1:] + middle]) for first, second in zip(before, after)]


def best_choice(options: np.ndarray, scores: LegScores, progress: Progress) -> np.ndarray:
    """The best line that takes one of the options for each vertex; the first, at its two ends."""
    count, choices, _ = options.shape
    numbers = np.arange(count * choices, dtype=np.int64).reshape(count, choices) - (choices - 1)
    numbers[0], numbers[-1] = 0, numbers[-1, 0]
    places = np.concatenate([options[0, :1], *options[1:-1], options[-1, :1]])
    legs = np.unique(numbers[1:, :, None] * len(places) + numbers[:-1, None, :])
    heads, tails = np.divmod(legs, len(places))
    return places[_best_lines(places, tails, heads, scores, (), progress)[0]]


def _best_lines(
    places: np.ndarray,
    tails: np.ndarray,
    heads: np.ndarray,
    scores: LegScores,
    limits: Sequence[int],
    progress: Progress,
) -> list[np.ndarray]:
    """`best_chains` along legs that come in the order of their heads, and all lead onwards."""
    count, legs = len(places), scores.of(places[tails], places[heads])
    in_use = np.append(True, legs[:, 1:].any(axis=0))
    legs, tolerance = legs[:, in_use], scores.tolerance[in_use]
    # With limits, layer n holds the best lines of at most n legs. Without, one layer serves.
    added = 1 if limits else 0
    layers = np.arange(max(limits, default=1))
    best = np.zeros((count, len(layers) + added, len(tolerance)))
    best[1:, :added, 0] = _OUT_OF_REACH
    came_from = np.zeros(best.shape[:2], np.int64)
    firsts = heads.searchsorted(np.arange(count + 1)).tolist()
    for place in range(1, count):
        progress.check()
        arriving = slice(firsts[place], firsts[place + 1])
        totals = best[tails[arriving], : len(layers)] + legs[arriving, None]
        chosen = lowest(totals, tolerance)
        best[place, added:] = totals[chosen, layers]
        came_from[place, added:] = tails[arriving][chosen]

    def traced(layer: int) -> np.ndarray:
        kept = [count - 1]
        while kept[-1]:
            kept.append(came_from[kept[-1], layer])
            layer -= added
        return np.array(kept[::-1], np.int64)

    return [traced(layer) for layer in limits or [0]]


def lowest(scores: np.ndarray, tolerance: np.ndarray) -> np.ndarray:
    """Along the first axis, the index of the best score; the first of those that tie."""
    with np.errstate(over="ignore"):
        keys = np.rint((scores - scores.min(axis=0)) / tolerance)
    return np.lexsort(keys.T[::-1])[:, 0]


def _candidate_legs(count: int, span: int) -> tuple[np.ndarray, np.ndarray]:
    """Tails and heads, in the order of their heads."""
    found = []
    for level in range(max(1, (count - 1).bit_length())):
        tails = np.arange(0, count - 1, 1 << level, dtype=np.int64)[:, None]
        heads = np.minimum(tails + (np.arange(1, span + 1, dtype=np.int64) << level), count - 1)
        found.append((heads * count + tails).ravel())
    heads, tails = np.divmod(np.unique(np.concatenate(found)), count)
    return tails, heads
