"""Which rows of the planner's sheet are cells, and the sheet as it is handed back."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache, partial
from statistics import median_low

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import caution, taking_notes
from pyfap.formats.sheets.cell_text import Cell, is_own, is_placeholder, is_stored_number
from pyfap.formats.sheets.sheet import Sheet
from pyfap.formats.sheets.skipped import note_lines
from pyfap.formats.sheets.totals import caution_total, names_a_total
from pyfap.formats.text.left_out import few
from pyfap.formats.text.numbers import parse_number
from pyfap.planning.tables import Table
from pyfap.rules.data import CellSheet, SheetValue

NAMING = ("cell", "site", "carrier")
CHANNEL_LISTS = ("current", "allowed", "blocked", "fixed")
PLACING = ("latitude", "longitude", "azimuth", "x", "y")
COLUMNS = (*NAMING, "demand", *CHANNEL_LISTS, *PLACING)

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")  # a spreadsheet keeps 15 digits
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,14})[.,][0-9]+([eE][+-][0-9]{1,2})?")


def _positions(table: Table, names: Sequence[str]) -> list[int]:
    return [at for name in names if table.has(name) for at in table.positions(name)]


class _Rows:
    """Tells totals and remarks from cells, by what a row holds beside its label."""

    def __init__(self, table: Table) -> None:
        self.table, self.labels = table, table.texts("cell")
        self.traits = [table.raw(at) for at in _positions(table, (*PLACING, *CHANNEL_LISTS))]
        self.sites = table.raw("site") if table.has("site") else [""] * table.size
        self.demands = table.raw("demand") if table.has("demand") else [""] * table.size
        self.usual_spaces = median_low([it.count(" ") for it in self.labels] or [0])

    def cells(self, row: int) -> list[str]:
        return self.table.body[self.table.kept[row]][1]

    def _adds_up(self, row: int, parts: Sequence[int]) -> bool:
        number = self.table.sheet.number
        filled = [column for column in (self.demands, *self.traits) if column[row]]
        sums = (sum(number(column[it]) or 0 for it in parts) for column in filled)
        return bool(filled and parts[1:]) and all(
            math.isclose(number(column[row]) or math.nan, total)
            for column, total in zip(filled, sums, strict=True)
        )

    def is_total(self, row: int, kept: Sequence[int]) -> bool:
        """A name alone does not make a total: a cell at a filling station may be called so."""
        label, site = self.labels[row], self.sites[row]
        if label and not names_a_total(label):
            is_count = names_a_total(site) and label == str(len(kept))
            return is_count and not any(column[row] for column in self.traits)
        if not label and any(map(names_a_total, self.cells(row))):
            return True
        # A row with neither a label nor such a word may be a cell that lacks its name.
        if (label or row == self.table.size - 1) and self._adds_up(row, kept):
            return True
        is_bare = not any(column[row] for column in self.traits) and site in ("", label)
        is_telling = bool(self.traits) or row == self.table.size - 1 or not self.demands[row]
        return bool(label) and is_bare and is_telling

    def is_remark(self, row: int) -> bool:
        label = self.labels[row]
        if row == 0 and is_placeholder(label) and not re.search("[0-9]", "".join(self.cells(row))):
            return True  # units below the headings
        if not label:
            return not self.demands[row] and not any(column[row] for column in self.traits)
        is_alone = sum(map(is_own, self.cells(row))) == 1 and len(self.table.headings) > 1
        return is_alone and label.count(" ") > max(1, self.usual_spaces)


def _ensure_same(table: Table, rows: _Rows, first: int, second: int) -> None:
    for at in _positions(table, COLUMNS):
        one, other = (str("".join(rows.cells(row)[at : at + 1])) for row in (first, second))
        if one != other:
            raise table.error(
                second,
                "cell",
                f"cell {rows.labels[first]} is listed twice, first on line {table.line(first)}, "
                f"where {table.heading(at)} is {shown(one)} and not {shown(other)}: "
                "give each cell one row and a name of its own, or choose rows with where",
            )


def only_cells(table: Table) -> Table:
    """Without totals, remarks, and rows that repeat an earlier one."""
    rows = _Rows(table)
    first_rows: dict[str, int] = {}
    kept: list[int] = []
    remarks, repeated = [], []
    for row, label in enumerate(rows.labels):
        if rows.is_total(row, kept):
            caution_total(table.sheet, table.line(row), label)
        elif rows.is_remark(row):
            remarks.append(table.body[table.kept[row]])
        elif not label:
            raise table.error(row, "cell", "the cell has no name")
        elif first_rows.setdefault(label, row) != row:
            _ensure_same(table, rows, first_rows[label], row)
            repeated.append(f"{label} (line {table.line(row)})")
        else:
            kept.append(row)
    note_lines(table.sheet, remarks, "with no cell")
    if repeated:
        caution(f"{table.source}: left out the rows that list a cell again: {few(repeated)}")
    if not kept:
        raise InputError(f"{table.source}: it lists no cells")
    return table.only(kept)


def _value(sheet: Sheet, takes_decimals: bool, text: str) -> SheetValue:
    if not text:
        return None
    if is_stored_number(text):
        return parse_number(text)
    # Of a workbook's numbers, only small whole ones are not marked as stored.
    if _WHOLE.fullmatch(text) and (sheet.delimiter or abs(int(text)) < 1000):
        return int(text)
    if takes_decimals and _DECIMAL.fullmatch(text):
        return parse_number(text.replace(",", "."))
    return text.text if isinstance(text, Cell) else sheet.label(text)


def _holds_decimals(texts: Sequence[str], sheet: Sheet) -> bool:
    """Whether a text file's column is all numbers, in the style that goes with its delimiter."""
    given = [it for it in texts if not is_placeholder(it) and not _WHOLE.fullmatch(it)]
    if not sheet.delimiter or not all(map(_DECIMAL.fullmatch, given)):
        return False
    if sheet.delimiter == "," and any("," in it for it in given):
        return False
    return all(sheet.number(it) is not None for it in given)


def cell_sheet(table: Table) -> CellSheet:
    """Every row below the header, with those that are no cells of the project."""
    width = max(len(table.headings), *(len(cells) for _, cells in table.body))
    not_amounts = _positions(table, (*NAMING, *CHANNEL_LISTS))
    columns = []
    with taking_notes():  # what a column holds is no news unless the project reads it
        for at in range(width):
            texts = [cells[at] if at < len(cells) else "" for _, cells in table.body]
            takes_decimals = at not in not_amounts and _holds_decimals(
                list(set(texts)), table.sheet
            )
            value = lru_cache(None, typed=True)(partial(_value, table.sheet, takes_decimals))
            columns.append(list(map(value, texts)))
    cell_of_row = np.full(len(table.body), -1)
    cell_of_row[table.kept] = np.arange(table.size)
    return CellSheet(
        headings=(*table.headings, *[""] * (width - len(table.headings))),
        rows=tuple(zip(*columns, strict=True)),
        cell_of_row=cell_of_row,
        cell_column=table.position("cell"),
        current_columns=tuple(_positions(table, ["current"])),
    )
