"""The one reader of tables. It gives a whole column, under our name or the user's heading."""

import copy
import math
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Self, TypeVar

import numpy as np

from pyfap.base.errors import InputError, listed, shown
from pyfap.base.labels import Labels
from pyfap.base.numbers import LARGEST, Ints, Reals
from pyfap.formats.sheets.cell_text import (
    UNCOMPUTED,
    Cell,
    cell_text,
    ensure_computed,
    is_placeholder,
    may_be_uncomputed,
)
from pyfap.formats.sheets.headings import absence, find_header, likeness, matches, stated_header
from pyfap.formats.sheets.sheet import Sheet
from pyfap.formats.sheets.skipped import note_lines
from pyfap.formats.sheets.typed_numbers import plain_numbers, read_number
from pyfap.formats.text.numbers import Place

Value = TypeVar("Value")
Headings = str | Sequence[str]

JOINER = "-"  # between the parts of a name that stands in several columns
_USUAL = ("cell", "from", "to")
_WHOLE_WITH_DECIMALS = re.compile(r"([0-9]+)[.,]0+")
_OBJECT_PATH = re.compile(r"(?:\s*\w+=[^,=]*,)+\s*\w+=([^,=]+)")  # MeContext=A,EUtranCellFDD=A1


def each_heading(headings: Headings) -> tuple[str, ...]:
    return (headings,) if isinstance(headings, str) else tuple(headings)


def plain_label(label: str) -> str:
    """3 for 3.0, which is what a column with a gap becomes in some programs."""
    match = _WHOLE_WITH_DECIMALS.fullmatch(label)
    return match[1] if match else label


def name_key(label: str) -> str:
    """What is left of a cell's name however it is typed, or of a path that ends in it."""
    if "=" in label and (path := _OBJECT_PATH.fullmatch(label)):
        label = path[1]
    return likeness(plain_label(label))


def readings(text: str) -> set[object]:
    """All that a text may stand for when it is compared. A code such as 007 is no number."""
    readings: set[object] = {" ".join(text.casefold().split())}
    if not re.match("0[0-9]", text):
        readings |= {read_number(text, mark) for mark in ".,"} - {None}
    return readings


class Origin(NamedTuple):
    """The sheet that a run of a table's rows comes from."""

    source: Path | str
    first: int = 0  # of its rows, in the table's body
    columns: tuple[int, ...] = ()  # its own place for each of the table's columns, or -1
    path: Path | None = None
    title: str | None = None  # of a workbook's sheet
    encoding: str | None = None
    delimiter: str = ""
    digest: bytes = b""  # of the file as it was read


