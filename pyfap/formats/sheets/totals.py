"""Tells a spreadsheet's totals from the cells and nodes that they add up."""

import copy
import math
import re
from collections.abc import Callable, Iterable, Sequence

from pyfap.base.errors import shown
from pyfap.base.notes import caution
from pyfap.formats.sheets.own_table import OwnTable
from pyfap.formats.sheets.sheet import MOST_TITLE_ROWS, Line, Sheet

_WORD = (
    r"(?:(?:grand|sub)[ -]?)?totals?|sum|summe|gesamt(?:summe|ergebnis)?|totaal|totale|totalt"
    r"|somme|suma|summa|razem|celkem|toplam|итого|всего|合计|合計|总计|總計|합계|σ"
)
_ALONE = re.compile(rf"(?:{_WORD})\s*[:=]?")
_AMONG_WORDS = re.compile(rf"(?:.*\s)?(?:{_WORD})(?:[\s:=(].*)?")


def names_a_total(label: str) -> bool:
    """Such as "Total", "Sum:" or "North total"."""
    return len(label) < 80 and bool(_AMONG_WORDS.fullmatch(label.lower()))


def is_aside(cells: Sequence[str], width: int) -> bool:
    """Whether a row of a table with this many columns looks like a remark or a total."""
    if len(cells) == 1 and width > 2 and cells[0].count(" ") > 1:
        return True
    return ("" in cells or len(cells) < width) and any(map(names_a_total, cells[:2]))


def caution_total(sheet: Sheet, line: int, label: str) -> None:
    row = f"the row {shown(label)}" if label else "the row without a label"
    caution(f"{sheet.source}, line {line}: left out {row}, as a row of totals")


def _is_sum(sheet: Sheet, text: str, parts: Iterable[str]) -> bool:
    total, values = sheet.number(text), [sheet.number(part) or 0 for part in parts]
    return total is not None and math.isclose(total, sum(values), abs_tol=1e-9)


class _Figures:
    """The columns of a table that a row of totals would add up."""

    def __init__(self, table: OwnTable, columns: Sequence[str]) -> None:
        self.sheet = table.sheet
        self.columns = [table.raw(name) for name in columns if name != "demand"]
        self.demand = table.raw("demand")

    def add_up(self, row: int, parts: Sequence[int]) -> bool:
        given = [self.demand] if self.demand[row] else [it for it in self.columns if it[row]]
        return bool(given and parts) and all(
            _is_sum(self.sheet, column[row], (column[part] for part in parts)) for column in given
        )

    def are_stale(self, row: int, parts: Sequence[int]) -> bool:
        """Whether there are none, or they look like a sum that was not brought up to date."""
        demand, *others = (self.sheet.number(self.demand[it]) or 0 for it in (row, *parts))
        is_blank = not any(column[row] for column in (self.demand, *self.columns))
        return is_blank or (len(others) > 1 and demand > max(others))


def without_totals(
    table: OwnTable, key: str, columns: Sequence[str], is_mentioned: Callable[[str], bool]
) -> OwnTable:
    """A name alone does not make a total: a site may be called so, and then other tables use it."""
    sheet, figures = table.sheet, _Figures(table, columns)
    kept: list[int] = []
    group_start = 0
    for row, label in enumerate(table.raw(key)):
        is_named, is_last = names_a_total(label), row == table.size - 1
        if label and (not (is_named or is_last) or is_mentioned(label)):
            kept.append(row)
            continue
        adds_up = figures.add_up(row, kept[group_start:]) or figures.add_up(row, kept)
        if label and not is_named:
            is_total = False
            is_doubtful = adds_up and len(kept) > 3 and bool(sheet.number(figures.demand[row]))
        else:
            is_plain = is_last and bool(_ALONE.fullmatch(label.lower()))
            is_total, is_doubtful = adds_up or (is_plain and figures.are_stale(row, kept)), is_named
        if is_total:
            caution_total(sheet, table.line(row), label)
            group_start = len(kept)
            continue
        if is_doubtful:
            caution(
                f"{sheet.source}, line {table.line(row)}: read {shown(label)} as a {key}; "
                "if it is a row of totals, delete it"
            )
        kept.append(row)
    return table.only(kept)


def _column(lines: Sequence[Line], at: int) -> list[str]:
    return [cells[at] for _, cells in lines if at < len(cells)]


def _emptied(cells: list[str], column: int) -> list[str]:
    cells = ["" if at == column else cell for at, cell in enumerate(cells)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def matrix_without_totals(sheet: Sheet) -> Sheet:
    """Without a last row and a last column of totals, unless together they make a cell."""
    lines = sheet.lines
    if len(lines) < 3:
        return sheet
    line, last = lines[-1]
    label = next(filter(None, last), "")
    headers = [at for at, (_, cells) in enumerate(lines[:MOST_TITLE_ROWS]) if len(cells) > 2]
    start = headers[0] if headers else 0
    top, body = lines[start][1], lines[start + 1 :]
    has_row = names_a_total(label)
    has_column = len(top) > 2 and names_a_total(top[-1])
    if has_row:
        sums = [at for at, cell in enumerate(last) if sheet.number(cell) is not None]
        adds_up = all(_is_sum(sheet, last[at], _column(body[:-1], at)) for at in sums)
        is_headed = any(
            label.casefold() == cell.casefold()
            for _, cells in lines[:-1][:MOST_TITLE_ROWS]
            for cell in cells[1:]
        )
        is_plain_total = not is_headed and bool(_ALONE.fullmatch(label.lower()))
        # Under no header at all, a last row that completes the square is a cell.
        completes_square = len(last) == len(lines) + 1 and sheet.number(top[-1]) is not None
        has_row = not completes_square and (is_plain_total or (adds_up and len(body) > 2))
    body = body[:-1] if has_row else body
    if has_column:
        has_column = not any(top[-1].casefold() in map(str.casefold, cells) for _, cells in body)
    if not (has_row or has_column):
        return sheet
    trimmed = copy.copy(sheet)
    trimmed.lines = lines[:-1] if has_row else list(lines)
    if has_row:
        caution_total(sheet, line, label)
    if has_column:
        caution(f"{sheet.source}: left out the column {shown(top[-1])}, as a column of totals")
        emptied = ((at, _emptied(cells, len(top) - 1)) for at, cells in trimmed.lines[start:])
        trimmed.lines[start:] = [(at, cells) for at, cells in emptied if cells]
    return trimmed
