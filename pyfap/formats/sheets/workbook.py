"""Workbooks: xlsx through openpyxl; xls, ods and large sheets through python-calamine."""

import io
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pyfap.base.errors import InputError, require, shown
from pyfap.base.notes import caution, note
from pyfap.formats.sheets import calamine
from pyfap.formats.sheets.cell_text import UNCOMPUTED, Cell, stored_cell
from pyfap.formats.sheets.csv_and_frames import Grid
from pyfap.formats.sheets.open_document import Survey, is_open_document, surveys
from pyfap.formats.sheets.sheet import Sheet, collector_paused, header_key
from pyfap.formats.sheets.workbook_package import (
    MOST_CELLS,
    Layout,
    Package,
    Range,
    escaped,
    unescaped,
)

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 1_048_576, 16_384, 32_767  # Excel's own limits


def _cell(cell: "ReadOnlyCell") -> str:
    """What the cell shows, so that 7 in the format 000 is the label 007."""
    text = stored_cell(cell.value)
    if "_x" in text:
        return unescaped(text)
    if text.isdigit():
        style = cell.number_format or " "
        if set(style) == {"0"} and len(style) > len(text):
            return text.zfill(len(style))
        if isinstance(text, Cell) and "#,#" in style:
            return replace(text, is_grouped=True)
    return text


def _rows(sheet: "ReadOnlyWorksheet", source: str) -> dict[int, list[str]]:
    sheet.reset_dimensions()
    rows, cells = {}, 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        if cells > MOST_CELLS or number > MOST_ROWS:
            raise InputError(f"{source} is beyond the limit of {MOST_CELLS:,} cells")
        texts = ["" if cell.value is None else _cell(cell) for cell in row]
        if any(texts):
            rows[number] = texts
    return rows


def _fill_merged(rows: dict[int, list[str]], ranges: list[Range], source: str) -> None:
    """Give a merged range's value to its other cells. Titles, headings and spacers stay single."""
    numbers = list(rows)
    first_used: dict[int, int] = {}
    for number, cells in rows.items():
        for at, cell in enumerate(cells):
            if cell:
                first_used.setdefault(at, number)
    filled = 0
    for left, top, right, bottom in sorted(ranges):
        first = rows.get(top, [])
        if left > len(first) or not (value := first[left - 1]):
            continue
        copy = replace(value if isinstance(value, Cell) else Cell(value.strip()), is_copy=True)
        is_alone = sum(map(bool, first)) == 1
        columns = [left - 1] + [
            at
            for at in range(left, min(right, MOST_COLUMNS))
            if at in first_used and not is_alone and (first_used[at] < top or value.isdigit())
        ]
        for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
            cells = rows[number]
            filled += columns[-1] + 1
            if filled > MOST_CELLS:
                raise InputError(f"{source} is beyond the limit of {MOST_CELLS:,} cells")
            cells += [""] * (columns[-1] + 1 - len(cells))
            for at in columns:
                if (number, at) != (top, left - 1):
                    cells[at] = copy


class Tab(NamedTuple):
    title: str
    is_hidden: bool
    sheet: Sheet
    layout: Layout

    def opened(self) -> Sheet:
        """The sheet, for a reader that is going to use it."""
        if self.layout.hides_cells:
            note(
                f"{self.sheet.source}: hidden and filtered rows and columns are read like the rest"
            )
        return self.sheet


def _with_empty_formulas(rows: dict[int, list[str]], layout: Layout) -> dict[int, list[str]]:
    """They are marked, to be refused only if they are used."""
    marks = layout.empty_formulas.items()
    return calamine.put(
        rows, {at: Cell(UNCOMPUTED, formula=it, is_uncomputed=True) for at, it in marks}
    )


def _tab(worksheet: "ReadOnlyWorksheet", package: Package, path: Path) -> Tab:
    source = f"{path}, sheet {worksheet.title}"
    layout = package.layouts[worksheet.title]
    if layout.bulk_texts is not None and find_spec("python_calamine"):
        with calamine.opened(package.data) as book:
            rows = calamine.rows(calamine.worksheet(book, worksheet.title, with_merged=False))
        rows = calamine.put(rows, layout.bulk_texts)
    else:
        rows = _rows(worksheet, source)
    if package.doubts_zeros:
        for (row, column), address in layout.zero_formulas.items():
            if column <= len(rows.get(row, ())):
                zero = Cell("0", formula=address, is_uncomputed=package.is_uncomputed)
                rows[row][column - 1] = zero
    rows = _with_empty_formulas(rows, layout)
    if layout.merged:
        _fill_merged(rows, layout.merged, source)
    sheet = Sheet(source, rows.items())
    return Tab(worksheet.title, worksheet.sheet_state != "visible", sheet, layout)


def _has_data(sheet: Sheet) -> bool:
    """Whether it could be a table or a matrix, rather than a page of remarks."""
    if any(sheet.find_header([name]) is not None for name in ("from", "cell", "node")):
        return True
    counts = (sum(sheet.number(cell) is not None for cell in cells) for _, cells in sheet.lines)
    return any(count > 1 for count in counts)


