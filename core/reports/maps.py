"""A map of paths over their raster, as SVG with an embedded picture."""

from __future__ import annotations

import base64
import struct
import zlib
from collections.abc import Sequence

import numpy as np

from ..measures.path import Path
from .charts import legend, svg, text
from .page import MODEL_COLOURS

_LARGEST = (560, 760)  # height and width on the page
_LEGEND = 24
_BEST_GREY, _WORST_GREY = 245, 85
_IMPASSABLE = (236, 224, 190)


def path_map(paths: Sequence[Path]) -> str:
    """The surroundings of some paths on one grid, darker where the land is worse."""
    grid = paths[0].grid
    cells = np.concatenate([path.cells for path in paths])
    margin = int(np.ptp(cells, axis=0).max()) // 8 + 8
    first = np.maximum(cells.min(axis=0) - margin, 0)
    extent = np.minimum(cells.max(axis=0) + 1 + margin, grid.shape) - first
    middle = first + extent // 2
    cell_size = grid.land.geometry.distance(middle, middle + np.eye(2))
    scale = cell_size * (_LARGEST / (extent * cell_size)).min()
    height, width = extent * scale

    # One sample for each pixel of the page, since viewers blur what they enlarge.
    rows, columns = (
        origin + ((np.arange(count) + 0.5) * size / count).astype(int)
        for origin, size, count in zip(first, extent, np.ceil([height, width]).astype(int))
    )
    sample = np.ix_(rows, columns)
    picture = _png(_shaded(grid.values[sample], grid.passable[sample], paths[0].suitability))
    parts = [
        legend(0, 14, [(path.model, MODEL_COLOURS[path.model]) for path in paths]),
        f'<image y="{_LEGEND}" width="{width:.1f}" height="{height:.1f}" '
        f'preserveAspectRatio="none" href="data:image/png;base64,{picture}"/>',
    ]

    def on_page(positions: np.ndarray) -> np.ndarray:
        return ((positions - first + 0.5) * scale + (_LEGEND, 0))[:, ::-1]

    # A later path is thinner, so that both show where they run together.
    strokes = [(path, "#fff", 6.5 - 2 * place) for place, path in enumerate(paths)]
    strokes += [
        (path, MODEL_COLOURS[path.model], 4.5 - 2 * place) for place, path in enumerate(paths)
    ]
    for path, colour, thickness in strokes:
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in on_page(path.cells).tolist())
        parts.append(
            f'<polyline points="{points}" fill="none" stroke="{colour}" '
            f'stroke-width="{thickness}" stroke-linejoin="round"/>'
        )
    for letter, (x, y) in zip("SE", on_page(paths[0].cells[[0, -1]]).tolist()):
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="9" fill="#fff" stroke="#222"/>')
        parts.append(text(x, y + 4, letter, "middle"))
    return svg(max(width, 200), height + _LEGEND, "Map of the paths", parts)


def _shaded(values: np.ndarray, passable: np.ndarray, suitability: bool) -> np.ndarray:
    """Greys by rank, since the values may be no more than ranks."""
    classes, ranks = np.unique(values[passable], return_inverse=True)
    greys = np.linspace(_BEST_GREY, _WORST_GREY, len(classes))[:: -1 if suitability else 1]
    pixels = np.full((*values.shape, 3), _IMPASSABLE, np.uint8)
    pixels[passable] = greys[ranks, None]
    return pixels


def _png(pixels: np.ndarray) -> str:
    """RGB pixels as a PNG file in base 64."""

    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    height, width, _ = pixels.shape
    unfiltered_rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))
    header = chunk(b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
    data = chunk(b"IDAT" + zlib.compress(unfiltered_rows.tobytes()))
    return base64.b64encode(b"\x89PNG\r\n\x1a\n" + header + data + chunk(b"IEND")).decode()
