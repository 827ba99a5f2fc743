"""Counts and short lists, for notes on what a reader passes over."""

from collections.abc import Iterable

MOST_NAMED = 5


def few(names: Iterable[object]) -> str:
    """The first names, and a count of the rest."""
    every = list(names)
    rest = f" and {len(every) - MOST_NAMED:,} more" if len(every) > MOST_NAMED else ""
    return ", ".join(map(str, every[:MOST_NAMED])) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
