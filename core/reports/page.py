"""The parts of an HTML page. Every function escapes the text that it is given."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape

WIDTH = 680  # pixels, which fit between the margins of both A4 and Letter

PAPER = (
    "Murekatete and Shirabe (2020), An experimental analysis of least-cost path models on "
    "ordinal-scaled raster surfaces, International Journal of Geographical Information Science."
)

_STYLE = """
@page { margin: 14mm }
body { font: 13px/1.45 system-ui, sans-serif; color: #222; background: #fff; margin: 2.5em auto;
       padding: 0 1em; overflow-wrap: anywhere;
       -webkit-print-color-adjust: exact; print-color-adjust: exact }
@media screen and (min-width: 920px) { body { zoom: 1.25 } }
@media print { body { margin: 0 auto; padding: 0 } }
h1 { font-size: 23px; margin: 0 }
h2 { font-size: 17px; margin: 1.3em 0 .5em; border-bottom: 1px solid #bbb }
h3 { font-size: 13px; margin: 1.3em 0 0 }
h2, h3 { break-after: avoid }
p { margin: .5em 0 }
section, figure, tr, .across, .facts { break-inside: avoid }
figure { margin: .8em 0 }
figcaption, .note { color: #555; font-size: 11px }
.note { break-before: avoid }
table { border-collapse: collapse; margin: 1.2em 0 .5em; font-variant-numeric: tabular-nums }
th, td { padding: .2em 0 .2em 1.2em; text-align: right; border-bottom: 1px solid #e3e3e3 }
th { border-color: #777; vertical-align: bottom }
tr > :first-child { text-align: left; padding-left: 0 }
.across, .facts, .list { width: 100%; table-layout: fixed }
.across *, .facts *, .list * { text-align: left }
.across tr > :first-child, .list tr > :first-child { width: 26% }
.across td, .across th, .list { font-size: 12px; line-height: 1.3 }
.crowded th { font-size: 11px; font-weight: normal; vertical-align: top }
.crowded th:first-child { font-size: 12px; font-weight: bold; vertical-align: bottom }
.crowded tr > * + * { padding-left: .6em }
.crowded .number { display: block }
.list { font-size: 11px }
.facts { margin-top: .4em; font-size: 12px }
.facts td:first-child { width: 45%; color: #555 }
.bar { display: block; height: 7px; min-width: 7px; margin-bottom: 1px }
.across small { display: block; color: #555; font-size: 10.5px }
.long { break-inside: auto }
.short { border-left: 4px solid #b3121b; padding: .1em .9em .3em; margin: 1em 0;
         background: #fdf4f2 }
.short h3 { margin-top: .5em }
.keyed { display: flex; flex-wrap: wrap; gap: .3em 16px; align-items: flex-start }
.key { flex: 1 1 150px; display: flex; flex-wrap: wrap; gap: .6em 16px; font-size: 12px }
.key > div { flex-basis: 150px; columns: 150px }
.key > div > * { display: block; margin-bottom: 2px; break-inside: avoid }
.key strong { column-span: all }
.swatch { display: inline-block; width: 16px; height: 10px; margin-right: .4em;
          border: 1px solid #777; vertical-align: -1px }
.number { display: inline-block; width: 16px; line-height: 16px; margin-right: .35em;
          border: 2.5px solid; border-radius: 50%; font-size: 11px; font-weight: bold;
          text-align: center; white-space: nowrap }
svg { font-size: 11px }
figure > svg, .keyed > svg { display: block; max-width: 100%; height: auto }
.line { fill: none; stroke-linejoin: round; stroke-linecap: round }
.badge { font-weight: bold }
.badge circle { fill: #fff; stroke-width: 2.5 }
.label { font-weight: bold; stroke: #fff; paint-order: stroke; stroke-linejoin: round }
"""


class Html(str):
    """Markup, which a table does not escape again."""

    __slots__ = ()


def page(title: str, parts: Iterable[str]) -> str:
    """A whole page, from parts made by this module."""
    style = f"{_STYLE}body {{ max-width: {WIDTH}px }}"
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>{style}</style>\n</head>\n<body>\n"
        + "\n".join([heading(title, 1), *parts, note(f"Method: {PAPER}")])
        + "\n</body>\n</html>\n"
    )


def section(*parts: str, kind: str = "") -> str:
    """Parts that are printed on one sheet."""
    return "\n".join([f'<section class="{kind}">' if kind else "<section>", *parts, "</section>"])


def heading(text: str, level: int = 2) -> str:
    return f"<h{level}>{escape(clipped(text))}</h{level}>"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>' if text else ""


def figure(drawing: str, caption: str = "") -> str:
    return f"<figure>{drawing}{caption and f'<figcaption>{escape(caption)}</figcaption>'}</figure>"


def keyed(drawing: str, key: Mapping[str, Sequence[Html]]) -> str:
    """A drawing with its legend, which goes beside it if there is room."""
    lists = ""
    for title, entries in key.items():
        spans = "".join(f"<span>{entry}</span>" for entry in entries)
        grow = f"flex-grow:{max(len(entries) - 3, 0.1)}"  # the longer list gets more columns
        lists += f'<div style="{grow}"><strong>{escape(title)}</strong>{spans}</div>'
    return f'<div class="keyed">{drawing}<div class="key">{lists}</div></div>'


def swatch(background: str, text: str) -> Html:
    mark = f'<span class="swatch" style="background:{escape(background)}"></span>'
    return Html(mark + escape(clipped(text, 80)))


def badge(number: int, colour: str, text: str) -> Html:
    mark = f'<span class="number" style="border-color:{escape(colour)}">{number}</span>'
    return Html(mark + escape(clipped(text, 80)))


def with_detail(text: str, detail: str) -> Html:
    """A table's cell with a line of small print."""
    main = text if isinstance(text, Html) else escape(clipped(text, 80))
    return Html(main + (detail and f"<small>{escape(clipped(detail, 120))}</small>"))


def table(header: Sequence[object], rows: Iterable[Sequence[object]], kind: str = "plain") -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        texts = (one if isinstance(one, Html) else escape(clipped(shown(one))) for one in cells)
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

    head = f"<thead>{row('th', header)}</thead>" if header else ""
    return "\n".join([f'<table class="{kind}">{head}', *(row("td", r) for r in rows), "</table>"])


def facts(rows: Iterable[tuple[str, str]]) -> str:
    return table([], rows, "facts")


def clipped(text: str, most: int = 200) -> str:
    return text if len(text) <= most else text[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"


def shown(value: object, digits: int = 4) -> str:
    """A number as a reader wants it; anything else as it is."""
    if value is None:
        return "\N{EN DASH}"
    if isinstance(value, float) and not 10**digits - 0.5 <= abs(value) < 1e12:
        return f"{value:,.{digits}g}"
    return f"{value:,.0f}" if isinstance(value, (int, float)) else str(value)
