"""Turns the manual's Markdown into HTML for the ZIP, since few desktops open Markdown.

It knows only the forms that the manual uses, so that building the ZIP needs nothing installed.
"""

from __future__ import annotations

import re
from html import escape

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; margin: 1em 0 }
td, th { border-bottom: 1px solid #ccc; padding: .3em .7em; text-align: left; vertical-align: top }
code, pre { background: #f3f3f0; font-size: .9em }
pre { padding: .7em; overflow-x: auto }
img { max-width: 100% }
"""
# Fenced code, or else text up to the next empty line.
_BLOCK = re.compile(r"(?ms)^```\w*\n(?P<code>.*?)^```$|(?P<text>\S.*?)(?=\n\n|\n?\Z)")
_HEADING = re.compile(r"(?P<level>#+) (?P<title>.*)")
_LIST_MARK = re.compile(r"(?m)^(?:-|\d+\.) ")
_CELL_BORDER = re.compile(r"(?<!\\)\|")  # a bar that is not escaped
_SPAN = re.compile(
    r"`(?P<code>.+?)`"
    r"|(?P<image>!?)\[(?P<label>.*?)\]\((?P<address>.*?)\)"
    r"|\*\*(?P<bold>.+?)\*\*"
    r"|\*(?P<italic>\w.*?)\*",
    re.DOTALL,
)


def html_page(markdown: str, home: str = "") -> str:
    """A whole page, whose title is the Markdown's first line.

    Args:
        home: The address of the manual's first page. Any other page begins with a link to it.
    """
    first_line = markdown.partition("\n")[0]
    title = escape(first_line.lstrip("# "))
    lines = [
        '<!DOCTYPE html><html lang="en">',
        f'<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>',
    ]
    if home:
        lines.append(f'<nav><a href="{home}">Ordinal Paths manual</a></nav>')
    for block in _BLOCK.finditer(markdown):
        if block["text"]:
            lines.append(_block_html(block["text"]))
        else:
            lines.append(f"<pre>{escape(block['code'])}</pre>")
    lines.append("</html>")
    return "\n".join(lines)


def anchor_of(heading: str) -> str:
    """The id by which links name a heading: the same as on GitHub and GitLab."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def _block_html(text: str) -> str:
    heading = _HEADING.fullmatch(text)
    if heading:
        return _heading_html(heading["title"], len(heading["level"]))
    if text.startswith("|"):
        return _table_html(text)
    if _LIST_MARK.match(text):
        return _list_html(text)
    return _element("p", text)


def _heading_html(title: str, level: int) -> str:
    html = f'<h{level} id="{anchor_of(title)}">{_spans_html(escape(title))}</h{level}>'
    # The Help button asks for an algorithm by its id alone, with which its heading begins.
    algorithm = re.match(r"`(?P<id>\w+)`:", title)
    if algorithm:
        return f'<a id="{algorithm["id"]}"></a>{html}'
    return html


def _table_html(text: str) -> str:
    header, _alignments, *rows = text.splitlines()
    body = "".join(_row_html(row, "td") for row in rows)
    return f"<table>{_row_html(header, 'th')}{body}</table>"


def _row_html(line: str, cell_tag: str) -> str:
    between_borders = _CELL_BORDER.split(line)[1:-1]
    texts = [cell.strip().replace("\\|", "|") for cell in between_borders]
    cells = "".join(_element(cell_tag, text) for text in texts)
    return f"<tr>{cells}</tr>"


def _list_html(text: str) -> str:
    tag = "ul" if text.startswith("-") else "ol"
    items = "".join(_element("li", item) for item in _LIST_MARK.split(text)[1:])
    return f"<{tag}>{items}</{tag}>"


def _element(tag: str, markdown: str) -> str:
    return f"<{tag}>{_spans_html(escape(markdown))}</{tag}>"


def _spans_html(escaped: str) -> str:
    """Converts the code, links, images, bold and italics in text that is escaped already."""
    return _SPAN.sub(_span_html, escaped)


def _span_html(span: re.Match[str]) -> str:
    if span["code"]:
        return f"<code>{span['code']}</code>"
    if span["address"]:
        address = re.sub(r"\.md(?=#|$)", ".html", span["address"])
        if span["image"]:
            return f'<img src="{address}" alt="{span["label"]}">'
        return f'<a href="{address}">{_spans_html(span["label"])}</a>'
    if span["bold"]:
        return f"<b>{_spans_html(span['bold'])}</b>"
    return f"<i>{_spans_html(span['italic'])}</i>"
