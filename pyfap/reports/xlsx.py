"""Tables as formatted sheets, through XlsxWriter. Text is written as text, whatever it holds."""

import datetime
import io
import math
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from pyfap.base.errors import InputError, require
from pyfap.rules.data import SheetValue

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 1_048_576, 16_384, 32_767  # Excel's own limits
MOST_EXACT, MOST_IN_FULL = 10**15, 10**11  # what Excel keeps, and shows without an exponent
WIDEST, WIDEST_PROSE, FILTER_BUTTON = 50, 100, 4  # in characters
MOST_FROZEN_WIDTH = 60  # more frozen columns would leave no room to scroll
RED = "#B3261E"
_HEADING: dict[str, str | bool] = {"bold": True, "font_color": "#FFFFFF", "num_format": "@"}
_LOOKS: dict[str, dict[str, str | bool]] = {
    "plain": {},
    "prose": {"text_wrap": True, "align": "left", "valign": "top"},
    "marked": {"bold": True, "bg_color": "#FFE699"},
    "heading": {**_HEADING, "bg_color": "#44546A"},
    "stressed heading": {**_HEADING, "bg_color": "#2E7D32"},
    "warning heading": {**_HEADING, "bg_color": RED},
}


@dataclass(frozen=True)
class Page:
    title: str
    rows: Sequence[Sequence[SheetValue]]  # the headings first
    label_column: int = 0  # it stays in sight
    stressed_columns: Collection[int] = ()
    marked: Collection[tuple[int, int]] = ()
    has_amounts: bool = False  # its numbers are counts and costs, to be shown with separators
    is_prose: bool = False
    is_warning: bool = False


def _number_format(value: float, is_amount: bool) -> str:
    is_whole = value == int(value)
    if not is_amount:
        return "0" if is_whole and abs(value) >= MOST_IN_FULL else "General"
    if is_whole or abs(value) >= 10_000:
        return "#,##0"
    return "#,##0.0000" if abs(value) >= 0.01 else "0.000E+00"


def _date_format(value: datetime.date | datetime.time) -> str:
    if isinstance(value, datetime.time):
        return "hh:mm:ss"
    has_time = isinstance(value, datetime.datetime) and value.time() != datetime.time()
    return "yyyy-mm-dd hh:mm:ss" if has_time else "yyyy-mm-dd"


def _width(value: SheetValue) -> int:
    if isinstance(value, datetime.date | datetime.time):
        return len(_date_format(value))
    if isinstance(value, str):
        if value.isascii():
            return len(value)
        return sum(2 if unicodedata.east_asian_width(sign) in "WF" else 1 for sign in value)
    if isinstance(value, float):
        return max(len(f"{value:.10g}"), len(f"{value:,.0f}"))
    return 0 if value is None else len(f"{value:,}")


def _widths(page: Page) -> list[float]:
    widest = WIDEST_PROSE if page.is_prose else WIDEST
    widths = []
    for heading, *values in zip(*page.rows, strict=True):
        longest = max(map(_width, set(values)), default=0)
        widths.append(min(1.15 * max(longest + 3, _width(heading) + FILTER_BUTTON), widest))
    return widths


def _write_text(sheet: "Worksheet", row: int, column: int, text: str, style: object) -> None:
    if not text.isascii():
        text = re.sub("[\ud800-\udfff]", "\ufffd", text)
    text = text[:LONGEST_TEXT]
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _lay_out(sheet: "Worksheet", page: Page) -> None:
    widths = _widths(page)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    frozen = page.label_column + 1
    sheet.freeze_panes(1, frozen if sum(widths[:frozen]) <= MOST_FROZEN_WIDTH else 0)
    sheet.autofilter(0, 0, len(page.rows) - 1, len(widths) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    if page.is_warning:
        sheet.set_tab_color(RED)


def _write_page(book: "Workbook", page: Page) -> None:
    @cache
    def style(look: str, number_format: str, is_right: bool = False) -> object:
        # The indent keeps a heading clear of its filter's button, and the numbers under it.
        side = {"align": "right", "indent": 2} if is_right and not page.is_prose else {}
        return book.add_format({"num_format": number_format, **side, **_LOOKS[look]})

    if len(page.rows) > MOST_ROWS or len(page.rows[0]) > MOST_COLUMNS:
        raise InputError(f"the table {page.title} is larger than a sheet can be: write CSV")
    sheet = book.add_worksheet(page.title)
    _lay_out(sheet, page)
    for column, heading in enumerate(page.rows[0]):
        look = "stressed heading" if column in page.stressed_columns else "heading"
        look = "warning heading" if page.is_warning else look
        is_numeric = any(isinstance(row[column], int | float) for row in page.rows)
        _write_text(sheet, 0, column, str(heading), style(look, "@", is_numeric))
    usual = "prose" if page.is_prose else "plain"
    for row, values in enumerate(page.rows[1:], 1):
        for column, value in enumerate(values):
            if value is None or value == "":
                continue
            look = "marked" if (row, column) in page.marked else usual
            is_long = isinstance(value, int) and abs(value) >= MOST_EXACT
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value, style(look, "General"))
            elif isinstance(value, datetime.date | datetime.time):
                sheet.write_datetime(row, column, value, style(look, _date_format(value)))
            elif isinstance(value, str) or is_long or not math.isfinite(value):
                # Excel shows a long text in the format @ as a row of hashes.
                kind = "@" if len(str(value)) <= 255 else "General"
                _write_text(sheet, row, column, str(value), style(look, kind))
            else:
                kind = _number_format(value, page.has_amounts)
                sheet.write_number(row, column, value, style(look, kind, True))


def write_pages(pages: Sequence[Page]) -> bytes:
    out = io.BytesIO()
    with require("xlsxwriter", "excel").Workbook(out, {"in_memory": True}) as book:
        for page in pages:
            _write_page(book, page)
    return out.getvalue()
