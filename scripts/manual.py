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
_BLOCK = re.compile(r"(?ms)^```\w*\n(.*?)^```$|(\S.*?)(?=\n\n|\n?\Z)")
_ITEM = re.compile(r"(?m)^(?:-|\d+\.) ")
_SPAN = re.compile(r"`(.+?)`|(!?)\[(.*?)\]\((.*?)\)|\*\*(.+?)\*\*|\*(\w.*?)\*", re.DOTALL)


def page(markdown: str, home: str = "") -> str:
    """`home` is the address of the first page, on any other."""
    title = escape(markdown.partition("\n")[0].lstrip("# "))
    blocks = [f'<nav><a href="{home}">Ordinal Paths manual</a></nav>'] if home else []
    for code, text in _BLOCK.findall(markdown):
        blocks.append(_block(text) if text else f"<pre>{escape(code)}</pre>")
    head = f'<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    return "\n".join(['<!DOCTYPE html><html lang="en">', head, *blocks, "</html>"])


def anchor(heading: str) -> str:
    """The same as on GitHub and GitLab."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def _block(text: str) -> str:
    if found := re.fullmatch(r"(#+) (.*)", text):
        tag, title = f"h{len(found[1])}", found[2]
        # The Help button asks for an algorithm by its id alone.
        ids = "".join(f'<a id="{one}"></a>' for one in re.findall(r"^`(\w+)`:", title))
        return f'{ids}<{tag} id="{anchor(title)}">{_inline(title)}</{tag}>'
    if text.startswith("|"):
        header, _, *rows = text.splitlines()
        return f"<table>{_row(header, 'th')}{''.join(_row(row, 'td') for row in rows)}</table>"
    if _ITEM.match(text):
        tag = "ul" if text.startswith("-") else "ol"
        items = "".join(f"<li>{_inline(item)}</li>" for item in _ITEM.split(text)[1:])
        return f"<{tag}>{items}</{tag}>"
    return f"<p>{_inline(text)}</p>"


def _row(line: str, tag: str) -> str:
    cells = [cell.strip().replace("\\|", "|") for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
    return f"<tr>{''.join(f'<{tag}>{_inline(cell)}</{tag}>' for cell in cells)}</tr>"


def _inline(text: str) -> str:
    return _marked(escape(text))


def _marked(text: str) -> str:
    def span(found: re.Match[str]) -> str:
        code, is_image, label, address, strong, stressed = found.groups()
        if code:
            return f"<code>{code}</code>"
        if address:
            address = re.sub(r"\.md(?=#|$)", ".html", address)
            if is_image:
                return f'<img src="{address}" alt="{label}">'
            return f'<a href="{address}">{_marked(label)}</a>'
        return f"<b>{_marked(strong)}</b>" if strong else f"<i>{_marked(stressed)}</i>"

    return _SPAN.sub(span, text)
