"""The rows of a portfolio's table: searches, and views that bring tables of their own."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Generic, Literal, TypeAlias, TypeVar

from pyfap.engine.work import Steps

# What the searches of one table share. It has their `context`, and may have `set_up`: about the work
# that each takes to start. One with a small share then waits until that share has earned it.
Subject = TypeVar("Subject")

# How a share moves beyond the gains of its search. An "early" one tends to succeed soon or never,
# so it fades. A "late" one proves, so it grows while the best solution stands.
Trend: TypeAlias = Literal["steady", "early", "late"]


def _always(_subject: object) -> bool:
    return True


def _never(_subject: object) -> bool:
    return False


@dataclass(frozen=True)
class Entry(Generic[Subject]):
    """A search. Its share of the time counts against those of the other rows of its table."""

    name: str
    start: Callable[[Subject], Steps]
    share: float | Callable[[Subject], float]
    _: KW_ONLY
    when: Callable[[Subject], bool] = _always
    trend: Trend = "steady"
    once: bool = False  # only the first thread runs it, as the others would repeat its work


@dataclass(frozen=True)
class View(Generic[Subject]):
    """Another model of the same problem, whose table divides the view's share.

    At its first turn, `open` makes that table's subject, or gives None if the view does not hold.
    It may be a generator that reports its work. Without it, the subject stays the same.
    """

    name: str
    table: "Table[Any]"
    share: float | Callable[[Subject], float]
    _: KW_ONLY
    when: Callable[[Subject], bool] = _always
    open: Callable[[Subject], object] | None = None
    until: Callable[[Subject], bool] = _never  # then it ends, and frees its memory


Table: TypeAlias = tuple[Entry[Subject] | View[Subject], ...]


def prefixed(prefix: str, table: Table[Subject]) -> Table[Subject]:
    """For a table that stands twice in one portfolio, so that each row has a name of its own."""
    return tuple(
        replace(row, name=prefix + row.name, table=prefixed(prefix, row.table))
        if isinstance(row, View)
        else replace(row, name=prefix + row.name)
        for row in table
    )


def without(name: str, table: Table[Subject]) -> Table[Subject]:
    return tuple(
        replace(row, table=without(name, row.table)) if isinstance(row, View) else row
        for row in table
        if row.name != name
    )


def rows_of(table: Table[Any]) -> Iterator[Entry[Any] | View[Any]]:
    for row in table:
        yield row
        if isinstance(row, View):
            yield from rows_of(row.table)
