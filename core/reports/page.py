"""The parts of an HTML page.

Text from users reaches every part of a report, so each function escapes the text that it is given.
Only its `parts` or `drawing`, and strings of the type `Html`, are taken to be markup already.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from .stylesheet import STYLESHEET

PAGE_WIDTH = 680  # pixels, which fit between the margins of both A4 and Letter
# A number of this size or more is written with an exponent.
TOO_LARGE_TO_SPELL_OUT = 1e12

_CITATION = (
    "Murekatete and Shirabe (2020), An experimental analysis of least-cost path models on "
    "ordinal-scaled raster surfaces, International Journal of Geographical Information Science."
)
# In characters. Longer text is cut short.
_MAX_TEXT = 200
_MAX_FACT = 2000  # which may list many layers
_MAX_NAME = 80
_MAX_SMALL_PRINT = 120


class Html(str):
    """Markup, which a table does not escape again."""

    __slots__ = ()


def page(title: str, parts: Iterable[str]) -> str:
    """A whole document, with its title above the parts and the source of the method below them."""
    style = f"{STYLESHEET}body {{ max-width: {PAGE_WIDTH}px }}"
    body = "\n".join([heading(title, level=1), *parts, note(f"Method: {_CITATION}")])
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>{style}</style>\n</head>\n"
        f"<body>\n{body}\n</body>\n</html>\n"
    )


def section(*parts: str, css_class: str = "") -> str:
    """Parts that are kept on one sheet in print."""
    opening = f'<section class="{css_class}">' if css_class else "<section>"
    return "\n".join([opening, *parts, "</section>"])


def heading(text: str, level: int = 2) -> str:
    return f"<h{level}>{_as_markup(text, _MAX_TEXT)}</h{level}>"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def note(text: str) -> str:
    """A paragraph of small print, or nothing if there is no text."""
    return f'<p class="note">{escape(text)}</p>' if text else ""


def figure(drawing: str, caption: str = "") -> str:
    figcaption = f"<figcaption>{escape(caption)}</figcaption>" if caption else ""
    return f"<figure>{drawing}{figcaption}</figure>"


def with_legend(drawing: str, entries_by_title: Mapping[str, Sequence[Html]]) -> str:
    """A drawing with a legend of several lists, which goes beside it if there is room."""
    lists = ""
    for title, entries in entries_by_title.items():
        if not entries:
            continue
        spans = "".join(f"<span>{entry}</span>" for entry in entries)
        growth = max(len(entries) - 3, 0.1)  # the longer list gets more columns
        lists += f'<div style="flex-grow:{growth}"><strong>{escape(title)}</strong>{spans}</div>'
    return f'<div class="keyed">{drawing}<div class="key">{lists}</div></div>'


def swatch(background: str, name: str) -> Html:
    """A name after a small box that is filled with a CSS background."""
    box = f'<span class="swatch" style="background:{escape(background)}"></span>'
    return Html(box + _as_markup(name, _MAX_NAME))


def badge(number: int, colour: str, name: str) -> Html:
    """A route's name after its number in a coloured ring."""
    ring = f'<span class="number" style="border-color:{escape(colour)}">{number}</span>'
    return Html(ring + _as_markup(name, _MAX_NAME))


def with_small_print(text: str, small_print: str) -> Html:
    """The content of a table's cell, with a smaller line below it unless that is empty."""
    markup = _as_markup(text, _MAX_NAME)
    if small_print:
        markup += f"<small>{_as_markup(small_print, _MAX_SMALL_PRINT)}</small>"
    return Html(markup)


def table(
    header: Sequence[object], rows: Iterable[Sequence[object]], css_class: str = "plain"
) -> str:
    """A table of `Html`, text, numbers and None. An empty `header` gives no row of headings."""
    head = f"<thead>{_table_row('th', header)}</thead>" if header else ""
    body = [_table_row("td", row) for row in rows]
    return "\n".join([f'<table class="{css_class}">{head}', *body, "</table>"])


def _table_row(tag: str, cells: Sequence[object]) -> str:
    markup = ""
    for cell in cells:
        markup += f"<{tag}>{_as_markup(cell, _MAX_TEXT)}</{tag}>"
    return f"<tr>{markup}</tr>"


def _as_markup(value: object, max_length: int) -> str:
    """`Html` as it is. Any other value is written as text, cut to a length, and escaped."""
    if isinstance(value, Html):
        return value
    return escape(truncate(format_value(value), max_length))


def facts_table(rows: Iterable[tuple[str, str]]) -> str:
    """A table with a label and a value in each row."""
    in_full = [(label, Html(_as_markup(value, _MAX_FACT))) for label, value in rows]
    return table([], in_full, "facts")


def truncate(text: str, max_length: int) -> str:
    """The text, cut short with an ellipsis if it is too long."""
    if len(text) <= max_length:
        return text
    return text[: max_length - 1] + "\N{HORIZONTAL ELLIPSIS}"


def format_value(value: object, digits: int = 4) -> str:
    """Any value as plain text for a reader. None becomes a dash.

    A float is rounded to so many significant digits, but keeps all those before its point unless it
    is huge. Thousands are set off by commas.
    """
    if value is None:
        return "\N{EN DASH}"
    if not isinstance(value, (int, float)):
        return str(value)
    if isinstance(value, int) or 10**digits - 0.5 <= abs(value) < TOO_LARGE_TO_SPELL_OUT:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}"
