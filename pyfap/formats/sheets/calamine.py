"""Rows through python-calamine: of .xls and .ods workbooks, and of large xlsx sheets."""

import datetime
import inspect
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from pyfap.base.errors import require
from pyfap.formats.sheets.cell_text import stored_cell
from pyfap.formats.sheets.workbook_package import Range

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

Rows = dict[int, list[str]]  # those that hold anything, by their numbers from 1

MOST_REMEMBERED = 200_000


@contextmanager
def opened(data: bytes) -> Iterator["CalamineWorkbook"]:
    library = require("python_calamine", "excel")
    try:
        with library.CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            yield book
    except BaseException as error:
        # A damaged file can make the Rust code panic, which is raised as no Exception.
        if type(error).__name__ == "PanicException":
            raise ValueError(str(error)) from None
        raise


def worksheets(book: "CalamineWorkbook") -> Iterator[tuple[str, bool]]:
    """The title of each, and whether it is hidden."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            yield sheet.name, sheet.visible != SheetVisibleEnum.Visible


def worksheet(book: "CalamineWorkbook", title: str, *, with_merged: bool) -> "CalamineSheet":
    """`merged` needs a sheet that was loaded `with_merged`, which an .ods sheet cannot be."""
    if "load_merged_cells" in inspect.signature(book.get_sheet_by_name).parameters:
        return book.get_sheet_by_name(title, load_merged_cells=with_merged)
    return book.get_sheet_by_name(title)  # before version 0.12, they are always loaded


class _Texts(dict[object, str]):
    """Equal values share one text, which saves most of a large sheet's time and memory."""

    def __missing__(self, value: object) -> str:
        if type(value) is datetime.date:  # as openpyxl gives it
            return stored_cell(datetime.datetime.combine(value, datetime.time()))
        text = stored_cell(value)
        if len(self) < MOST_REMEMBERED:
            self[value] = text
        return text


def rows(sheet: "CalamineSheet") -> Rows:
    texts, found = _Texts(), {}
    for number, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
        # As keys, True and False are 1 and 0.
        cells = [stored_cell(it) if type(it) is bool else texts[it] for it in values]
        if any(cells):
            found[number] = cells
    return found


def merged(sheet: "CalamineSheet") -> list[Range]:
    ranges = sheet.merged_cell_ranges or []
    return [(left + 1, top + 1, right + 1, bottom + 1) for (top, left), (bottom, right) in ranges]


def put(found: Rows, texts: dict[tuple[int, int], str]) -> Rows:
    """With these texts at their rows and columns, from 1."""
    for (row, column), text in texts.items():
        cells = found.setdefault(row, [])
        cells += [""] * (column - len(cells))
        cells[column - 1] = text
    return dict(sorted(found.items())) if texts else found
