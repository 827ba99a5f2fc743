"""Several sheets as one table, and the cells that a table leaves unsaid or marks as empty."""

from collections.abc import Mapping, Sequence

from pyfap.base.errors import InputError
from pyfap.formats.sheets.headings import absence, matches
from pyfap.formats.sheets.sheet import Line, Sheet
from pyfap.formats.sheets.table import Table
from pyfap.formats.text.left_out import few
from pyfap.planning.tables.spec import each_value


def renamed(table: Table, names: Mapping[str, str]) -> list[str]:
    headings = list(table.headings)
    for own, name in names.items():
        if not (found := matches(own, table.headings)):
            raise InputError(f"{table.source}: {absence('column', own, table.headings)}")
        headings[found[0]] = name
    return headings


def _aligned(headings: list[str], own: Sequence[str]) -> list[int]:
    """For each heading its place among a part's own, or -1. The part's others join the headings."""
    places = [-1] * len(headings)
    for at, heading in enumerate(own):
        free = [it for it in matches(heading, headings) if places[it] < 0]
        if free:
            places[free[0]] = at
        else:
            headings.append(heading)
            places.append(at)
    return places


def stacked(parts: Sequence[Table]) -> Table:
    """One below another, with their columns matched by heading."""
    if len(parts) == 1:
        return parts[0]
    headings: list[str] = []
    lines: list[Line] = []
    origins = []
    for part in parts:
        places = _aligned(headings, part.headings)
        origins.append(part.origins[0]._replace(first=len(lines), columns=tuple(places)))
        if places == list(range(len(places))):
            lines += part.body
        else:
            lines += [
                (line, [cells[at] if 0 <= at < len(cells) else "" for at in places])
                for line, cells in part.body
            ]
    delimiters = {part.sheet.delimiter for part in parts}
    source = few(part.source for part in parts)
    sheet = Sheet(source, (), delimiters.pop() if len(delimiters) == 1 else "").with_lines(lines)
    table = parts[0].with_body(sheet, headings)
    table.origins = tuple(origins)
    return table


def filled_down(table: Table, name: str) -> Table:
    """A blank means the same as above, as in a pivot table. Nothing carries over to another part."""
    for at in table.positions(name):
        starts, above, changes = {it.first for it in table.origins}, "", {}
        for row, text in enumerate(table.raw(at)):
            if text or table.kept[row] in starts:
                above = text
            elif above:
                changes[row] = above
        table = table.with_texts(at, changes)
    return table


def blanked(table: Table, name: str, values: object) -> Table:
    for at in table.positions(name):
        table = table.with_texts(at, dict.fromkeys(table.rows_holding(at, each_value(values)), ""))
    return table
