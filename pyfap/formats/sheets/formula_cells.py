"""Finds the formulas in a sheet's XML, without parsing the far more cells that have none."""

import io
import re
from collections.abc import Iterator
from xml.etree import ElementTree

_DATA = re.compile(rb"<(\w+:|)sheetData[\s>]")
_ADDRESSED = re.compile(rb"""<[\w:]+(?:\s+\w+=["'][^"']*["'])*?\s+r=["']""")


def prefix_of(sheet: bytes) -> bytes:
    """What the names of its elements begin with, such as x: or nothing."""
    return found[1] if (found := _DATA.search(sheet)) else b""


def formula_starts(sheet: bytes) -> Iterator[int]:
    """Where each cell with a formula begins. That is the first thing in its cell."""
    for match in re.finditer(rb"<%bf[\s/>]" % prefix_of(sheet), sheet):
        yield sheet.rfind(b"<", 0, match.start())


def _only_formulas(sheet: bytes) -> bytes:
    """All of it, if a cell has no address and is placed by those before it."""
    prefix, starts = prefix_of(sheet), list(formula_starts(sheet))
    if not all(_ADDRESSED.match(sheet, it) for it in starts):
        return sheet
    end = b"</%bc>" % prefix
    rows = (b"<row>%b%b</row>" % (sheet[it : sheet.index(end, it)], end) for it in starts)
    spaces = dict.fromkeys(re.findall(rb"xmlns:(\w+)=", sheet[: min(starts, default=0)][:10_000]))
    return b"<all%b>%b</all>" % (
        b"".join(b' xmlns:%b="%b"' % (it, it) for it in spaces),
        b"".join(rows),
    )


def formula_cells(sheet: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Each with its row and its column, from 1."""
    from openpyxl.utils import coordinate_to_tuple

    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(_only_formulas(sheet))):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 1)), 0
        for cell in element:
            row, column = coordinate_to_tuple(cell.get("r")) if cell.get("r") else (row, column + 1)
            if cell.find("{*}f") is not None:
                yield row, column, cell
        element.clear()
