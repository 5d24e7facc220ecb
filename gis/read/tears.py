"""Finds where a change of CRS tears a line, as at the cut that forms the edge of a world map.

A smooth transformation takes the middle of a short edge to about the middle of its image. Where
one half comes out far longer than the other, the edge has jumped across the map.

Lines are arrays whose last two axes are the vertices and their (x, y).
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

# Transforms an array of (x, y), and gives NaN for a point that has no place.
Transform = Callable[[np.ndarray], np.ndarray]

_MOST_UNEVEN = 2  # how many times as long as the other one half of an edge may become
_BISECTIONS = 40  # which narrow an edge down to about 1e-12 of its length


def with_midpoints(line: np.ndarray) -> np.ndarray:
    """One line with a vertex added in the middle of each edge."""
    doubled = line.repeat(2, axis=0)
    return (doubled[:-1] + doubled[1:]) / 2


def find_jumps(lines: np.ndarray, tolerance: float) -> np.ndarray:
    """For each edge, whether it lost a vertex, or its halves grew far apart in length.

    Args:
        lines: Lines that were transformed `with_midpoints`, so every second vertex is a middle.
        tolerance: A length on the new map that is too short to matter.
    """
    halves = _edge_lengths(lines)
    longer = np.maximum(halves[..., ::2], halves[..., 1::2])
    shorter = np.minimum(halves[..., ::2], halves[..., 1::2])
    is_even = longer <= _MOST_UNEVEN * shorter + tolerance  # which is false of NaN
    return ~is_even


def split_where_torn(line: np.ndarray, transform: Transform, tolerance: float) -> list[np.ndarray]:
    """Transforms one line, breaking it off at each tear and resuming it on the other side.

    Args:
        line: Its vertices, in its own CRS.
        transform: Takes points to the new map.
        tolerance: The widest gap on the new map that is not a tear.

    Returns:
        The stretches between the tears, in order of travel. They hold NaN where the line has no
        place on the new map.
    """
    moved = transform(with_midpoints(line))
    vertices = moved[::2]
    stretches = []
    resumption = np.empty((0, 2))  # the far side of the last tear, once there is one
    first = 0
    for edge in np.flatnonzero(find_jumps(moved, tolerance)).tolist():
        brinks = _locate_tear(line[edge : edge + 2], transform)
        if _edge_lengths(brinks)[0] <= tolerance:  # the edge is only stretched unevenly
            continue
        stretches.append(np.concatenate([resumption, vertices[first : edge + 1], brinks[:1]]))
        resumption = brinks[1:]
        first = edge + 1
    stretches.append(np.concatenate([resumption, vertices[first:]]))
    return stretches


def _locate_tear(ends: np.ndarray, transform: Transform) -> np.ndarray:
    """The transformed points just before and just after the place where an edge stretches most."""
    for _ in range(_BISECTIONS):
        points = with_midpoints(ends)
        longer_half = _edge_lengths(transform(points)).argmax()
        ends = points[longer_half : longer_half + 2]
    return transform(ends)


def _edge_lengths(lines: np.ndarray) -> np.ndarray:
    edges = np.diff(lines, axis=-2)
    return np.hypot(edges[..., 0], edges[..., 1])
