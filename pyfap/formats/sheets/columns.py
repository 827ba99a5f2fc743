"""Tables as people save them: the one place that finds columns and reads lists in cells."""

import csv
import difflib
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any, Final

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.frames import Series
from pyfap.base.notes import caution, note
from pyfap.base.numbers import LARGEST
from pyfap.formats.sheets.cell_text import cell_text, is_own, stored_cell
from pyfap.formats.sheets.channel_lists import channels_in_cell
from pyfap.formats.sheets.sheet import GUARDED, Line, Sheet, header_key
from pyfap.formats.text.numbers import Place, parse_number

Grid = Iterable[Sequence[object]]

_TELLING = re.compile(  # headings of columns that would change the answer if they were read
    r"\b(trxs?|tx|transceivers?|transmitters?|carriers?|demands?|required|needed|forbid\w*|block\w*"
    r"|barred|bann?ed|exclu\w*|prohibit\w*|avoid|allow\w*|permit\w*|available|fix\w*|lock\w*|frozen"
    r"|arfcns?|channels?|freq\w*|bcch|tch|spectrum|max\w*|min|minimum|limit|degree|ports?|capacity"
    r"|costs?|price|weights?|distance|length|penalty|sep|separations?|spacing|gap|interference|co"
    r"|cochannel|adj|adjacent|handover)\b"
)


def resembled(key: str, known: Sequence[str], present: Iterable[str]) -> str | None:
    """The absent name that this one probably means. Passing over it would silently drop data."""
    words = re.findall("[a-z]+", key)
    contained = [
        it
        for it in known
        if any(
            word.rstrip("s") == it.rstrip("s") or (word, it) == ("adj", "adjacent")
            for word in words
        )
    ]
    for name in contained or difflib.get_close_matches(key, known, 1, 0.8):
        if key not in known and name not in present and name not in ("site", "x", "y"):
            return name
    return None


def _continues(header: list[str], below: list[str], required: Sequence[str]) -> bool:
    """Whether the header is merged down into this row."""
    copies = (
        low for top, low in zip(header, below, strict=False) if top == low and not is_own(low)
    )
    return any(header_key(cell) in required for cell in copies)


def _joined(upper: list[str], lower: list[str], known: Sequence[str]) -> list[str]:
    """Of a heading in two rows, the part that names the column and not its group or unit."""
    return [
        low if is_own(low) and header_key(top) not in known else top
        for top, low in zip_longest(upper, lower, fillvalue="")
    ]


class Table:
    """A sheet with named columns. Titles above the header, and other columns, are passed over."""

    def __init__(self, sheet: Sheet, required: Sequence[str], optional: Sequence[str] = ()) -> None:
        self.sheet = sheet
        start = sheet.find_header(required)
        if start is None:
            place = Place(sheet.source, sheet.lines[0][0] if sheet.lines else 1)
            raise place.error(f"expected a header with the columns {', '.join(required)}")
        line, header = sheet.lines[start]
        self._lines = sheet.lines[start + 1 :]
        known = (*required, *optional)
        while self._lines and _continues(header, self._lines[0][1], required):
            header = _joined(header, self._lines.pop(0)[1], known)
        keys = [header_key(cell) if is_own(cell) else "" for cell in header]
        self._header, self._known = header, known
        self._consulted: set[int] = set()
        self.width = len(keys)
        self.columns = {key: at for at, key in enumerate(keys) if key in known}
        for at, key in enumerate(keys):
            place = Place(sheet.source, line, str(at + 1))
            if self.columns.get(key, at) != at:
                raise place.error(f"there are two columns {key}")
            if close := resembled(key, known, keys):
                raise place.error(
                    f"the column {header[at]!r} looks like {close}: spell it so, or rename it"
                )

    def __iter__(self) -> Iterator["Row"]:
        for line, cells in self._lines:
            if len(cells) > self.width and self.sheet.delimiter == ",":
                cause = f"there are {len(cells)} values under {self.width} headings"
                raise Place(self.sheet.source, line).error(f"{cause}: is a comma not quoted?")
            if any(is_own(cells[at]) for at in self.columns.values() if at < len(cells)):
                yield Row(self, line, cells)

    def consult(self, column: str) -> int | None:
        """Where a column stands, if it is there. From now on it counts as used."""
        if (at := self.columns.get(column)) is not None:
            self._consulted.add(at)
        return at

    def note_unused(self) -> None:
        """Name the columns that hold something and that no row was asked for."""
        used = self._consulted
        width = max((len(cells) for _, cells in self._lines), default=0)
        names, telling = [], False
        for at in range(width):
            if at not in used and any(
                at < len(cells) and is_own(cells[at]) for _, cells in self._lines
            ):
                heading = self._header[at] if at < self.width else ""
                names.append(shown(str(heading)) if heading else f"{at + 1} (no heading)")
                words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+", " ", heading).lower()
                if _TELLING.search(words):
                    names.insert(0, names.pop())
                    telling = True
        if names:
            listed = ", ".join(names[:12]) + (f" and {len(names) - 12} more" if names[12:] else "")
            text = f"{self.sheet.source}: left out the column{'s' if names[1:] else ''} {listed}"
            if telling:
                caution(f"{text}; the columns that can be read are {', '.join(self._known)}")
            else:
                note(text)


