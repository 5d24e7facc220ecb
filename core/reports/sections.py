"""The parts that the pages on routes and on networks have in common."""

from __future__ import annotations

from collections.abc import Sequence

from .contents import Figures, MapSite
from .page import facts_table, heading, paragraph, section, table
from .route_tables import all_labels
from .units import format_with_unit

_MOST_SHORTFALLS = 20
_MOST_UNREACHED_NAMED = 40


def list_table(title: str, records: Sequence[Figures], unit: str) -> list[str]:
    """A heading, and a table with a row for each record and a column for each label."""
    labels = all_labels(records)
    rows = [[format_with_unit(record.get(label), unit) for label in labels] for record in records]
    return [heading(title), table(labels, rows, "list")]


def shortfalls_box(shortfalls: Sequence[str]) -> str:
    """A box that lists what fell short, or nothing if nothing did."""
    if not shortfalls:
        return ""
    sentences = list(shortfalls[:_MOST_SHORTFALLS])
    if len(shortfalls) > _MOST_SHORTFALLS:
        sentences.append(f"And {len(shortfalls) - _MOST_SHORTFALLS:,} more.")
    title = heading("What fell short", level=3)
    return section(title, *map(paragraph, sentences), css_class="short")


def method_section(settings: Sequence[tuple[str, str]]) -> str:
    """The label and value of each setting, or nothing if there are none."""
    return section(heading("How this was made"), facts_table(settings)) if settings else ""


def unreached_sentences(sites: Sequence[MapSite], form: str = "None reaches {}.") -> list[str]:
    """A sentence that names the sites that no route reaches, if there are any."""
    names = [site.name for site in sites if not site.is_reached]
    if not names:
        return []
    listed = ", ".join(names[:_MOST_UNREACHED_NAMED])
    if len(names) > _MOST_UNREACHED_NAMED:
        listed += f", and {len(names) - _MOST_UNREACHED_NAMED:,} more"
    return [form.format(listed)]
