"""A row for each radio, from a table that has a row for each access point and columns for each band."""

import re
from collections.abc import Mapping, Sequence

from pyfap.formats.sheets.cell_text import is_placeholder
from pyfap.formats.sheets.headings import matches
from pyfap.formats.sheets.sheet import Line
from pyfap.formats.sheets.table import Origin, Table
from pyfap.formats.sheets.totals import is_aside

BAND = "Band"  # the heading of the column that is added
ByBand = Mapping[str, Mapping[str, str]]  # by band, each new heading with the table's own

_OFF = re.compile(r"(?i)off|disabled?|down|no|0|aus|关闭")


def is_no_radio(text: str) -> bool:
    return is_placeholder(text) or bool(_OFF.fullmatch(text))


def _picked(cells: Sequence[str], places: Sequence[int]) -> list[str]:
    return [cells[at] if 0 <= at < len(cells) else "" for at in places]


def _origin(table: Table, row: int, first: int, places: Sequence[int]) -> Origin:
    origin = table.origin(row)
    own = [*(origin.columns or range(len(table.headings))), *[-1] * (len(table.headings) + 1)]
    return origin._replace(first=first, columns=tuple(own[at] for at in places))


def row_for_each_band(table: Table, bands: ByBand) -> Table:
    """A band's first column says whether a row has a radio there. A row with all blank has each."""
    names = list(dict.fromkeys(name for own in bands.values() for name in own))
    sources = {
        band: [table.position(own[name]) if name in own else -1 for name in names]
        for band, own in bands.items()
    }
    moved = {at for own in sources.values() for at in own}
    rest = [
        at
        for at, heading in enumerate(table.headings)
        if at not in moved and not matches(heading, [BAND, *names])
    ]
    channels = {band: table.raw(next(iter(own.values()))) for band, own in bands.items()}
    is_new = [all(map(is_placeholder, row)) for row in zip(*channels.values(), strict=True)]
    lines: list[Line] = []
    origins: list[Origin] = []
    for number, (band, own) in enumerate(sources.items()):
        last = None
        for row, channel in enumerate(channels[band]):
            cells = table.cells(row)
            is_cell = not is_aside(cells, len(table.headings))
            if (is_no_radio(channel) and not is_new[row]) if is_cell else number:
                continue
            if table.origin(row) != last:
                last = table.origin(row)
                origins.append(_origin(table, row, len(lines), [*rest, -1, *own]))
            texts = [*_picked(cells, rest), band * is_cell, *_picked(cells, own)]
            lines.append((table.line(row), texts))
    headings = [*_picked(table.headings, rest), BAND, *names]
    spread = table.with_body(table.sheet.with_lines(lines), headings)
    spread.origins = tuple(origins)
    return spread
