"""Markdown tables on standard output."""

from collections.abc import Iterable
from typing import Any


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}"
    return "-" if value is None else str(value)


def table(title: str, header: str, rows: Iterable[Iterable[Any]]) -> None:
    """`header` has the columns' names between bars. Each row is printed as soon as it is ready."""
    print(f"\n{title}\n\n| {header} |\n|{'---|' * (header.count('|') + 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)
