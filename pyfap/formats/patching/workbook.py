"""Edits cells in the XML of an xlsx workbook. No library rewrites it, so nothing else can be lost."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from xml.sax.saxutils import escape

from pyfap.base.errors import InputError
from pyfap.formats.patching.cell_xml import attribute, column_number, without
from pyfap.formats.patching.edit import Edit, Edits
from pyfap.formats.patching.formulas import Spots, without_stale_results
from pyfap.formats.sheets.formula_cells import formula_starts, prefix_of
from pyfap.formats.sheets.workbook_package import Range, main_part, sheet_parts

PACKING = 3  # zlib's level: the usual 6 takes twice as long, for a tenth less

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


def _address(row: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column + 1)}{row}"


def _column(attributes: bytes, usual: int) -> int:
    letters = attribute(attributes, b"r").rstrip(b"0123456789")
    return column_number(letters) if letters else usual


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
        was_text = attribute(attributes, b"t") in (b"s", b"str", b"inlineStr")
        kept = b' r="%b"%b' % (_address(row, column).encode(), without(attributes, b"r|t|cm|vm"))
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
            if match and (style := attribute(match[1], b"s")):
                self.styles[column] = b' s="%b"' % style
            attributes = match[1] if match else self.styles.get(column, b"")
            new = self._cell(prefix, row, column, attributes, edit.text)
            cells = cells[:start] + new + cells[match.end() if match else start :]
        return cells

    def patched(self) -> bytes:
        content, parts, done, row = self.content, list[bytes](), 0, 0
        prefix = prefix_of(content)
        for match in re.finditer(rb"<%brow(?=[\s/>])([^<>]*?)(/?)>" % prefix, content):
            attributes, is_empty = match.groups()
            row = int(attribute(attributes, b"r") or row + 1)
            if row in self.edits and not is_empty:
                end = content.index(b"</%brow>" % prefix, match.end())
                parts += [
                    content[done : match.start()],
                    b"<%brow%b>" % (prefix, without(attributes, b"spans")),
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
        tag = b"<%b%b%b%b>" % (match[1], without(match[2], b"fullCalcOnLoad"), asks, match[3])
        return book[: match.start()] + tag + book[match.end() :]
    if match := _AFTER_CALCULATION.search(book):
        tag = b"<%bcalcPr%b/>" % (match[1] or match[2] or b"", asks)
        return book[: match.start()] + tag + book[match.start() :]
    return book


def _sheets(data: bytes, path: Path, edits: Mapping[str, Edits]) -> dict[str, _Sheet]:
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
        return {
            it: _Sheet(archive.read(parts[it]), f"{path}, sheet {it}", edits[it]) for it in edits
        }


def _has_formulas(sheet: bytes) -> bool:
    return next(formula_starts(sheet), None) is not None


def ensure_editable(data: bytes, path: Path, edits: Mapping[str, Edits]) -> None:
    """Refuses what `patched_workbook` would, in less time."""
    for sheet in _sheets(data, path, edits).values():
        if _has_formulas(sheet.content):
            sheet.patched()


def _spots(edits: Mapping[str, Edits]) -> Spots:
    spots: Spots = defaultdict(set)
    for title, rows in edits.items():
        for row, columns in rows.items():
            for column in columns:
                spots[title, column].add(row)
    return spots


def patched_workbook(data: bytes, path: Path, edits: Mapping[str, Edits]) -> tuple[bytes, bool]:
    """The edits go by each sheet's title. Also says whether it has formulas."""
    changed = {title: it.patched() for title, it in _sheets(data, path, edits).items()}
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(out, "w") as copy:
        parts = sheet_parts(archive)
        sheets = {title: changed.get(title) or archive.read(it) for title, it in parts.items()}
        computing = {title: it for title, it in sheets.items() if _has_formulas(it)}
        sheets |= without_stale_results(computing, _spots(edits))
        contents = {parts[title]: it for title, it in sheets.items()}
        if computing and changed:
            contents[main_part(archive)] = _asking_to_calculate(archive.read(main_part(archive)))
        for entry in archive.infolist():
            content = contents.get(entry.filename) or archive.read(entry)
            copy.writestr(entry, content, compresslevel=PACKING)
    return out.getvalue(), bool(computing)
