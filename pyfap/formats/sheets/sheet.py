"""The rows of a file, a worksheet or a frame: the one place that reads labels and numbers in cells."""

import gc
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from pyfap.base.errors import shown
from pyfap.base.notes import caution, note
from pyfap.base.numbers import expected
from pyfap.formats.sheets.cell_text import Cell, ensure_computed, is_error_value, likely_cause
from pyfap.formats.sheets.typed_numbers import (
    OTHER_MARK,
    Habits,
    Verdict,
    doubtful_mark,
    judge,
    read_number,
)
from pyfap.formats.text.numbers import Place, parse_number

MOST_TITLE_ROWS = 20
Line = tuple[int, list[str]]  # a row's number in the file, and its cells
GUARDED = re.compile(r"'*[=+@-]")  # a spreadsheet would run it as a formula


def header_key(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", text.strip().lower())


@contextmanager
def collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching a million of them again and again doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Sheet:
    """The rows that hold anything, as stripped text."""

    def __init__(
        self, source: Path | str, lines: Iterable[tuple[int, Sequence[str]]], delimiter: str = ""
    ) -> None:
        self.source, self.delimiter = source, delimiter
        self.lines: list[Line] = []
        self.width = 0  # with the empty cells at the ends of those rows
        self.top_widths: dict[int, int] = {}  # likewise, of each of the first rows by its number
        with collector_paused():
            for number, given in lines:
                if delimiter:  # a text file has only plain cells
                    cells = list(map(str.strip, given))
                else:
                    cells = [it if isinstance(it, Cell) else it.strip() for it in given]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    self.lines.append((number, cells))
                    if len(self.lines) <= MOST_TITLE_ROWS:
                        self.top_widths[number] = len(given)
                    if len(given) > self.width:
                        self.width = len(given)
        self._numbers: dict[str, int | float | None] = {}
        self._verdicts: dict[tuple[int | None, str], Verdict | None] = {}
        self._noted: set[tuple[int | None, str]] = set()

    def with_lines(self, lines: list[Line]) -> "Sheet":
        sheet = Sheet(self.source, (), self.delimiter)
        sheet.lines, sheet.width, sheet.top_widths = lines, self.width, self.top_widths
        return sheet

    @cached_property
    def _habits(self) -> Habits:
        return Habits.of(cell for _, cells in self.lines for cell in cells)

    def _verdict(self, mark: str, column: int | None) -> Verdict | None:
        if (column, mark) not in self._verdicts:
            if column is None:
                habits = self._habits
            else:
                habits = Habits.of(cells[column] for _, cells in self.lines if column < len(cells))
            self._verdicts[column, mark] = judge(mark, habits, self._habits, self.delimiter)
        return self._verdicts[column, mark]

    def label(self, text: str) -> str:
        """Without the apostrophe that keeps a label in a CSV file from being run."""
        if isinstance(text, Cell):
            ensure_computed(text, self.source)
            text = text.text
        if is_error_value(text):
            caution(f"{self.source}: {text} is read as a label, but is a spreadsheet's error value")
        elif text.endswith(" 00:00:00"):
            caution(f"{self.source}: the label {text} is a date: did a spreadsheet make it one?")
        return text[1:] if self.delimiter and text[:1] == "'" and GUARDED.match(text) else text

    def number(self, text: str) -> int | float | None:
        """A number without separators or a unit, which labels may have too. None for the rest."""
        if text not in self._numbers:
            mark = doubtful_mark(text) if self.delimiter else ""
            verdict = self._verdict(mark, None) if mark else Verdict(True, True)
            is_plain = verdict is not None and verdict.marks_decimals
            self._numbers[text] = parse_number(text.replace(",", ".")) if is_plain else None
        return self._numbers[text]

    def _read_doubtful(
        self, text: str, mark: str, place: Place, name: str, column: int | None
    ) -> int | float | None:
        is_first = (column, mark) not in self._noted
        self._noted.add((column, mark))
        advice = "write it without separators, or with one more decimal"
        if (verdict := self._verdict(mark, column)) is None:
            raise place.error(
                f"{name} is {text!r}, where {mark!r} could mark thousands or decimals: {advice}"
            )
        value = read_number(text, mark if verdict.marks_decimals else OTHER_MARK[mark])
        meaning = "decimals" if verdict.marks_decimals else "thousands"
        reading = f"{place}: {mark!r} is taken to mark {meaning}, so {text!r} is {value}"
        if is_first and not verdict.is_sure:
            caution(f"{reading}; if it is not, {advice}")
        elif is_first and not verdict.marks_decimals:
            note(reading)
        return value

    def value(
        self,
        text: str,
        place: Place,
        name: str,
        low: float,
        high: float,
        whole: bool,
        column: int | None = None,
    ) -> int | float:
        """The number in a cell. The rest of its `column` shows what 1,234 means."""
        ensure_computed(text, self.source)
        if mark := doubtful_mark(text):
            value = self._read_doubtful(text, mark, place, name, column)
        elif (value := self.number(text)) is None and not (whole and text.endswith(("%", "％"))):
            value = read_number(text, ".")
            value = read_number(text, ",") if value is None else value
        if value is not None and low <= value <= high and (isinstance(value, int) or not whole):
            return value
        found = shown(text) if text else "empty"
        raise place.error(
            f"{name} is {found}, expected {expected(whole, low, high)}{likely_cause(text)}"
        )

    def find_header(self, required: Sequence[str]) -> int | None:
        for at, (_, cells) in enumerate(self.lines[:MOST_TITLE_ROWS]):
            if set(required) <= set(map(header_key, cells)):
                return at
        return None
