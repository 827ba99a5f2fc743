"""A square table of separations, with or without labels, and optionally a column of demands."""

import re
from typing import NamedTuple

import numpy as np

from fapcore.channels.network import MAX_SEPARATION
from pyfap.base.errors import InputError, shown
from pyfap.base.labels import Label
from pyfap.base.notes import caution, note
from pyfap.base.pairs import Pairs, joined
from pyfap.base.problem import data_of
from pyfap.channels.problem import MAX_TRANSMITTERS, ChannelProblem
from pyfap.formats.sheets.csv_and_frames import Grid
from pyfap.formats.sheets.headings import resembled
from pyfap.formats.sheets.sheet import MOST_TITLE_ROWS, Line, Sheet, header_key
from pyfap.formats.sheets.skipped import note_lines
from pyfap.formats.sheets.totals import matrix_without_totals, names_a_total
from pyfap.formats.tables.roster import caution_blank_demands
from pyfap.formats.text.left_out import counted, few
from pyfap.formats.text.numbers import Place

MOST_WRITTEN_CELLS = 2000


class _Layout(NamedTuple):
    header: Line | None
    body: list[Line]
    label_column: int | None
    demand_column: int | None
    value_columns: list[int]


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _is_text(sheet: Sheet, cell: str) -> bool:
    return bool(cell) and sheet.number(cell) is None


def _demand_column(top: list[str]) -> int | None:
    keys = list(map(header_key, top))
    return keys.index("demand") if "demand" in keys else None


def _spelt_as_rows(top: list[str], labels: set[str], label_column: int) -> list[str]:
    """The header, with the rows' spelling of each label that it has only in another case."""
    absent: dict[str, list[str]] = {}
    for label in labels.difference(top[:label_column], top[label_column + 1 :]):
        absent.setdefault(label.casefold(), []).append(label)
    spelling = {folded: found[0] for folded, found in absent.items() if len(found) == 1}
    return [cell if cell in labels else spelling.get(cell.casefold(), cell) for cell in top]


def _labelled_layout(sheet: Sheet, header: Line, body: list[Line]) -> _Layout | None:
    """Labels both ways are found by their agreement, so any other column may stand among them."""
    for column in range(min(len(header[1]), 6)):
        labels = {_cell(cells, column) for _, cells in body}
        top = _spelt_as_rows(header[1], labels, column)
        named = [at for at, cell in enumerate(top) if cell in labels and at != column and cell]
        is_corner = not top[column] or _is_text(sheet, top[column])
        if named and {top[at] for at in named} == labels and is_corner:
            return _Layout((header[0], top), body, column, _demand_column(top), named)
    return None


def _square_layout(sheet: Sheet, lines: list[Line]) -> _Layout | None:
    """How these rows make a square by their shape alone, if they do."""
    top, demand = lines[0][1], _demand_column(lines[0][1])
    width = max(len(cells) for _, cells in lines)
    margin = min(next(at for at, cell in enumerate(cells) if cell) for _, cells in lines)
    columns = [at for at in range(margin, width) if at != demand]
    down = all(_is_text(sheet, _cell(cells, margin)) for _, cells in lines[1:])
    across = sum(_is_text(sheet, cell) for cell in top) > len(top) // 2
    if len(lines) > 1 and down and across:  # the labels disagree, and _labels will say where
        return _Layout(lines[0], lines[1:], margin, demand, columns[1:])
    if len(columns) == len(lines) - 1:
        return _Layout(lines[0], lines[1:], None, demand, columns)
    if len(columns) == len(lines) + 1 and down and _is_text(sheet, top[margin]) and demand is None:
        return _Layout(None, lines, margin, None, columns[1:])
    return _Layout(None, lines, None, None, columns) if len(columns) == len(lines) else None


def _is_title(sheet: Sheet, lines: list[Line]) -> bool:
    """One or two cells of text, above a square that is larger."""
    cells = [cell for cell in lines[0][1] if cell]
    follows = len(lines) > 1 and len(cells) == 2 and not _is_text(sheet, cells[1])
    is_row = (
        follows
        and all(_is_text(sheet, row[0]) for _, row in lines[1:])
        and len(lines[-1][1]) > len(lines)
    )
    return (
        _is_text(sheet, cells[0])
        and len(cells) <= 2 < len(lines) - 1 + (len(cells) == 1)
        and not is_row
    )


