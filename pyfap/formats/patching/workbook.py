"""Edits cells in the XML of an xlsx workbook. No library rewrites it, so nothing else can be lost."""

import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from xml.sax.saxutils import escape

from pyfap.base.errors import InputError
from pyfap.formats.patching.edit import Edit, Edits
from pyfap.formats.sheets.workbook_package import Range, main_part, sheet_parts

PACKING = 3  # zlib's level: the usual 6 takes twice as long, for a tenth less

_DATA = re.compile(rb"<(\w+:|)sheetData[\s>]")
_CELL = re.compile(rb"<(?:\w+:)?c(?=[\s/>])([^<>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_ARRAY = re.compile(
    rb"""<(?:\w+:)?f\s(?=[^<>]*t=["']array)[^<>]*ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)"""
)
_CALCULATION = re.compile(rb"<((?:\w+:)?calcPr)([^<>]*?)(/?)>")
_AFTER_CALCULATION = re.compile(
    rb"<(\w+:|)(?:oleSize|customWorkbookViews|pivotCaches|smartTag\w+|webPublish\w+"
    rb"|fileRecoveryPr|extLst)[\s/>]|</(\w+:|)workbook>"
)


def _attribute(attributes: bytes, name: bytes) -> bytes:
    match = re.search(rb"""\s%b\s*=\s*["']([^"']*)""" % name, attributes)
    return match[1] if match else b""


def _without(attributes: bytes, names: bytes) -> bytes:
    return re.sub(rb"""\s(?:%b)\s*=\s*["'][^"']*["']""" % names, b"", attributes)


def _address(row: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column + 1)}{row}"


def _column(attributes: bytes, usual: int) -> int:
    number = 0
    for letter in _attribute(attributes, b"r").rstrip(b"0123456789"):
        number = 26 * number + letter - ord("A") + 1
    return number - 1 if number else usual


def _ranges(pattern: re.Pattern[bytes], content: bytes, mark: bytes) -> list[Range]:
    from openpyxl.utils import range_boundaries

    return (
        [range_boundaries(it.decode()) for it in pattern.findall(content)]
        if mark in content
        else []
    )


class _Sheet:
    def __init__(self, content: bytes, source: str, edits: Edits) -> None:
        self.content, self.source = content, source
        self.edits = {row: dict(own) for row, own in edits.items()}
        self.styles: dict[int, bytes] = {}  # by column, for the cells that the sheet lacks
        for area in _ranges(_MERGED, content, b"mergeCell"):
            self._merge(area)
        for area in _ranges(_ARRAY, content, b"array"):
            for row, column in self._edited_in(area):
                self._leave_formula(row, column, self.edits[row].pop(column))

    def _edited_in(self, area: Range) -> list[tuple[int, int]]:
        left, top, right, bottom = area
        rows = (it for it in range(top, bottom + 1) if it in self.edits)
        return [(row, it) for row in rows for it in self.edits[row] if left <= it + 1 <= right]

    def _merge(self, area: Range) -> None:
        """A merged range holds one value, in its first cell."""
        left, top, _, bottom = area
        if not (edited := self._edited_in(area)):
            return
        texts = {self.edits[row][column].text for row, column in edited}
        if len(texts) > 1 or len({row for row, _ in edited}) <= bottom - top:
            raise InputError(
                f"{self.source}: cell {_address(top, left - 1)} is merged with others, which "
                "cannot each hold a planned value: unmerge them"
            )
        edits = [self.edits[row].pop(column) for row, column in edited]
        self.edits[top][left - 1] = edits[0]

    def _leave_formula(self, row: int, column: int, edit: Edit) -> None:
        if not edit.may_be_computed:
            raise InputError(
                f"{self.source}: cell {_address(row, column)} holds a formula, which a planned "
                "value would replace: paste that column as values"
            )

    def _cell(self, prefix: bytes, row: int, column: int, attributes: bytes, text: str) -> bytes:
        """A number stays a number, and text stays text."""
        was_text = _attribute(attributes, b"t") in (b"s", b"str", b"inlineStr")
        kept = b' r="%b"%b' % (_address(row, column).encode(), _without(attributes, b"r|t|cm|vm"))
        if not text:
            return b"<%bc%b/>" % (prefix, kept)
        if re.fullmatch("-?[0-9]+", text) and not was_text:
            kind, value = b"", b"<%bv>%d</%bv>" % (prefix, int(text), prefix)
        else:
            kind, inner = b' t="inlineStr"', escape(text).encode()
            value = b"<%bis><%bt>%b</%bt></%bis>" % (prefix, prefix, inner, prefix, prefix)
        return b"<%bc%b%b>%b</%bc>" % (prefix, kept, kind, value, prefix)

    def _find(self, row: int, column: int, cells: bytes) -> tuple[re.Match[bytes] | None, int]:
        """The cell among those of a row, or else where it would stand."""
        at = cells.find(b' r="%b"' % _address(row, column).encode())
        if at >= 0 and (match := _CELL.match(cells, cells.rfind(b"<", 0, at))):
            return match, match.start()
        own, end = -1, 0
        for match in _CELL.finditer(cells):
            if (own := _column(match[1], own + 1)) >= column:
                return match if own == column else None, match.start()
            end = match.end()
        return None, end

    def _cells(self, prefix: bytes, row: int, cells: bytes) -> bytes:
        for column, edit in sorted(self.edits.pop(row).items()):
            match, start = self._find(row, column, cells)
            if match and _FORMULA.search(match[2] or b""):
                self._leave_formula(row, column, edit)
                continue
            if match and (style := _attribute(match[1], b"s")):
                self.styles[column] = b' s="%b"' % style
            attributes = match[1] if match else self.styles.get(column, b"")
            new = self._cell(prefix, row, column, attributes, edit.text)
            cells = cells[:start] + new + cells[match.end() if match else start :]
        return cells

    def patched(self) -> bytes:
        content, parts, done, row = self.content, list[bytes](), 0, 0
        prefix = found[1] if (found := _DATA.search(content)) else b""
        for match in re.finditer(rb"<%brow(?=[\s/>])([^<>]*?)(/?)>" % prefix, content):
            attributes, is_empty = match.groups()
            row = int(_attribute(attributes, b"r") or row + 1)
            if row in self.edits and not is_empty:
                end = content.index(b"</%brow>" % prefix, match.end())
                parts += [
                    content[done : match.start()],
                    b"<%brow%b>" % (prefix, _without(attributes, b"spans")),
                ]
                parts.append(self._cells(prefix, row, content[match.end() : end]))
                done = end
        if self.edits:
            raise InputError(
                f"{self.source}: row {min(self.edits)} cannot be edited: save the workbook again as xlsx"
            )
        return b"".join([*parts, content[done:]])


