"""Reads the tables of a project from their files."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pyfap.base.errors import InputError, listed, shown
from pyfap.base.labels import Labels
from pyfap.base.notes import caution, note
from pyfap.formats.sheets import workbook
from pyfap.formats.sheets.csv_and_frames import read_csv, read_frame
from pyfap.formats.sheets.headings import absence, count_named, matches
from pyfap.formats.sheets.sheet import MOST_TITLE_ROWS, Sheet
from pyfap.formats.sheets.table import Origin, Table, each_heading
from pyfap.formats.sheets.workbook_package import Layout
from pyfap.formats.text import foreign
from pyfap.formats.text.decoding import decode, plain_name, read_bytes
from pyfap.formats.text.encodings import encoding_in_force, stated_encoding
from pyfap.formats.text.left_out import counted, few
from pyfap.planning.tables.by_band import row_for_each_band
from pyfap.planning.tables.pairs import matrix_as_rows
from pyfap.planning.tables.spec import Part, TableSpec, each_value
from pyfap.planning.tables.stacking import blanked, filled_down, renamed, stacked


def note_unknown_cells(table: Table, names: Sequence[str], labels: Labels) -> None:
    """Say once which rows are skipped, because these columns name a cell that the project lacks."""
    count, unknown = table.unknown_cells(names, labels)
    if not count:
        return
    examples = few(shown(label) if label else "a blank" for label in unknown)
    text = (
        f"{table.source}: skipped {count:,} of {counted(table.size, 'row')} "
        f"for naming an unknown cell: {examples}"
    )
    alike = [
        f"{shown(label)} for {shown(cell)}" for label, cell in unknown.items() if label and cell
    ]
    if alike:
        caution(f"{text}. Some differ from a cell only by case, spaces or zeros: {few(alike)}")
    elif count == table.size:
        caution(f"{text}. The cells have names such as {shown(labels[0])}")
    else:
        note(text)


class _File(NamedTuple):
    tabs: list[workbook.Tab]
    digest: bytes
    encoding: str | None


def digest_of(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


def _read_tabs(data: bytes, path: Path) -> list[workbook.Tab]:
    try:
        if workbook.is_workbook(data, path):
            return workbook.read_tabs(data, path)
        foreign.refuse_by_content(data, path)
        sheet = read_csv(decode(data, path), path)
    except InputError:
        foreign.refuse_by_content(data, path)
        raise
    return [workbook.Tab(plain_name(path).stem, False, sheet, Layout([], False))]


def _visible(tabs: list[workbook.Tab]) -> list[workbook.Tab]:
    return [tab for tab in tabs if not tab.is_hidden] or tabs


def _unnamed_tab(tabs: list[workbook.Tab], spec: TableSpec, path: Path) -> workbook.Tab:
    """The only sheet, or the one with the table's name, or the only one with its headings."""
    if len(tabs) == 1:
        return tabs[0]
    wanted = {heading for it in spec.columns.values() for heading in each_heading(it)}
    fitting = [tabs[at] for at in matches(spec.name, [tab.title for tab in tabs])] or [
        tab
        for tab in tabs
        if any(
            count_named(it, wanted) == len(wanted) for _, it in tab.sheet.lines[:MOST_TITLE_ROWS]
        )
    ]
    if len(fitting) != 1:
        titles = listed(shown(tab.title) for tab in tabs)
        raise InputError(f"{path}: say which sheet holds the table {spec.name}: {titles}")
    note(f"{fitting[0].sheet.source}: taken for the table {spec.name}, which names no sheet")
    return fitting[0]


def _named_tab(tabs: list[workbook.Tab], title: str, path: Path) -> workbook.Tab:
    titles = [tab.title for tab in tabs]
    found = matches(title, titles)
    if not found:
        raise InputError(f"{path}: {absence('sheet', title, titles)}")
    if len(found) > 1:
        both = " and ".join(shown(titles[at]) for at in found)
        raise InputError(f"{path}: the sheet {shown(title)} could be {both}")
    return tabs[found[0]]


def _ensure_columns(table: Table) -> None:
    """A heading that is not there is refused, used or not."""
    for name, headings in table.columns.items():
        if name != "demand" or not matches("current", headings):
            table.positions(name)


class Loader:
    """Reads each file once, however many tables it holds."""

    def __init__(self) -> None:
        self._files: dict[tuple[Path, str | None], _File] = {}

    @property
    def sources(self) -> list[Path]:
        return list(dict.fromkeys(path for path, _ in self._files))

    def _file(self, path: Path, encoding: str | None) -> _File:
        key = path.resolve(), encoding
        if key not in self._files:
            with stated_encoding(encoding):
                data = read_bytes(path)
                self._files[key] = _File(
                    _read_tabs(data, path), digest_of(data), encoding_in_force()
                )
        return self._files[key]

    def sheets(self, path: Path, encoding: str | None = None) -> dict[str, Sheet]:
        """A workbook's visible sheets by title, or a text file's one under the file's name."""
        return {tab.title: tab.sheet for tab in _visible(self._file(path, encoding).tabs)}

    def tab(self, path: Path, title: str) -> workbook.Tab:
        """A workbook's sheet, hidden or not."""
        return _named_tab(self._file(path, None).tabs, title, path)

    def _sheet(self, spec: TableSpec, part: Part) -> tuple[Sheet, Origin]:
        path = part.source
        if not isinstance(path, Path):
            sheet = read_frame(path, f"the table {spec.name}")
            return sheet, Origin(sheet.source)
        tabs, digest, encoding = self._file(path, part.encoding)
        if not tabs:
            raise InputError(f"{path}: it is empty")
        if part.sheet is None or tabs[0].sheet.delimiter:
            tab = _unnamed_tab(_visible(tabs), spec, path)
        else:
            tab = _named_tab(tabs, part.sheet, path)
        sheet = tab.opened()
        title = None if sheet.delimiter else tab.title
        return sheet, Origin(
            sheet.source, 0, (), path.resolve(), title, encoding, sheet.delimiter, digest
        )

    def _part(self, spec: TableSpec, part: Part) -> Table:
        sheet, origin = self._sheet(spec, part)
        if skipped := set(part.skip_rows):
            sheet = sheet.with_lines([it for it in sheet.lines if it[0] not in skipped])
        if spec.matrix:
            table = Table(matrix_as_rows(sheet), spec.columns)
        else:
            spread = [it for own in spec.by_band.values() for it in own.values()]
            expected = [*spec.where, *part.rename, *spread]
            table = Table(sheet, spec.columns, expected, part.header_rows)
        table.headings = renamed(table, part.rename)
        table.origins, table.is_loose = (origin,), spec.is_loose
        return table

    def table(self, spec: TableSpec) -> Table:
        parts = [self._part(spec, part) for part in spec.parts]
        for part in [] if spec.by_band else parts:
            for name in part.columns.keys() & {"cell", "from", "to"}:
                part.positions(name)  # other columns may be blank in some parts
        table = stacked(parts)
        for name in spec.fill_down:
            table = filled_down(table, name)
        if spec.by_band:
            table = row_for_each_band(table, spec.by_band)
        _ensure_columns(table)
        for name, wanted in spec.where.items():
            table = table.where(name, each_value(wanted))
        for name, values in spec.none.items():
            table = blanked(table, name, values)
        if not table.size:
            caution(f"{table.source}: it has a header but no rows")
        return table
