"""Small HTML tables for notebooks. Users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

MOST_ROWS = 10


def _text(value: object) -> str:
    if isinstance(value, float):
        value = f"{value:,.10g}"
    elif isinstance(value, list):
        value = " ".join(map(str, value))
    # Between two dollar signs, a notebook would typeset the text as mathematics.
    return escape("" if value is None else str(value)).replace("$", "<span>$</span>")


def _row(tag: str, values: Iterable[object]) -> str:
    cells = (f'<{tag} style="text-align: left">{_text(value)}</{tag}>' for value in values)
    return f"<tr>{''.join(cells)}</tr>"


def facts_html(title: str, facts: Iterable[tuple[str, object]]) -> str:
    rows = "".join(_row("td", fact) for fact in facts if fact[1] is not None)
    return f"<p><strong>{_text(title)}</strong></p><table>{rows}</table>"


def rows_html(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """The first few rows, or nothing if there are none."""
    if not rows:
        return ""
    body = "".join(_row("td", row) for row in islice(rows, MOST_ROWS))
    more = f"<p>and {len(rows) - MOST_ROWS:,} more</p>" if len(rows) > MOST_ROWS else ""
    return f"<table>{_row('th', header)}{body}</table>{more}"