def _find_layout(sheet: Sheet) -> _Layout:
    lines = sheet.lines
    for start in range(min(len(lines) - 1, MOST_TITLE_ROWS)):
        # Below the first row, one label could agree by chance.
        layout = _labelled_layout(sheet, lines[start], lines[start + 1 :])
        if (
            layout
            and (start == 0 or len(layout.body) > 1)
            and all(_is_text(sheet, next(filter(None, it))) for _, it in lines[:start])
        ):
            return layout
    start = 0
    while start < min(len(lines), MOST_TITLE_ROWS) and _is_title(sheet, lines[start:]):
        start += 1
    if lines[start:] and (layout := _square_layout(sheet, lines[start:])):
        return layout
    raise InputError(
        f"{sheet.source}: expected a square matrix, or a table with the columns from and to, but it "
        f"has {len(lines)} rows of up to {max((len(cells) for _, cells in lines), default=0)} values"
    )


def _shape(label: str) -> str:
    return re.sub("[0-9]+", "9", re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", label)))


def _ensure_unambiguous(sheet: Sheet, layout: _Layout) -> None:
    line, top = layout.header or (0, [])
    shapes = {_shape(_cell(top, at)) for at in layout.value_columns}
    for at, name in enumerate(top):
        place = Place(sheet.source, line, str(at + 1))
        if resembled(header_key(name), ["demand"], map(header_key, top)):
            raise place.error(f"the column {name!r} looks like demand: spell it so, or rename it")
        is_other = at not in (layout.label_column, layout.demand_column, *layout.value_columns)
        if (
            is_other
            and name
            and _shape(name) in shapes
            and not names_a_total(name)
            and any(sheet.number(_cell(cells, at)) is not None for _, cells in layout.body)
        ):
            raise place.error(f"cell {name!r} has a column but no row: is the file cut off?")
    if layout.label_column is None and not any(_is_text(sheet, name) for name in top):
        # Without labels, a triangle with an empty row and column looks like a smaller one.
        has_gaps = any(
            not _cell(cells, at) for _, cells in layout.body for at in layout.value_columns
        )
        if has_gaps and (top or sheet.width > len(layout.value_columns)):
            raise Place(sheet.source, layout.body[0][0]).error(
                "a triangle without labels needs its diagonal filled in"
            )


def _labels(sheet: Sheet, layout: _Layout) -> tuple[list[Label], list[int]]:
    """The cells in the order of the rows, and the column of each."""
    across: list[tuple[str, Place]] = []
    if layout.header is not None:
        line, top = layout.header
        for at in layout.value_columns:
            across.append((sheet.label(_cell(top, at)), Place(sheet.source, line, str(at + 1))))
    down: list[tuple[str, Place]] = []
    if layout.label_column is not None:
        at = layout.label_column
        for line, cells in layout.body:
            down.append((sheet.label(_cell(cells, at)), Place(sheet.source, line, str(at + 1))))
    for entries, others in ((down, across), (across, down)):
        seen, known = set(), {label for label, _ in others or entries}
        for label, place in entries:
            if not label or label in seen or label not in known:
                cause = "is listed twice" if label in seen else "needs both a row and a column"
                raise place.error(f"cell {label!r} {cause}" if label else "the label is empty")
            seen.add(label)
    labels = [label for label, _ in down or across]
    if across and down:
        column_of = dict(zip((label for label, _ in across), layout.value_columns, strict=True))
        return list(labels), [column_of[label] for label in labels]
    return list(labels or range(1, len(layout.body) + 1)), layout.value_columns


def _note_reading(sheet: Sheet, layout: _Layout) -> None:
    line, top = layout.header or (layout.body[0][0], [])
    meaning = f"a matrix, read as separations between {counted(len(layout.body), 'cell')}"
    if not top and layout.label_column is None:
        meaning += " numbered from 1"
    if layout.demand_column is None:
        meaning += "; it gives no demand (by default 1)"
    note(f"{sheet.source}: {meaning}")
    note_lines(sheet, [it for it in sheet.lines if it[0] < line], "above the matrix")
    typed = dict(sheet.lines)[line]
    if respelt := [
        shown(typed[at])
        for at in layout.value_columns
        if top and _cell(top, at) != _cell(typed, at)
    ]:
        note(f"{sheet.source}: matched the headings {few(respelt)} to rows in another letter case")
    used = {layout.label_column, layout.demand_column, *layout.value_columns}
    others = {
        at: cell
        for _, cells in layout.body
        for at, cell in enumerate(cells)
        if cell and at not in used
    }
    if others:
        names = (shown(_cell(top, at)) if _cell(top, at) else at + 1 for at in sorted(others))
        say = caution if any(sheet.number(cell) is not None for cell in others.values()) else note
        say(
            f"{sheet.source}: left out the column{'s' if len(others) > 1 else ''} {few(names)}; "
            "beside a matrix, only demand is read"
        )


def _with_blanks_settled(pairs: Pairs) -> Pairs:
    # Zeros may pad the triangle that is not in use.
    if not all(
        pairs.values[side].any()
        for side in (pairs.rows < pairs.columns, pairs.rows > pairs.columns)
    ):
        pairs = pairs.where(pairs.values > 0)
    else:  # in a full matrix a blank is 0, so that one facing a number is reported
        blank = ~np.isin(pairs.columns << 32 | pairs.rows, pairs.rows << 32 | pairs.columns)
        pairs = joined(pairs, Pairs(pairs.columns, pairs.rows, 0 * pairs.values).where(blank))
    return pairs


def _symmetric(
    pairs: Pairs, sheet: Sheet, layout: _Layout, labels: list[Label], columns: list[int]
) -> Pairs:
    """Each pair once. Its two directions must agree."""
    least, most = pairs.upper().merged(np.minimum), pairs.upper().merged(np.maximum)
    if uneven := most.edges[least.values != most.values].tolist():
        one, other = uneven[0]
        first, second = (
            _cell(layout.body[row][1], columns[at]) or "none"
            for row, at in ((one, other), (other, one))
        )
        raise Place(sheet.source, layout.body[other][0], str(columns[one] + 1)).error(
            f"the matrix is not symmetric: cells {labels[one]} and {labels[other]} have the "
            f"separation {second} here, but {first} on line {layout.body[one][0]}"
        )
    return most


def read(sheet: Sheet) -> ChannelProblem:
    sheet = matrix_without_totals(sheet)
    layout = _find_layout(sheet)
    _ensure_unambiguous(sheet, layout)
    labels, columns = _labels(sheet, layout)
    blank_demands = []
    index = {column: at for at, column in enumerate(columns)}
    entries, demand = [], []
    for row, (line, cells) in enumerate(layout.body):
        for column, text in enumerate(cells):
            if text and column in index:
                place = Place(sheet.source, line, str(column + 1))
                gap = sheet.value(text, place, "the separation", 0, MAX_SEPARATION, True)
                entries.append((row, index[column], gap))
        if layout.demand_column is not None:
            text, place = _cell(cells, layout.demand_column), Place(sheet.source, line, "demand")
            if not text:
                blank_demands.append(labels[row])
            demand.append(sheet.value(text or "1", place, "demand", 0, MAX_TRANSMITTERS, True))
    pairs = _with_blanks_settled(Pairs(*np.array(entries, int).reshape(-1, 3).T))
    separation = _symmetric(pairs, sheet, layout, labels, columns)
    _note_reading(sheet, layout)
    caution_blank_demands(sheet, blank_demands)
    return ChannelProblem(separation, demand or 1, cells=labels)


def write(problem: ChannelProblem) -> Grid:
    if len(problem.cells) > MOST_WRITTEN_CELLS:
        raise InputError(f"a matrix holds at most {MOST_WRITTEN_CELLS:,} cells: write a folder")
    matrix = np.zeros((len(problem.cells),) * 2, int)
    data = data_of(problem)
    pairs = joined(data.with_own_gaps(), data.gaps.flipped())
    matrix[pairs.rows, pairs.columns] = pairs.values
    labels = list(map(str, problem.cells))
    rows = zip(labels, matrix.tolist(), problem.demand.tolist(), strict=True)
    return [["cell", *labels, "demand"], *([label, *row, demand] for label, row, demand in rows)]
