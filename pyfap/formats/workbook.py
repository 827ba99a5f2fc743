"""Excel workbooks, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyfap.engine.errors import InputError, require, shown
from pyfap.formats.table import Grid, Line, Sheet, cell_text, header_key
from pyfap.formats.text import unpacked_limit

MOST_CELLS = 30_000_000
MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 1_048_576, 16_384, 32_767  # Excel's own limits
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def _inspect(data: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limit = unpacked_limit(len(data))
        if sum(entry.file_size for entry in archive.infolist()) > limit:
            raise InputError(f"{path}: it unpacks to more than the limit of {limit // 2**20} MB")
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                content = archive.read(name)
                if b"<!ENTITY" in content:
                    raise InputError(f"{path}: it defines XML entities, which no spreadsheet does")
                if match := _UNCALCULATED.search(content):
                    raise InputError(
                        f"{path}: the formula in cell {match[1].decode()} of {Path(name).stem} has "
                        "no stored value: open the workbook in a spreadsheet and save it"
                    )


def _text(cell: Any) -> str:
    """What the cell shows, so that 7 in the format 000 is the label 007."""
    text = cell_text(cell.value)
    if text.isdigit() and set(cell.number_format or " ") == {"0"}:
        return text.zfill(len(cell.number_format))
    return text


def _lines(sheet: Any, path: Path) -> Iterator[Line]:
    sheet.reset_dimensions()
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        if cells > MOST_CELLS or number > MOST_ROWS:
            raise InputError(
                f"{path}: sheet {sheet.title} is beyond the limit of {MOST_CELLS:,} cells"
            )
        yield number, ["" if cell.value is None else _text(cell) for cell in row]


def read(data: bytes, path: Path) -> dict[str, Sheet]:
    """The sheets that hold anything, by their names in lower case."""
    openpyxl = require("openpyxl", "excel")
    try:
        _inspect(data, path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {
                header_key(sheet.title): Sheet(f"{path}, sheet {sheet.title}", _lines(sheet, path))
                for sheet in book.worksheets
            }
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in openpyxl
        raise InputError(f"{path}: not a readable xlsx workbook ({shown(str(error))})") from None
    return {name: sheet for name, sheet in sheets.items() if sheet.lines}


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
                cell = sheet.cell(row, column, value)
                if isinstance(value, str):
                    cell.data_type, cell.number_format = "s", "@"
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