class Table:
    """Rows count from 0, among those that are kept. A `name` is ours or the user's heading."""

    origins: tuple[Origin, ...] = ()
    is_loose = False  # whether labels that differ only in how they were typed are one

    def __init__(
        self,
        sheet: Sheet,
        columns: Mapping[str, Headings],
        expected: Iterable[str] = (),
        header_rows: Sequence[int] = (),
    ) -> None:
        self.columns = {name: each_heading(it) for name, it in columns.items()}
        if not sheet.lines:
            raise InputError(f"{sheet.source}: it is empty")
        if header_rows:
            self._take(sheet, *stated_header(sheet, header_rows), is_stated=True)
        else:
            named = [heading for headings in self.columns.values() for heading in headings]
            self._take(sheet, *find_header(sheet, {*named, *expected, *_USUAL}))

    def _take(
        self, sheet: Sheet, start: int, end: int, headings: list[str], is_stated: bool = False
    ) -> None:
        self.sheet, self.source, self.headings = sheet, sheet.source, headings
        self.header_line, header = sheet.lines[start]
        note_lines(sheet, [] if is_stated else sheet.lines[:start], "above the header")
        self.body = sheet.lines[end:]  # with the rows that are not kept
        if repeats := [line for line in self.body if line[1] == header]:
            note_lines(sheet, repeats, "where the header is repeated")
            self.body = [line for line in self.body if line[1] != header]
        self.kept: Ints = np.arange(len(self.body))
        self._rows = [cells for _, cells in self.body]
        self._ensure_aligned()

    def _ensure_aligned(self) -> None:
        width = len(self.headings)
        if self.sheet.delimiter != "," or max(map(len, self._rows), default=0) <= width:
            return
        line, cells = next(it for it in self.body if len(it[1]) > width)
        raise Place(self.source, line).error(
            f"there are {len(cells)} values under {width} headings: is a comma not quoted?"
        )

    @property
    def size(self) -> int:
        return len(self._rows)

    def line(self, row: int) -> int:
        return self.body[self.kept[row]][0]

    def origin(self, row: int) -> Origin:
        if not self.origins:
            return Origin(self.source)
        return self.origins[bisect_right(self.origins, self.kept[row], key=lambda it: it.first) - 1]

    def place(self, row: int, name: str | int | None = None) -> Place:
        heading = "" if name is None else self.heading(name)
        return Place(self.origin(row).source, self.line(row), heading)

    def cells(self, row: int) -> list[str]:
        return self._rows[row]

    def with_texts(self, at: int, changes: Mapping[int, str]) -> Self:
        """With other texts in some rows of one column. The body keeps what the sheet holds."""
        table = copy.copy(self)
        table._rows = list(self._rows)
        for row, text in changes.items():
            cells = table._rows[row]
            table._rows[row] = [*cells[:at], *[""] * (at - len(cells)), text, *cells[at + 1 :]]
        return table

    def with_body(self, sheet: Sheet, headings: list[str]) -> Self:
        """With all the lines of another sheet as its rows."""
        table = copy.copy(self)
        table.sheet, table.source, table.headings = sheet, sheet.source, headings
        table.body, table.kept = sheet.lines, np.arange(len(sheet.lines))
        table._rows = [cells for _, cells in sheet.lines]
        return table

    def only(self, rows: Sequence[int]) -> Self:
        table = copy.copy(self)
        table.kept = self.kept[np.array(rows, int)]
        table._rows = [self._rows[row] for row in rows]
        return table

    def rows_holding(self, name: str | int, values: Sequence[object]) -> list[int]:
        """Those with one of these values, as a number or as text in any case."""
        texts = self.raw(name)
        wanted: set[object] = set()
        for value in values:
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            wanted |= {value} if is_number else readings(cell_text(value).strip())
        fitting = {text for text in set(texts) if not wanted.isdisjoint(readings(text))}
        return [row for row, text in enumerate(texts) if text in fitting]

    def where(self, name: str, values: Sequence[object]) -> "Table":
        fitting, present = self.rows_holding(name, values), dict.fromkeys(self.raw(name))
        if not fitting:
            found = listed((shown(str(it)) if it else "blanks" for it in present), 12)
            raise InputError(
                f"{self.source}: where keeps no row: {self.heading(name)} is never "
                f"{' or '.join(map(shown, values)) or 'in an empty list'}; it holds {found or 'nothing'}"
            )
        return self.only(fitting)

    def _headings_of(self, name: str) -> tuple[str, ...]:
        if name not in self.columns and name in self.headings:
            return (name,)
        names = list(self.columns)
        return self.columns[names[found[0]]] if (found := matches(name, names)) else (name,)

    def has(self, name: str) -> bool:
        headings = self._headings_of(name)
        return bool(headings) and all(matches(it, self.headings) for it in headings)

    def positions(self, name: str) -> list[int]:
        """Where the columns of this name stand. Only `columns` can give a name several."""
        positions = []
        place = Place(self.source, self.header_line)
        for heading in self._headings_of(name):
            found = matches(heading, self.headings)
            if not found:
                raise place.error(absence("column", heading, self.headings))
            if any(self.raw(other) != self.raw(found[0]) for other in found[1:]):
                numbers = " and ".join(str(at + 1) for at in found)
                raise place.error(f"the columns {numbers} are both {shown(heading)}: rename one")
            positions.append(found[0])
        return positions

    def position(self, name: str | int) -> int:
        if isinstance(name, int):
            return name
        positions = self.positions(name)
        if len(positions) != 1:
            raise InputError(f"{self.source}: {name} takes one heading, not {len(positions)}")
        return positions[0]

    def heading(self, name: str | int) -> str:
        """As the user spelt it."""
        if isinstance(name, int):
            return self.headings[name]
        return (
            ", ".join(self.headings[at] for at in self.positions(name)) if self.has(name) else name
        )

    def error(self, row: int, name: str | int, cause: str) -> InputError:
        return self.place(row, name).error(cause)

    def raw(self, name: str | int) -> list[str]:
        """The cells as the sheet holds them."""
        at = self.position(name)
        return [cells[at] if at < len(cells) else "" for cells in self._rows]

    def parsed(self, name: str | int, parse: Callable[[str, Place], Value]) -> list[Value]:
        """Each row's value. A text is parsed once, at the first place where it stands."""
        heading = self.heading(name)
        known: dict[str, Value] = {}
        marked: dict[str, Value] = {}  # a stored 1.234 need not mean what a typed one does
        values = []
        for row, text in enumerate(self.raw(name)):
            seen = marked if isinstance(text, Cell) else known
            if text not in seen or may_be_uncomputed(text):
                if text == UNCOMPUTED:
                    ensure_computed(text, self.origin(row).source)
                seen[text] = parse(text, Place(self.origin(row).source, self.line(row), heading))
            values.append(seen[text])
        return values

    def texts(self, name: str | int) -> list[str]:
        """As labels. Those of several columns are joined, and blank if a part is."""
        if isinstance(name, str) and len(self._headings_of(name)) > 1:
            return joined_labels([self.texts(at) for at in self.positions(name)])
        texts = self.raw(name)
        labels = {text: self.sheet.label(text) for text in dict.fromkeys(texts)}
        return [labels[text] for text in texts]

    def numbers(
        self,
        name: str | int,
        low: float = 0,
        high: float = LARGEST,
        whole: bool = False,
        unit: str = "",
    ) -> Reals:
        """NaN for a blank, and for a placeholder such as N/A. A cell may end in the `unit`."""
        at, heading = self.position(name), self.heading(name)
        texts = self.raw(at)
        values = plain_numbers(texts)
        if values is None:
            values = plain_numbers(["" if is_placeholder(it) else it for it in texts])
        if values is not None:
            given = values[~np.isnan(values)]
            if ((low <= given) & (given <= high)).all() and not (whole and (given % 1).any()):
                return values

        def parse(text: str, place: Place) -> float:
            if is_placeholder(text):
                return math.nan
            if unit and (typed := re.fullmatch(rf"(.*[0-9]) ?{unit}", text, re.IGNORECASE)):
                text = typed[1]
            return self.sheet.value(text, place, heading, low, high, whole, at)

        return np.array(self.parsed(at, parse), float)

    def places(self, name: str, labels: Labels) -> Ints:
        """The position of each row's cell among the labels, or -1."""
        texts = self.texts(name)
        found = {text: _find(text, labels) for text in dict.fromkeys(texts)}
        if self.is_loose and (unknown := [text for text, at in found.items() if at < 0]):
            alike = places_by_label([name_key(str(it)) for it in labels.names])
            found |= {text: alike.get(name_key(text), -1) for text in unknown}
        return np.fromiter(map(found.__getitem__, texts), np.int64, len(texts))

    def unknown_cells(self, names: Sequence[str], labels: Labels) -> tuple[int, dict[str, str]]:
        """How many rows name an unknown cell, and each such label with a cell that it resembles."""
        is_unknown = np.zeros(self.size, bool)
        unknown: dict[str, None] = {}
        for name in names:
            rows, texts = np.flatnonzero(self.places(name, labels) < 0), self.texts(name)
            is_unknown[rows] = True
            unknown |= dict.fromkeys(texts[row] for row in rows.tolist())
        alike = {likeness(str(it)): str(it) for it in labels.names} if unknown else {}
        return int(is_unknown.sum()), {str(it): alike.get(likeness(it), "") for it in unknown}


def joined_labels(columns: Sequence[Sequence[str]]) -> list[str]:
    if len(columns) == 1:
        return list(columns[0])
    plain = {text: plain_label(text) for column in columns for text in set(column)}
    rows = zip(*columns, strict=True)
    return [JOINER.join([plain[it] for it in row]) if all(row) else "" for row in rows]


def places_by_label(labels: Sequence[str]) -> dict[str, int]:
    """Where each label stands, or -1 if it stands twice."""
    places: dict[str, int] = {}
    for at, label in enumerate(labels):
        places[label] = -1 if label in places else at
    return places | {"": -1}


def _find(label: str, labels: Labels) -> int:
    found = labels.find(label)
    if found is None:
        found = labels.find(plain_label(label))
    if found is None and label.isdigit():
        found = labels.find(f"{label}.0")
    return -1 if found is None else found
