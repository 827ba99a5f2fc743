"""The planner's sheet as it is handed back, with the types that its values had."""

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest

import numpy as np

from pyfap.base.notes import taking_notes
from pyfap.formats.sheets.cell_text import UNCOMPUTED, Cell, is_placeholder, is_stored_number
from pyfap.formats.sheets.sheet import Sheet
from pyfap.formats.sheets.table import JOINER
from pyfap.formats.text.numbers import parse_number
from pyfap.planning.cells.layout import CHANNEL_LISTS, NAMING, CellLayout
from pyfap.planning.cells.live_plan import LivePlan, code_columns
from pyfap.planning.cells.rows import CellRows, positions_of
from pyfap.planning.tables.spec import trait
from pyfap.rules.data import CellSheet, SheetValue

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")  # a spreadsheet keeps 15 digits
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,14})[.,][0-9]+([eE][+-][0-9]{1,2})?")


def _value(sheet: Sheet, takes_decimals: bool, text: str) -> SheetValue:
    if not text or text == UNCOMPUTED:
        return None
    if isinstance(text, Cell) and text.value is not None:
        return text.value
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


def _column(sheet: Sheet, texts: Sequence[str], may_be_amounts: bool) -> list[SheetValue]:
    takes_decimals = (
        may_be_amounts and bool(sheet.delimiter) and _holds_decimals(list(set(texts)), sheet)
    )
    # A stored number and a text can read alike, so each kind is converted apart.
    values: dict[type, dict[str, SheetValue]] = {kind: {} for kind in set(map(type, texts))}
    found = []
    for text in texts:
        own = values[type(text)]
        if text not in own:
            own[text] = _value(sheet, takes_decimals, text)
        found.append(own[text])
    return found


def _radio_rows(live: LivePlan) -> Mapping[tuple[int, int], int]:
    found, kept = dict[tuple[int, int], int](), live.rows.every.kept.tolist()
    for cell, rows in enumerate(live.rows.of_cell):
        channels, fields = live.gathered(rows)
        found |= {(cell, channels[at]): kept[it.row] for it in fields for at in it.places}
    return found


def cell_sheet(rows: CellRows, layout: CellLayout, live: LivePlan) -> CellSheet:
    """Every row below the header, with those that are no cells of the project."""
    table = rows.first
    not_amounts = positions_of(table, (*NAMING, *CHANNEL_LISTS))
    texts = list(zip_longest(*(cells for _, cells in table.body), fillvalue=""))
    texts += [("",) * len(table.body)] * (len(table.headings) - len(texts))
    with taking_notes():  # what a column holds is no news unless the project reads it
        columns = [_column(table.sheet, it, at not in not_amounts) for at, it in enumerate(texts)]
    headings = [*table.headings, *[""] * (len(columns) - len(table.headings))]
    cell_of_row = np.full(len(table.body), -1)
    cell_of_row[table.kept] = np.arange(table.size)
    if layout.several_rows in ("alike", "sightings"):
        for cell, own in enumerate(rows.of_cell):
            cell_of_row[rows.every.kept[own]] = cell
    naming = table.positions("cell")
    if naming[1:]:  # a plan is read back by one column
        labels = [*table.texts("cell"), None]
        headings.append(JOINER.join(headings[at] for at in naming))
        columns.append([labels[cell] for cell in cell_of_row.tolist()])
    ids = positions_of(table, [trait("ids")]) + (naming if naming[1:] else [])
    return CellSheet(
        headings=tuple(headings),
        rows=tuple(zip(*columns, strict=True)),
        cell_of_row=cell_of_row,
        cell_column=len(headings) - 1 if naming[1:] else naming[0],
        current_columns=tuple(live.columns),
        code_columns=code_columns(table),
        between_digits=live.between_digits,
        id_columns=tuple(sorted(set(ids))),
        radio_rows=_radio_rows(live) if layout.several_rows == "radios" else None,
    )
