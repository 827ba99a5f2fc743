"""Notes on the lines and tables that a reader passes over."""

import re
from collections.abc import Sequence

from pyfap.base.errors import shown
from pyfap.base.notes import caution, note
from pyfap.formats.sheets.sheet import Line, Sheet
from pyfap.formats.text.left_out import few

_TELLING = re.compile(  # names of tables that would change the answer if they were read
    "neighbo|spectrum|interfer|forbid|block|barred|allow|fixed|channel|arfcn|freq|separ|matrix"
    "|demand|trx|constraint|restrict|rule|handover|adjac|band|edge|cost|distance|degree|relation"
)


def note_lines(sheet: Sheet, lines: Sequence[Line], where: str) -> None:
    if lines:
        starts = (f"line {line} ({shown(next(filter(None, cells), ''))})" for line, cells in lines)
        note(f"{sheet.source}: left out {few(starts)}, {where}")


def note_tables(names: Sequence[str], reason: str, holds_data: bool = False) -> None:
    if names:
        telling_first = sorted(names, key=lambda name: not _TELLING.search(name))
        say = caution if holds_data or _TELLING.search(telling_first[0]) else note
        noun = "table" if len(names) == 1 else "tables"
        say(f"left out the {noun} {few(map(shown, telling_first))}: {reason}")
