"""Takes out the stored results that edits have made wrong, so that a spreadsheet works them out.

LibreOffice ignores a workbook's request to be recalculated, and would show the old results. A
formula that reads a wider range, as a lookup does, keeps its result: that is seldom about the plan.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from xml.sax.saxutils import unescape

from pyfap.formats.patching.cell_xml import attribute, column_number, without
from pyfap.formats.sheets.formula_cells import formula_starts

Spots = dict[tuple[str, int], set[int]]  # by a sheet's title and a column from 0, rows from 1

MOST_PASSES = 5  # each follows chains of formulas down the sheets, and one step up

_FORMULA_CELL = re.compile(
    rb"<(?:\w+:)?c(\s[^<>]*)>(<(?:\w+:)?f((?:\s[^<>]*?)?)(?:/>|>([^<]*)</(?:\w+:)?f>))"
    rb"(<(?:\w+:)?v(?:\s[^<>]*)?>[^<]*</(?:\w+:)?v>)?"
)
_END = r"(\$?)([A-Z]{1,3})(\$?)([0-9]*)"
_REFERENCE = re.compile(
    rf""""[^"]*"|\[[^\]]*\]|(?<![\w.!$\]])(?:('(?:[^']|'')+'|[\w.]+)!)?{_END}(?::{_END})?(?![\w(.!])"""
)


class _Formula(NamedTuple):
    title: str
    row: int
    column: int
    match: re.Match[bytes]


def _meet(rows: set[int], wanted: range) -> bool:
    fewer, more = sorted((rows, wanted), key=len)
    return any(it in more for it in fewer)


def _reads(text: str, title: str, down: int, across: int, changed: Spots) -> bool:
    """Whether it names a changed cell, alone or in a range of changed columns.

    A shared formula stands `down` and `across` from where its text is written.
    """
    for sheet, *parts in _REFERENCE.findall(text):
        ends = [it for it in (parts[:4], parts[4:]) if it[1]]
        if len(ends) < 2 and not parts[3]:  # a text, or a name
            continue
        own = sheet.strip("'").replace("''", "'") or title
        columns = [column_number(it[1].encode()) + across * (not it[0]) for it in ends]
        rows = [int(it[3]) + down * (not it[2]) for it in ends if it[3]] or [1, 2**20]
        spanned = [changed.get((own, it)) for it in range(min(columns), max(columns) + 1)]
        wanted = range(min(rows), max(rows) + 1)
        if all(spanned) and any(_meet(it, wanted) for it in filter(None, spanned)):
            return True
    return False


def _formulas(title: str, sheet: bytes) -> Iterator[_Formula]:
    for match in filter(None, (_FORMULA_CELL.match(sheet, it) for it in formula_starts(sheet))):
        if address := re.fullmatch(b"([A-Z]+)([0-9]+)", attribute(match[1], b"r")):
            yield _Formula(title, int(address[2]), column_number(address[1]), match)


def _stale(formulas: list[_Formula], changed: Spots) -> list[_Formula]:
    """Adds them to `changed`, as others may read them in turn."""
    written = {(it.title, attribute(it.match[3], b"si")): it for it in formulas if it.match[4]}
    stale, left = list[_Formula](), [it for it in formulas if it.match[5]]
    for _ in range(MOST_PASSES):
        sound = []
        for own in left:
            source = (
                own
                if own.match[4]
                else written.get((own.title, attribute(own.match[3], b"si")), own)
            )
            text = unescape((source.match[4] or b"").decode(), {"&quot;": '"', "&apos;": "'"})
            if _reads(text, own.title, own.row - source.row, own.column - source.column, changed):
                changed[own.title, own.column].add(own.row)
                stale.append(own)
            else:
                sound.append(own)
        if len(sound) == len(left):
            break
        left = sound
    return stale


def without_stale_results(sheets: Mapping[str, bytes], edited: Spots) -> dict[str, bytes]:
    """The XML of the sheets that lose any, by their titles."""
    formulas = [it for title, sheet in sheets.items() for it in _formulas(title, sheet)]
    changed: Spots = defaultdict(set, {spot: set(rows) for spot, rows in edited.items()})
    matches = defaultdict(list)
    for formula in _stale(formulas, changed):
        matches[formula.title].append(formula.match)
    found = {}
    for title, own in matches.items():
        sheet, parts, done = sheets[title], list[bytes](), 0
        for match in sorted(own, key=re.Match.start):
            parts += [sheet[done : match.start(1)], without(match[1], b"t|vm"), b">", match[2]]
            done = match.end()
        found[title] = b"".join([*parts, sheet[done:]])
    return found
