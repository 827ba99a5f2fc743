"""What python-calamine does not tell about an .ods workbook, taken from its XML."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from pyfap.base.errors import InputError
from pyfap.formats.sheets.cell_text import is_error_value
from pyfap.formats.sheets.workbook_package import MOST_CELLS, Layout, ensure_harmless

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def is_open_document(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return False
    if b"opendocument.spreadsheet" in data[:200]:
        return True
    return b"META-INF/manifest.xml" in data and b"xl/workbook" not in data


@dataclass
class Survey:
    """Of one sheet."""

    layout: Layout = field(default_factory=lambda: Layout([], False))
    shown: dict[tuple[int, int], str] = field(default_factory=dict)  # error values, and 007 for 7
    height: int = 0
    width: int = 0

    def add_row(self, element: ElementTree.Element, path: Path) -> None:
        rows = range(self.height + 1, self.height + 1 + _count(element, "rows-repeated"))
        self.height, width = rows.stop - 1, 0
        for cell in element:
            columns = range(width + 1, width + 1 + _count(cell, "columns-repeated"))
            width = columns.stop - 1
            if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
                self.width = max(self.width, width)
                if self.height * self.width > MOST_CELLS:
                    raise InputError(f"{path}: a sheet is beyond the limit of {MOST_CELLS:,} cells")
                self._add_cell(cell, rows, columns)

    def _add_cell(self, cell: ElementTree.Element, rows: range, columns: range) -> None:
        top, left = rows.start, columns.start
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if down > 1 or across > 1:
            self.layout.merged.append((left, top, left + across - 1, top + down - 1))
        text, kind = cell.findtext("{*}p", ""), cell.get(f"{_OFFICE}value-type")
        if kind is None and not len(cell) and cell.get(f"{_TABLE}formula"):
            self.layout.empty_formulas[top, left] = f"R{top}C{left}"
        is_padded = re.fullmatch("0[0-9]+", text) and cell.get(f"{_OFFICE}value") == str(int(text))
        if is_padded or is_error_value(text):
            self.shown |= {(row, column): text for row in rows for column in columns}


def _count(element: ElementTree.Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def surveys(data: bytes, path: Path) -> dict[str, Survey]:
    """By the sheets' titles."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        ensure_harmless(archive, len(data), path)
        content = archive.read("content.xml")
    found, survey = {}, Survey()
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.get(f"{_TABLE}visibility") in ("collapse", "filter"):
            survey.layout.hides_cells = True
        if element.tag == f"{_TABLE}table-row":
            survey.add_row(element, path)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            found[element.get(f"{_TABLE}name", "")], survey = survey, Survey()
    return found
