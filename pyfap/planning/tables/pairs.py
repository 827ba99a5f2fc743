"""Pairs of cells that stand in a matrix or in lists, as rows of from and to."""

import re
from collections.abc import Collection

from pyfap.base.errors import InputError, shown
from pyfap.formats.sheets.cell_text import is_placeholder
from pyfap.formats.sheets.sheet import MOST_TITLE_ROWS, Line, Sheet
from pyfap.formats.sheets.skipped import note_lines
from pyfap.formats.sheets.table import Table
from pyfap.formats.sheets.totals import matrix_without_totals
from pyfap.formats.text.numbers import Place


def _matrix_corner(sheet: Sheet) -> tuple[int, int]:
    """The header among the lines and the column of labels, which are found by their agreement."""
    best, corner = 0, (0, 0)
    for column in range(6):
        down = [cells[column] if column < len(cells) else "" for _, cells in sheet.lines]
        for start, (_, top) in enumerate(sheet.lines[:MOST_TITLE_ROWS]):
            shared = set(top[column + 1 :]).intersection(down[start + 1 :]) - {""}
            if len(shared) > best:
                best, corner = len(shared), (start, column)
    if not best:
        raise InputError(f"{sheet.source}: a matrix needs the cells' names above and on the left")
    return corner


def matrix_as_rows(sheet: Sheet) -> Sheet:
    """A blank or a zero is no relation, and gives no row."""
    sheet = matrix_without_totals(sheet)
    start, margin = _matrix_corner(sheet)
    note_lines(sheet, sheet.lines[:start], "above the matrix")
    header_line, top = sheet.lines[start]
    lines: list[Line] = [(header_line, ["from", "to", "value"])]
    first_lines: dict[str, int] = {}
    for at, label in enumerate(top[margin + 1 :], margin + 1):
        if label and first_lines.setdefault(label, at) != at:
            raise Place(sheet.source, header_line).error(f"cell {shown(label)} has two columns")
    first_lines.clear()
    for line, cells in sheet.lines[start + 1 :]:
        for at in range(margin + 1, len(cells)):
            if is_placeholder(cells[at]) or not cells[at].strip("0.,"):
                continue
            place = Place(sheet.source, line, str(at + 1))
            if not cells[margin] or at >= len(top) or not top[at]:
                raise place.error(f"{shown(cells[at])} lacks a cell's name above or on the left")
            if first_lines.setdefault(cells[margin], line) != line:
                raise place.error(f"cell {shown(cells[margin])} has two rows")
            lines.append((line, [cells[margin], top[at], cells[at]]))
    return Sheet(sheet.source, lines, sheet.delimiter)


def names_in(text: str, known: Collection[str] = ()) -> list[str]:
    """Commas, semicolons or bars part a list. Spaces do too, but not within a known name."""
    parts = (it.strip() for it in re.split(r"[,;|\n]", text)) if text not in known else [text]
    names = (name for it in parts for name in ([it] if it in known else it.split()))
    return [name for name in names if not is_placeholder(name)]


def lists_as_rows(table: Table, known: Collection[str]) -> Table:
    sources = table.texts("from")
    lines: list[Line] = [
        (table.line(row), [sources[row], name])
        for at in table.positions("to")
        for row, text in enumerate(table.texts(at))
        for name in names_in(text, known)
    ]
    rows = table.with_body(table.sheet.with_lines(lines), ["from", "to"])
    rows.columns, rows.origins = {}, ()
    return rows