def _without_hidden(tabs: list[Tab], table_names: Collection[str]) -> Iterator[Tab]:
    """A hidden sheet counts only where the visible ones lack it: as a named table, or as all data."""
    visible = {header_key(tab.title): tab.sheet for tab in tabs if not tab.is_hidden}
    has_tables = not visible.keys().isdisjoint(table_names)
    has_data = has_tables or any(map(_has_data, visible.values()))
    for tab in tabs:
        name = header_key(tab.title)
        is_missed = has_tables and name in table_names and name not in visible
        if not tab.is_hidden:
            yield tab
        elif is_missed or not has_data:
            caution(f"{tab.sheet.source}: it is hidden, but is read: no visible sheet replaces it")
            yield tab
        else:
            say = caution if name in table_names and name not in visible else note
            say(f"{tab.sheet.source}: left out, because it is hidden")


def _by_name(tabs: Iterable[Tab], path: Path, table_names: Collection[str]) -> dict[str, Sheet]:
    named: dict[str, Tab] = {}
    for tab in tabs:
        name = header_key(tab.title)
        if name in named and named[name].sheet.lines == tab.sheet.lines:
            continue
        if name in named and name in table_names:
            raise InputError(
                f"{path}: the sheets {named[name].title!r} and {tab.title!r} are both the table "
                f"{name}: keep one"
            )
        while name in named:
            name += "'"
        named[name] = tab
    return {name: tab.opened() for name, tab in named.items()}


def is_workbook(data: bytes, path: Path) -> bool:
    return data.startswith((b"PK\x03\x04", _OLD_EXCEL)) or path.suffix.lower() == ".xlsx"


def _worksheets(package: Package) -> Iterator["ReadOnlyWorksheet"]:
    """As `load_workbook` gives them, which would also drop half of each escape in the strings, and
    parse all of a sheet that does not state its size."""
    excel = require("openpyxl.reader.excel", "excel")
    reader = excel.ExcelReader(io.BytesIO(package.data), read_only=True, data_only=True)
    reader.read_manifest()
    reader.read_workbook()
    excel.apply_stylesheet(reader.archive, reader.wb)
    unsized = type("Unsized", (excel.ReadOnlyWorksheet,), {"_get_size": lambda self: None})
    strings = package.strings()
    for sheet, link in reader.parser.find_sheets():
        if link.target in reader.valid_files and "chartsheet" not in link.Type:
            worksheet = unsized(reader.wb, sheet.name, link.target, strings)
            worksheet.sheet_state = sheet.state
            yield worksheet


def _xlsx_tabs(data: bytes, path: Path) -> list[Tab]:
    require("openpyxl", "excel")
    package = Package(data, path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        return [_tab(worksheet, package, path) for worksheet in _worksheets(package)]


def _xls_or_ods_tabs(data: bytes, path: Path) -> list[Tab]:
    is_ods = is_open_document(data)
    known = surveys(data, path) if is_ods else {}
    tabs = []
    with calamine.opened(data) as book:
        for title, is_hidden in calamine.worksheets(book):
            source = f"{path}, sheet {title}"
            worksheet = calamine.worksheet(book, title, with_merged=not is_ods)
            survey = known.get(title, Survey())
            rows = calamine.put(calamine.rows(worksheet), survey.shown)
            rows = _with_empty_formulas(rows, survey.layout)
            if merged := survey.layout.merged if is_ods else calamine.merged(worksheet):
                _fill_merged(rows, merged, source)
            tabs.append(Tab(title, is_hidden, Sheet(source, rows.items()), survey.layout))
    return tabs


def read_tabs(data: bytes, path: Path) -> list[Tab]:
    """The sheets that hold anything, hidden or not."""
    kind, reader = "xlsx workbook", _xlsx_tabs
    if data.startswith(_OLD_EXCEL):
        kind, reader = "Excel workbook (.xls)", _xls_or_ods_tabs
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(f"{path}: the workbook is encrypted: save it without a password")
    elif is_open_document(data):
        kind, reader = "OpenDocument spreadsheet (.ods)", _xls_or_ods_tabs
    try:
        with collector_paused():
            tabs = reader(data, path)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the libraries
        raise InputError(f"{path}: not a readable {kind} ({shown(str(error))})") from None
    return [tab for tab in tabs if tab.sheet.lines]


def read(data: bytes, path: Path, table_names: Collection[str]) -> dict[str, Sheet]:
    """The sheets that hold anything, by their names in lower case.

    A sheet with one of the `table_names` may stand only once, and can count even if it is hidden.
    """
    return _by_name(_without_hidden(read_tabs(data, path), table_names), path, table_names)


def write(grids: dict[str, Grid]) -> bytes:
    book = require("openpyxl", "excel").Workbook()
    book.remove(book.active)
    for name, grid in grids.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for row, values in enumerate(grid, 1):
            if row > MOST_ROWS or len(values) > MOST_COLUMNS:
                raise InputError(f"the table {name} is larger than a sheet can be: write CSV")
            for column, value in enumerate(values, 1):
                if isinstance(value, int) and abs(value) >= 10**15:  # beyond Excel's digits
                    value = str(value)
                if isinstance(value, float) and float(f"{value:.15g}") != value:
                    value = repr(value)
                if isinstance(value, str) and (
                    len(value) > LONGEST_TEXT or re.search("[\0-\x08\x0b-\x1f]", value)
                ):
                    raise InputError(f"a workbook cannot hold the text {shown(value)}")
                cell = sheet.cell(row, column, escaped(value) if isinstance(value, str) else value)
                if isinstance(value, str):
                    cell.data_type, cell.number_format = "s", "@"
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
