"""The tables that a project names: where each is, and which of its rows and columns count."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pyfap.base.errors import InputError, listed, shown
from pyfap.base.frames import Frame
from pyfap.base.labels import Labels
from pyfap.base.notes import caution, note
from pyfap.formats.sheets import workbook
from pyfap.formats.sheets.cell_text import is_placeholder
from pyfap.formats.sheets.channel_lists import channel_list
from pyfap.formats.sheets.csv_and_frames import read_csv, read_frame
from pyfap.formats.sheets.headings import absence, count_named, matches
from pyfap.formats.sheets.sheet import MOST_TITLE_ROWS, Line, Sheet
from pyfap.formats.sheets.skipped import note_lines
from pyfap.formats.sheets.table import Headings, Table, each_heading
from pyfap.formats.sheets.totals import matrix_without_totals
from pyfap.formats.sheets.workbook_package import Layout
from pyfap.formats.text import foreign
from pyfap.formats.text.decoding import decode, plain_name, read_bytes
from pyfap.formats.text.encodings import stated_encoding
from pyfap.formats.text.left_out import counted, few
from pyfap.formats.text.numbers import Place

__all__ = ["Loader", "Table", "TableSpec", "note_unknown_cells", "parse_channels"]


@dataclass(frozen=True, eq=False)
class TableSpec:
    name: str
    source: Path | Frame
    sheet: str | None = None
    encoding: str | None = None
    where: Mapping[str, object] = field(default_factory=dict)  # a value, or a list of them
    columns: Mapping[str, Headings] = field(default_factory=dict)
    matrix: bool = False


def parse_channels(text: str) -> list[int]:
    """A list such as "1-20 25"."""
    return [channel for channel in channel_list(text.strip()) if channel is not None]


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


def _matrix_corner(sheet: Sheet) -> tuple[int, int]:
    """The header among the lines and the column of labels, which are found by their agreement."""
    best, corner = 0, (0, 0)
    for column in range(6):
        down = [cells[column] if column < len(cells) else "" for _, cells in sheet.lines]
        for start, (_, top) in enumerate(sheet.lines[:MOST_TITLE_ROWS]):
            shared = set(top[column + 1 :]).intersection(down[start + 1 :]) - {""}
            if len(shared) > best:
                best, corner = len(shared), (start, column)
    if not best:
        raise InputError(f"{sheet.source}: a matrix needs the cells' names above and on the left")
    return corner


def _matrix_as_rows(sheet: Sheet) -> Sheet:
    """A blank or a zero is no relation, and gives no row."""
    sheet = matrix_without_totals(sheet)
    start, margin = _matrix_corner(sheet)
    note_lines(sheet, sheet.lines[:start], "above the matrix")
    header_line, top = sheet.lines[start]
    lines: list[Line] = [(header_line, ["from", "to", "value"])]
    first_lines: dict[str, int] = {}
    for at, label in enumerate(top[margin + 1 :], margin + 1):
        if label and first_lines.setdefault(label, at) != at:
            raise Place(sheet.source, header_line).error(f"cell {shown(label)} has two columns")
    first_lines.clear()
    for line, cells in sheet.lines[start + 1 :]:
        for at in range(margin + 1, len(cells)):
            if is_placeholder(cells[at]) or not cells[at].strip("0.,"):
                continue
            place = Place(sheet.source, line, str(at + 1))
            if not cells[margin] or at >= len(top) or not top[at]:
                raise place.error(f"{shown(cells[at])} lacks a cell's name above or on the left")
            if first_lines.setdefault(cells[margin], line) != line:
                raise place.error(f"cell {shown(cells[margin])} has two rows")
            lines.append((line, [cells[margin], top[at], cells[at]]))
    return Sheet(sheet.source, lines, sheet.delimiter)


def _read_tabs(path: Path) -> list[workbook.Tab]:
    data = read_bytes(path)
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


def _unnamed_tab(tabs: list[workbook.Tab], spec: TableSpec) -> workbook.Tab:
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
        raise InputError(f"{spec.source}: say which sheet holds the table {spec.name}: {titles}")
    note(f"{fitting[0].sheet.source}: taken for the table {spec.name}, which names no sheet")
    return fitting[0]


class Loader:
    """Reads each file once, however many tables it holds."""

    def __init__(self) -> None:
        self._files: dict[tuple[Path, str | None], list[workbook.Tab]] = {}

    @property
    def sources(self) -> list[Path]:
        return list(dict.fromkeys(path for path, _ in self._files))

    def _tabs(self, path: Path, encoding: str | None) -> list[workbook.Tab]:
        if (path, encoding) not in self._files:
            with stated_encoding(encoding):
                self._files[path, encoding] = _read_tabs(path)
        return self._files[path, encoding]

    def sheets(self, path: Path, encoding: str | None = None) -> dict[str, Sheet]:
        """A workbook's visible sheets by title, or a text file's one under the file's name."""
        return {tab.title: tab.sheet for tab in _visible(self._tabs(path, encoding))}

    def _sheet(self, spec: TableSpec) -> Sheet:
        if not isinstance(spec.source, Path):
            return read_frame(spec.source, f"the table {spec.name}")
        tabs = self._tabs(spec.source, spec.encoding)
        if not tabs:
            raise InputError(f"{spec.source}: it is empty")
        if spec.sheet is None or tabs[0].sheet.delimiter:
            return _unnamed_tab(_visible(tabs), spec).opened()
        titles = [tab.title for tab in tabs]
        found = matches(spec.sheet, titles)
        if not found:
            raise InputError(f"{spec.source}: {absence('sheet', spec.sheet, titles)}")
        if len(found) > 1:
            both = " and ".join(shown(titles[at]) for at in found)
            raise InputError(f"{spec.source}: the sheet {shown(spec.sheet)} could be {both}")
        return tabs[found[0]].opened()

    def table(self, spec: TableSpec) -> Table:
        sheet = self._sheet(spec)
        where = spec.where or {}
        table = Table(_matrix_as_rows(sheet) if spec.matrix else sheet, spec.columns or {}, where)
        for name, headings in table.columns.items():
            if name != "demand" or not matches("current", headings):
                table.positions(name)  # a heading that is not there is refused, used or not
        for name, wanted in where.items():
            values = list(wanted) if isinstance(wanted, list | tuple | set | range) else [wanted]
            table = table.where(name, values)
        if not table.size:
            caution(f"{table.source}: it has a header but no rows")
        return table