class Row:
    __slots__ = ("cells", "line", "table")

    def __init__(self, table: Table, line: int, cells: list[str]) -> None:
        self.table, self.line, self.cells = table, line, cells

    def __getitem__(self, column: str) -> str:
        at = self.table.consult(column)
        return self.cells[at] if at is not None and at < len(self.cells) else ""

    def place(self, column: str) -> Place:
        return Place(self.table.sheet.source, self.line, column)

    def label(self, column: str) -> str:
        if not (text := self[column]):
            raise self.place(column).error("the label is empty")
        return self.table.sheet.label(text)

    def number(
        self, column: str, low: float = 0, high: float = LARGEST, whole: bool = False
    ) -> int | float:
        place, at = self.place(column), self.table.columns.get(column)
        return self.table.sheet.value(self[column], place, column, low, high, whole, at)

    def channels(self, column: str) -> list[int]:
        """A list like `1-12 20 25`."""
        return [it for it in self._channel_list(column, open_places=False) if it is not None]

    def channels_or_open(self, column: str) -> list[int | None]:
        """A list of channels in which a `*`, given as None, stands for any channel."""
        return self._channel_list(column, open_places=True)

    def _channel_list(self, column: str, open_places: bool) -> list[int | None]:
        return channels_in_cell(self[column], self.table.sheet, self.place(column), open_places)


def channel_text(channels: Sequence[int | None]) -> str:
    runs: list[list[int | str]] = []
    for channel in channels:
        if channel is not None and runs and runs[-1][-1] == channel - 1:
            runs[-1][1:] = [channel]
        else:
            runs.append(["*" if channel is None else channel])
    return " ".join("-".join(map(str, run)) for run in runs) or "none"


def _parse(text: str, delimiter: str, path: Path, first_line: int) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line = first_line
    try:
        for cells in reader:
            if reader.line_num + first_line - line > 20:
                raise csv.Error("a quotation mark is not closed")
            yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise Place(path, line).error(str(error)) from None


def _delimiter(text: str) -> str:
    """The one on most lines. Commas also mark decimals, so they must be on more to win."""
    lines = re.sub(r'"[^"]*"', "", text[:200_000]).split("\n", 200)[:200]
    return max("\t;|,", key=lambda mark: sum(mark in line for line in lines))


def read_csv(text: str, path: Path) -> Sheet:
    if text.count('"') % 2 and (match := re.search(r'(^|[,;\t])"[^"]*\Z', text, re.MULTILINE)):
        raise Place(path, text.count("\n", 0, match.end(1)) + 1).error(
            "a quotation mark is not closed"
        )
    if stated := re.match(r'"?sep=([^\n"])"?[^\n]*\n', text):  # Excel's own hint
        return Sheet(path, _parse(text[stated.end() :], stated[1], path, 2), stated[1])
    delimiter = _delimiter(text) if re.search("[\t;|,]", text) else ","
    if '"' not in text:  # faster than the csv module
        rows = (line.split(delimiter) for line in text.split("\n"))
        return Sheet(path, enumerate(rows, 1), delimiter)
    return Sheet(path, _parse(text, delimiter, path, 1), delimiter)


def write_csv(grid: Grid, delimiter: str = ",") -> str:
    """With a byte-order mark where Excel needs one, and an apostrophe before would-be formulas."""

    def safe(cell: object) -> object:
        if isinstance(cell, str) and GUARDED.match(cell) and parse_number(cell) is None:
            return f"'{cell}"
        return cell

    out = io.StringIO()
    rows = [list(map(safe, row)) for row in grid]
    # Other marks in labels must be quoted too, or they could be taken for the delimiter.
    marked = any(
        isinstance(cell, str) and re.search("[\t;|,]", cell) for row in rows for cell in row
    )
    quoting: Final = csv.QUOTE_NONNUMERIC if marked else csv.QUOTE_MINIMAL
    csv.writer(out, delimiter=delimiter, lineterminator="\n", quoting=quoting).writerows(rows)
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text


def read_frame(frame: Any, name: str) -> Sheet:
    """A pandas frame or its like. An index with a name, or one that matches the columns, counts."""
    if not hasattr(frame, "itertuples"):
        raise InputError(f"{name} is {shown(frame)}, expected a pandas frame")
    if any(frame.index.names) or set(frame.index) <= set(frame.columns):
        # set_index(..., drop=False) leaves the labels in both places.
        is_repeated = all(
            it in frame.columns and list(frame.index.get_level_values(it)) == list(frame[it])
            for it in frame.index.names
        )
        frame = frame.reset_index(drop=is_repeated, allow_duplicates=True)
    columns = [_frame_column(frame.iloc[:, at]) for at in range(frame.shape[1])]
    rows = chain([list(map(cell_text, frame.columns))], zip(*columns, strict=True))
    return Sheet(name, enumerate(rows, 1))


def _frame_column(column: Series) -> list[str]:
    """Each distinct number is converted once."""
    if column.dtype.kind in "iuf":
        codes, values = column.factorize()
        return np.array([*map(_frame_cell, values), ""], object)[codes].tolist()
    entries = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if gone else it if type(it) is str else _frame_cell(it) for it, gone in entries]


def _frame_cell(value: object) -> str:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | set | range):  # of channels; a tuple may be a label
        return " ".join("*" if it is None else cell_text(it) for it in value) or "none"
    if isinstance(value, np.floating | Decimal):
        return stored_cell(float(str(value)))
    return stored_cell(int(value) if isinstance(value, np.integer) else value)
