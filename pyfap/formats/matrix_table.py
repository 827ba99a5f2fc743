"""A square table of separations, with or without labels, and optionally a column of demands."""

from typing import Any, NamedTuple

import numpy as np

from fapcore.network import MAX_SEPARATION
from pyfap.channels.problem import MAX_TRANSMITTERS, ChannelProblem
from pyfap.engine.errors import InputError
from pyfap.engine.pairs import Pairs, joined
from pyfap.formats.table import MOST_TITLE_ROWS, Grid, Line, Sheet, header_key
from pyfap.formats.tokens import Place

MOST_WRITTEN_CELLS = 2000


class _Layout(NamedTuple):
    header: Line | None
    body: list[Line]
    label_column: int | None
    demand_column: int | None
    value_columns: list[int]


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _layout(sheet: Sheet, lines: list[Line]) -> _Layout | None:
    """How these rows make a square, if they do."""

    def is_text(cell: str) -> bool:
        return bool(cell) and sheet.number(cell) is None

    top, width = lines[0][1], max(len(cells) for _, cells in lines)
    keys = list(map(header_key, top))
    demand = keys.index("demand") if "demand" in keys else None
    margin = min(next(at for at, cell in enumerate(cells) if cell) for _, cells in lines)
    # Labels both ways are found by their agreement, so any other column may stand among them.
    for column in range(margin, min(margin + 3, width)):
        labels = {_cell(cells, column) for _, cells in lines[1:]}
        named = [at for at, cell in enumerate(top) if cell in labels and at != column and cell]
        corner = _cell(top, column)
        if named and {top[at] for at in named} == labels and (not corner or is_text(corner)):
            return _Layout(lines[0], lines[1:], column, demand, named)
    columns = [at for at in range(margin, width) if at != demand]
    down = all(is_text(_cell(cells, margin)) for _, cells in lines)
    if len(columns) == len(lines) - 1:
        return _Layout(lines[0], lines[1:], None, demand, columns)
    if len(columns) == len(lines) + 1 and down and demand is None:
        return _Layout(None, lines, margin, None, columns[1:])
    if len(columns) == len(lines) and sum(map(is_text, top)) > len(top) // 2 and len(lines) > 1:
        return _Layout(lines[0], lines[1:], margin, demand, columns[1:])
    return _Layout(None, lines, None, None, columns) if len(columns) == len(lines) else None


def _find_layout(sheet: Sheet) -> _Layout:
    lines = sheet.lines
    for start in range(min(len(lines), MOST_TITLE_ROWS)):
        cells = [cell for cell in lines[start][1] if cell]
        is_title = sheet.number(cells[0]) is None and len(cells) <= 2 < len(lines) - start
        layout = _layout(sheet, lines[start:])
        if layout and not (
            is_title and layout.label_column is None and len(layout.body) > len(cells)
        ):
            return layout
        if not is_title:
            break
    raise InputError(
        f"{sheet.source}: expected a square matrix, or a table with the columns from and to, but it "
        f"has {len(lines)} rows of up to {max((len(cells) for _, cells in lines), default=0)} values"
    )


def _labels(sheet: Sheet, layout: _Layout) -> tuple[list[Any], list[int]]:
    """The cells in the order of the rows, and the column of each."""
    across = (
        []
        if layout.header is None
        else [
            (
                sheet.label(_cell(layout.header[1], at)),
                Place(sheet.source, layout.header[0], str(at + 1)),
            )
            for at in layout.value_columns
        ]
    )
    down = (
        []
        if layout.label_column is None
        else [
            (
                sheet.label(_cell(cells, layout.label_column)),
                Place(sheet.source, line, str(layout.label_column + 1)),
            )
            for line, cells in layout.body
        ]
    )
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
        return labels, [column_of[label] for label in labels]
    return labels or list(range(1, len(layout.body) + 1)), layout.value_columns


def read(sheet: Sheet) -> ChannelProblem:
    layout = _find_layout(sheet)
    labels, columns = _labels(sheet, layout)
    index, entries, demand = {column: at for at, column in enumerate(columns)}, [], []
    for row, (line, cells) in enumerate(layout.body):
        for column, text in enumerate(cells):
            if text and column in index:
                place = Place(sheet.source, line, str(column + 1))
                entries.append(
                    (
                        row,
                        index[column],
                        sheet.value(text, place, "the separation", 0, MAX_SEPARATION, True),
                    )
                )
        if layout.demand_column is not None:
            text, place = _cell(cells, layout.demand_column), Place(sheet.source, line, "demand")
            demand.append(sheet.value(text, place, "demand", 0, MAX_TRANSMITTERS, True))
    pairs = Pairs(*np.array(entries, int).reshape(-1, 3).T)
    # Zeros may pad the triangle that is not in use.
    if not all(
        pairs.values[side].any()
        for side in (pairs.rows < pairs.columns, pairs.rows > pairs.columns)
    ):
        pairs = pairs.where(pairs.values > 0)
    least, most = pairs.upper().merged(np.minimum), pairs.upper().merged(np.maximum)
    for one, other in most.edges[least.values != most.values].tolist():
        first, second = (
            layout.body[row][1][columns[at]] for row, at in ((one, other), (other, one))
        )
        raise Place(sheet.source, layout.body[other][0], str(columns[one] + 1)).error(
            f"the matrix is not symmetric: cells {labels[one]} and {labels[other]} have the "
            f"separation {second} here, but {first} on line {layout.body[one][0]}"
        )
    return ChannelProblem(most, demand or 1, cells=labels)


def write(problem: ChannelProblem) -> Grid:
    if len(problem.cells) > MOST_WRITTEN_CELLS:
        raise InputError(f"a matrix holds at most {MOST_WRITTEN_CELLS:,} cells: write a folder")
    matrix = np.zeros((len(problem.cells),) * 2, int)
    pairs = joined(problem._with_own_gaps(), problem._gaps.flipped())
    matrix[pairs.rows, pairs.columns] = pairs.values
    labels = list(map(str, problem.cells))
    rows = zip(labels, matrix.tolist(), problem.demand.tolist(), strict=True)
    return [["cell", *labels, "demand"], *([label, *row, demand] for label, row, demand in rows)]
