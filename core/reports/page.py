"""The parts of an HTML page. Every function escapes the text that it is given."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

# From Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
MODEL_COLOURS = {"minisum": "#d55e00", "minimax": "#0072b2", "maximin": "#009e73"}

PAPER = (
    "Murekatete and Shirabe (2020), An experimental analysis of least-cost path models on "
    "ordinal-scaled raster surfaces, International Journal of Geographical Information Science."
)

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 60em; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h2 { margin-top: 1.8em; border-bottom: 1px solid #ccc }
table { border-collapse: collapse; margin: 1em 0; font-variant-numeric: tabular-nums }
th, td { padding: .25em .9em; text-align: right; border-bottom: 1px solid #e3e3e3 }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
figure { margin: 1em 0 }
figcaption { color: #555; font-size: 90% }
svg { max-width: 100%; height: auto; font-size: 12px }
"""


def page(title: str, parts: Iterable[str]) -> str:
    """A whole page, from parts made by this module."""
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n"
        + "\n".join([heading(title, 1), *parts, paragraph(f"Method: {PAPER}")])
        + "\n</body>\n</html>\n"
    )


def heading(text: str, level: int = 2) -> str:
    return f"<h{level}>{escape(text)}</h{level}>"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def figure(svg: str, caption: str) -> str:
    return f"<figure>{svg}<figcaption>{escape(caption)}</figcaption></figure>"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(shown(c))}</{tag}>" for c in cells) + "</tr>"

    return "\n".join(["<table>", row("th", header), *(row("td", one) for one in rows), "</table>"])


def shown(value: object, digits: int = 4) -> str:
    """A number as a reader wants it; anything else as it is."""
    if value is None:
        return "\N{EN DASH}"
    if isinstance(value, float) and not 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    return f"{value:,.0f}" if isinstance(value, (int, float)) else str(value)
