"""A first look at the user's files: each table's headings, and what its columns hold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.notes import taking_notes
from pyfap.base.numbers import Reals
from pyfap.formats.sheets.sheet import MOST_TITLE_ROWS, Sheet
from pyfap.formats.sheets.typed_numbers import read_number
from pyfap.formats.text.decoding import plain_name, read_bytes
from pyfap.planning.setup.code_pages import guessed_encoding
from pyfap.planning.setup.headings import is_known, rank
from pyfap.planning.tables import Loader

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLE_SUFFIXES = (*WORKBOOK_SUFFIXES, ".csv", ".tsv", ".txt")
SAMPLE_SIZE = 5000  # of a column's different values, to judge its range
MOSTLY = 0.9  # the share of a column that decides what it is, despite slips


def number_in(text: str) -> int | float | None:
    value = read_number(text, ".")
    return read_number(text, ",") if value is None else value


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    texts: Sequence[str]

    @cached_property
    def filled(self) -> int:
        return sum(map(bool, self.texts))

    @cached_property
    def distinct(self) -> frozenset[str]:
        return frozenset(map(str, self.texts)) - {""}

    @cached_property
    def numbers(self) -> Reals:
        """Those in an even sample of the rows. Empty unless most of the values are numbers."""
        texts = [text for text in self.texts if text]
        sample = texts[:: len(texts) // SAMPLE_SIZE + 1]
        found = [value for value in map(number_in, sample) if value is not None]
        return np.array(found if 2 * len(found) > len(sample) else [], float)

    @property
    def is_whole(self) -> bool:
        return bool(self.numbers.size and (self.numbers % 1 == 0).all())

    def lies_within(self, low: float, high: float) -> bool:
        numbers = self.numbers
        return bool(numbers.size and ((low <= numbers) & (numbers <= high)).mean() >= MOSTLY)


@dataclass(frozen=True, eq=False)
class Scan:
    """One file or sheet. Its `columns` are those with a heading."""

    path: Path
    sheet: str | None
    encoding: str | None
    rows: list[list[str]]  # from the heading row on
    all_rows: list[list[str]]

    def __str__(self) -> str:
        return self.path.name + (f", sheet {self.sheet}" if self.sheet else "")

    @property
    def title(self) -> str:
        return self.sheet or plain_name(self.path).stem

    @property
    def size(self) -> int:
        return len(self.rows) - 1

    @cached_property
    def columns(self) -> list[Column]:
        columns = zip_longest(*self.rows, fillvalue="")
        return [Column(str(texts[0]), texts[1:]) for texts in columns if texts[0]]

    def headed(self, meaning: str) -> list[Column]:
        """The columns whose headings have this meaning, likeliest first."""
        ranks = {column: rank(column.heading, meaning) for column in self.columns}
        fitting = {column: place for column, place in ranks.items() if place is not None}
        return sorted(fitting, key=fitting.__getitem__)


def _heading_row(rows: list[list[str]]) -> int:
    """The first row of full width, or the next one if that has more headings that we know."""
    widths = [sum(map(bool, row)) for row in rows[:MOST_TITLE_ROWS]]
    is_matrix_corner = [not row[0] for row in rows[:MOST_TITLE_ROWS]]
    least = min(max(widths), max(2, 0.6 * max(widths)))
    first = next(at for at, width in enumerate(widths) if width + is_matrix_corner[at] >= least)
    if first + 2 < len(rows) and not is_matrix_corner[first]:
        lower = rows[first + 1]
        has_numbers = any(number_in(text) is not None for text in lower)
        if not has_numbers and widths[first] < sum(map(bool, lower)) == sum(map(is_known, lower)):
            return first + 1
    return first


def _scan(path: Path, title: str | None, encoding: str | None, sheet: Sheet) -> Scan:
    rows = [cells for _, cells in sheet.lines]
    return Scan(path, title, encoding, rows[_heading_row(rows) :], rows)


def _files(paths: Sequence[Path]) -> Iterator[Path]:
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        inside = [it for it in sorted(path.iterdir()) if not it.name.startswith((".", "~$"))]
        tables = [it for it in inside if plain_name(it).suffix.lower() in TABLE_SUFFIXES]
        if not tables:
            raise InputError(f"{path}: the folder holds no CSV file or workbook")
        yield from tables


def scan_files(paths: Sequence[Path], encoding: str | None, guesses: list[str]) -> list[Scan]:
    """Every table in these files and folders. What is assumed is added to `guesses`."""
    scans, loader = [], Loader()
    for path in {path.resolve(): path for path in _files(paths)}.values():
        is_workbook = plain_name(path).suffix.lower() in WORKBOOK_SUFFIXES
        own = None if is_workbook else guessed_encoding(read_bytes(path), path, encoding, guesses)
        with taking_notes():  # reading the project gives them again, for the tables that it uses
            sheets = loader.sheets(path, own)
        for title, sheet in sheets.items():
            if sheet.lines:
                scans.append(_scan(path, title if is_workbook else None, own, sheet))
    return scans
