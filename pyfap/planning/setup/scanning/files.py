"""Every table in the user's files and folders."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import taking_notes
from pyfap.formats.sheets.headings import loose_key, matches
from pyfap.formats.sheets.sheet import Sheet
from pyfap.formats.sheets.table import Origin, Table
from pyfap.formats.sheets.totals import is_aside
from pyfap.formats.text.decoding import plain_name, read_bytes
from pyfap.planning.setup.scanning.code_pages import guessed_encoding
from pyfap.planning.setup.scanning.header_rows import header_rows, note_rows, stated_row_fits
from pyfap.planning.setup.scanning.headings import main_meaning
from pyfap.planning.setup.scanning.scans import Scan, part_name
from pyfap.planning.setup.wishes import Wishes
from pyfap.planning.tables.loading import Loader
from pyfap.planning.tables.spec import Part
from pyfap.planning.tables.stacking import renamed, stacked

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLE_SUFFIXES = (*WORKBOOK_SUFFIXES, ".csv", ".tsv", ".txt")
ALIKE = 0.8  # of their headings, for two tables to be parts of one


def _table(sheet: Sheet, rows: Sequence[int]) -> Table:
    try:
        return Table(sheet, {}, header_rows=rows)
    except InputError:  # a comma that is not quoted: if the project uses the table, it says so
        lenient = sheet.with_lines(sheet.lines)
        lenient.delimiter = ""
        return Table(lenient, {}, header_rows=rows)


def _without_totals(table: Table) -> Table:
    """Their sums would pass for odd values. The project's own reading names the rows."""
    width = len(table.headings)
    return table.only([row for row in range(table.size) if not is_aside(table.cells(row), width)])


def _scan(part: Part, sheet: Sheet, wishes: Wishes, role: str | None) -> Scan:
    named = [
        it for own in wishes.columns.values() for text in own.values() for it in text.split("+")
    ]
    header = header_rows(sheet, named)
    if (row := wishes.header_row) and stated_row_fits(sheet, row, header, named):
        header = header if header[1:] and header[-1] == row else (row,)
    notes = note_rows(sheet, header[-1])
    skipped = [line for line, _ in notes]
    table = _table(sheet.with_lines([it for it in sheet.lines if it[0] not in skipped]), header)
    table.origins = (Origin(sheet.source, path=Path(part.source), title=part.sheet),)
    is_plain = sheet.lines[0] == (header[-1], table.headings)
    return Scan(
        (replace(part, header_rows=() if is_plain else header, skip_rows=tuple(skipped)),),
        _without_totals(table),
        [cells for line, cells in sheet.lines if line >= header[-1]],
        [cells for _, cells in sheet.lines],
        role,
        tuple(
            f"{part_name(part)}: line {line} ({shown(str(next(filter(None, cells))))}), as notes on "
            f"the columns."
            for line, cells in notes
        ),
    )


def _files(paths: Sequence[Path]) -> Iterator[Path]:
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        inside = [it for it in sorted(path.iterdir()) if not it.name.startswith((".", "~$"))]
        tables = [it for it in inside if plain_name(it).suffix.lower() in TABLE_SUFFIXES]
        if not tables:
            raise InputError(f"{path}: the folder holds no CSV file or workbook")
        yield from tables


def _roles(path: Path, wishes: Wishes) -> dict[str | None, str]:
    """By the sheet's title, and by None for the whole file."""
    return {
        it.sheet: it.role
        for it in wishes.tables
        if any(path.resolve() == own.resolve() for own in _files([it.path]))
    }


def _scans_in(path: Path, wishes: Wishes, loader: Loader, guesses: list[str]) -> Iterator[Scan]:
    roles = _roles(path, wishes)
    if roles == {None: "skip"}:
        return
    is_workbook = plain_name(path).suffix.lower() in WORKBOOK_SUFFIXES
    own = (
        None if is_workbook else guessed_encoding(read_bytes(path), path, wishes.encoding, guesses)
    )
    sheets, by_title = loader.sheets(path, own), {}
    for title in filter(None, roles):
        tab = loader.tab(path, title)
        sheets[tab.title], by_title[tab.title] = tab.sheet, roles[title]
    for title, sheet in sheets.items():
        role = by_title.get(title, roles.get(None))
        if title not in by_title and len(sheets) > 1 and role not in (None, "skip"):
            role = f"any {role}"  # of a whole workbook, the sheets that fit
        if sheet.lines and role != "skip":
            yield _scan(Part(path, None if sheet.delimiter else title, own), sheet, wishes, role)


def input_files(paths: Sequence[Path], wishes: Wishes) -> list[Path]:
    given = _files([*paths, *(it.path for it in wishes.tables)])
    return list({path.resolve(): path for path in given}.values())


def scan_files(
    files: Sequence[Path], wishes: Wishes, loader: Loader, guesses: list[str]
) -> list[Scan]:
    """What is assumed is added to `guesses`."""
    with taking_notes():  # reading the project gives them again, for the tables that it uses
        scans = [scan for path in files for scan in _scans_in(path, wishes, loader, guesses)]
    rows = {(it.parts[0].header_rows or (it.table.header_line,))[-1] for it in scans}
    if wishes.header_row and scans and wishes.header_row not in rows:
        raise InputError(
            f"--header-row is {wishes.header_row}, but that row holds no headings in {scans[0]}"
        )
    return scans


def _renames(first: Scan, other: Scan) -> dict[str, str]:
    """The other's headings that mean what one of the first's does, in other words."""
    ours, theirs = first.table.headings, other.table.headings
    lacking = {main_meaning(it): it for it in reversed(ours) if not matches(it, theirs)}
    strange = {main_meaning(it): it for it in reversed(theirs) if not matches(it, ours)}
    return {str(strange[it]): str(lacking[it]) for it in strange if it and it in lacking}


def shared_headings(first: Scan, other: Scan) -> float:
    """The share of the narrower table's headings that the other has too."""
    ours, theirs = (set(map(loose_key, it.table.headings)) for it in (first, other))
    return (len(ours & theirs) + len(_renames(first, other))) / min(len(ours), len(theirs))


def stacked_scans(scans: Sequence[Scan], known: Sequence[dict[str, str]] = ()) -> Scan:
    """`known` has for each scan the headings that are known to be other words for the first's."""
    if len(scans) == 1:
        return scans[0]
    parts, tables = [], []
    for at, scan in enumerate(scans):
        names = {own: name for own, name in (known[at] if known else {}).items() if own != name}
        names |= {
            a: b
            for a, b in _renames(scans[0], scan).items()
            if b not in names.values() and a not in names
        }
        table = scan.table
        lines = [table.body[row] for row in table.kept.tolist()]
        tables.append(table.with_body(table.sheet.with_lines(lines), renamed(table, names)))
        parts.append(replace(scan.parts[0], rename=names))
    skipped = tuple(it for scan in scans for it in scan.skipped)
    return replace(scans[0], parts=tuple(parts), table=stacked(tables), skipped=skipped)
