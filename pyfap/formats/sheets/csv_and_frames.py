"""Sheets from CSV files and from frames, and CSV files from rows."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any, Final

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.frames import Series
from pyfap.formats.sheets.cell_text import cell_text, stored_cell
from pyfap.formats.sheets.sheet import GUARDED, Line, Sheet
from pyfap.formats.text.numbers import Place, parse_number

Grid = Iterable[Sequence[object]]


def _parse(text: str, delimiter: str, path: Path, first_line: int) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line = first_line
    try:
        for cells in reader:
            if reader.line_num + first_line - line > 20 and any(
                it.count("\n") >= 20 for it in cells
            ):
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
