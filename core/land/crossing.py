"""Cuts lines at the edges of cells, to score them or to find the cells they cover.

Positions are (row, column), where whole numbers are cell centres.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import ranges
from .land import Land

OUTSIDE = -1

# In cells. Anything shorter is rounding: a line through a corner misses the cells beside it.
SLIVER = 1e-6
# A vertex this near a cell's centre was on it before it was reprojected or saved as text.
NEAR_CENTRE = 1e-3
# The longest step of a path, in rows or columns.
REACH = 2


class Crossing(NamedTuple):
    """The pieces of a line, each within one cell, in order of travel."""

    cells: np.ndarray  # flat, or OUTSIDE
    lengths: np.ndarray
    on_edge: np.ndarray  # a piece along an edge belongs to the cell below it, or to its right


def cells_at(land: Land, positions: np.ndarray) -> np.ndarray:
    """The flat cell that holds each position, or OUTSIDE. The grid's outer edge is inside."""
    from_corner = tidied(positions) + 0.5
    is_inside = ((from_corner >= 0) & (from_corner <= land.shape)).all(axis=1)
    inside = np.clip(from_corner, 0, np.subtract(land.shape, 1)).astype(np.int64)
    return np.where(is_inside, inside @ (land.width, 1), OUTSIDE)


def crossing(land: Land, vertices: np.ndarray) -> Crossing:
    """Cut a line wherever it passes from one cell to another."""
    vertices = tidied(vertices)
    origins, moves = vertices[:-1], np.diff(vertices, axis=0)
    every = np.arange(len(origins))
    cuts: list[tuple[np.ndarray, np.ndarray]] = [
        (every, np.zeros(len(every))),
        (every, np.ones(len(every))),
    ]
    for axis, cells_across in enumerate(land.shape):
        ends = np.sort([origins[:, axis], vertices[1:, axis]], axis=0) + 0.5
        first = np.clip(np.floor(ends[0]) + 1, 0, cells_across + 1).astype(np.int64)
        last = np.clip(np.ceil(ends[1]), 0, cells_across + 1).astype(np.int64)
        counts = np.maximum(last - first, 0)
        segment = every.repeat(counts)
        edges = ranges(first, counts) - 0.5
        cuts.append((segment, (edges - origins[segment, axis]) / moves[segment, axis]))
    segment, along = (np.concatenate(column) for column in zip(*cuts))
    order = np.lexsort([along, segment])
    segment, along = segment[order], along[order]

    spans = abs(moves).max(axis=1, initial=0)
    kept = np.flatnonzero(np.diff(along) * spans[segment[:-1]] > SLIVER)
    segment, begin, end = segment[kept], along[kept], along[kept + 1]
    tails = origins[segment] + moves[segment] * begin[:, None]
    heads = origins[segment] + moves[segment] * end[:, None]
    # A step between cells is shared out as `Path` does it, so that a path scores the same here.
    whole = land.geometry.distance(origins, vertices[1:])[segment]
    lengths = np.where(
        spans[segment] <= REACH, whole * (end - begin), land.geometry.distance(tails, heads)
    )
    on_edge = ((moves == 0) & (origins % 1 == 0.5)).any(axis=1)
    return Crossing(cells_at(land, (tails + heads) / 2), lengths, on_edge[segment])


def tidied(positions: np.ndarray) -> np.ndarray:
    """Positions that are on a centre or an edge but for rounding, put exactly there."""
    centres, halves = np.rint(positions), np.rint(positions * 2) / 2
    at_centre = (abs(positions - centres) < NEAR_CENTRE).all(axis=1, keepdims=True)
    return np.where(at_centre | (abs(positions - halves) < SLIVER), halves, positions)