def _asking_to_calculate(book: bytes) -> bytes:
    """The stored results of formulas may rest on the old values."""
    asks = b' fullCalcOnLoad="1"'
    if match := _CALCULATION.search(book):
        tag = b"<%b%b%b%b>" % (match[1], _without(match[2], b"fullCalcOnLoad"), asks, match[3])
        return book[: match.start()] + tag + book[match.end() :]
    if match := _AFTER_CALCULATION.search(book):
        tag = b"<%bcalcPr%b/>" % (match[1] or match[2] or b"", asks)
        return book[: match.start()] + tag + book[match.start() :]
    return book


def changed_parts(
    data: bytes, path: Path, edits: Mapping[str, Edits], is_trial: bool
) -> dict[str, bytes]:
    """The new XML of each sheet, whose edits go by its title. A trial only seeks what is refused."""
    if not data.startswith(b"PK") or b"opendocument.spreadsheet" in data[:200]:
        raise InputError(
            f"{path}: only xlsx and xlsm workbooks can be kept as they are: save it as xlsx"
        )
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if any(name.startswith("_xmlsignatures/") for name in archive.namelist()):
            raise InputError(
                f"{path}: its digital signature cannot be kept: save a copy without it"
            )
        parts = sheet_parts(archive)
        if missing := edits.keys() - parts.keys():
            raise InputError(
                f"{path}: the sheet {min(missing)} cannot be edited: save the workbook as xlsx"
            )
        sheets = {
            parts[it]: _Sheet(archive.read(parts[it]), f"{path}, sheet {it}", edits[it])
            for it in edits
        }
    return {
        name: it.patched()
        for name, it in sheets.items()
        if not is_trial or _has_formulas(it.content)
    }


def _has_formulas(sheet: bytes) -> bool:
    return (b"<f" in sheet or b":f" in sheet) and bool(_FORMULA.search(sheet))


def repacked(data: bytes, changed: Mapping[str, bytes]) -> tuple[bytes, bool]:
    """The workbook with these parts, and whether it has formulas, which may now be stale."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(out, "w") as copy:
        contents = {
            it.filename: changed.get(it.filename) or archive.read(it) for it in archive.infolist()
        }
        has_formulas = any(_has_formulas(contents[it]) for it in sheet_parts(archive).values())
        if has_formulas and changed:
            contents[main_part(archive)] = _asking_to_calculate(contents[main_part(archive)])
        for entry in archive.infolist():
            copy.writestr(entry, contents[entry.filename], compresslevel=PACKING)
    return out.getvalue(), has_formulas
