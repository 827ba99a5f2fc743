"""Which rows of a sheet hold its headings, and which hold notes on them."""

import re
from collections.abc import Collection, Sequence

from pyfap.formats.sheets.cell_text import is_own, is_placeholder
from pyfap.formats.sheets.headings import column_headings, count_named
from pyfap.formats.sheets.sheet import MOST_TITLE_ROWS, Line, Sheet
from pyfap.planning.setup.scanning.headings import is_known, is_known_whole
from pyfap.planning.setup.scanning.scans import number_in

MOST_NOTE_ROWS = 6
SAMPLE_ROWS = 40  # below those, which show what the data looks like
WIDE = 0.6  # of the widest row: a narrower one is a title

_NOTE = re.compile(
    r"(?is)(required|optional|mandatory|read.?only|read.?write|(primary )?key|pflicht\w*|obligat\w*"
    r"|facultati\w*|opcional|(не)?обязат\w*|必[填选须須]|[可选]|非必|主键|只读|任意|string|text|int(eger)?"
    r"|long|double|float|decimal|number|enum\w*|bool\w*|range|unit|default|degrees?|deg|dbm?|[km]hz"
    r"|e\.g\.|max)(?![a-z0-9]).*|[(\[].*[)\]]|[-0-9.]+ ?(\.\.+|~|…) ?[-0-9.]+|[morc°%]|km|r/?[wo]"
)
_NO_VALUE_YET = re.compile(r"(?i)new|omni.*|indoors?|auto|unknown|planned|#.*")


def _is_numeric(text: str) -> bool:
    return number_in(text) is not None or bool(
        re.match(r"[NSEW+-]?[0-9]+ ?[°º]|[0-9]+[ ,;]+[0-9]", text)
    )


def _worth(headings: Sequence[str], named: Collection[str]) -> int:
    texts = {it for it in headings if it and not _is_numeric(it)}
    return sum(is_known(it) + is_known_whole(it) for it in texts) + 10 * count_named(
        headings, named
    )


def _own(cells: Sequence[str]) -> list[str]:
    return [it if is_own(it) else "" for it in cells]


def _first_wide(top: Sequence[Line]) -> int:
    widths = [
        sum(map(bool, _own(cells))) + (not cells[0]) for _, cells in top
    ]  # with a blank corner
    least = min(max(widths), max(2, WIDE * max(widths)))
    return next(at for at, width in enumerate(widths) if width >= least)


def _is_data(cells: Sequence[str]) -> bool:
    return any(map(_is_numeric, cells)) and 2 * sum(map(is_known, cells)) < sum(map(bool, cells))


def _with_its_other_half(top: Sequence[Line], at: int, named: Collection[str]) -> tuple[int, ...]:
    """The row above or below belongs to the header if it names columns that this one leaves open."""
    own, width = _own(top[at][1]), max(len(cells) for _, cells in top[at:])
    best, most = (at,), _worth(own, named)
    choices = [(at - 1, at)] * (at > 0) + [(at, at + 1)] * (at + 2 < len(top))
    found: tuple[int, ...] = best
    for pair in choices:
        upper, lower = (_own(top[it][1]) for it in pair)
        filled = list(filter(None, own))
        has_gaps = len(filled) < width or len(set(filled)) < len(filled)
        is_title = (
            sum(map(bool, upper)) < 2 and pair[1] == at and (upper[0] or len(filled) == width)
        )
        if not has_gaps or is_title or any(map(_is_numeric, [*upper, *lower])):
            continue
        joined = [
            it
            for it in column_headings([upper, lower], width)
            if not it.endswith(")") or it in (*upper, *lower)
        ]
        if (worth := _worth(joined, named)) > most:
            found, most = pair, worth
    return found


def header_rows(sheet: Sheet, named: Collection[str]) -> tuple[int, ...]:
    """The row with the most headings that we know or a flag names, or else the first wide one."""
    top = sheet.lines[:MOST_TITLE_ROWS]
    first = _first_wide(top)
    end = next((at for at in range(first + 1, len(top)) if _is_data(top[at][1])), len(top))
    end = min(end, first + MOST_NOTE_ROWS, max(len(top) - 1, first + 1))
    worths = [_worth(_own(cells), named) for _, cells in top[:end]]
    # Labels such as "Cell 7" hold words that we know, so a lower row must have whole headings.
    rivals = [
        at
        for at in range(end)
        if at == first or count_named(top[at][1], named) or sum(map(is_known_whole, top[at][1])) > 1
    ]
    best = max(rivals, key=lambda at: (worths[at], at > first, -at))  # short headings come last
    return tuple(top[at][0] for at in _with_its_other_half(top, best, named))


def stated_row_fits(sheet: Sheet, row: int, found: Sequence[int], named: Collection[str]) -> bool:
    """One flag covers all tables, of which some may plainly have their headings elsewhere."""
    rows = dict(sheet.lines[: max(row, *found)])
    if row not in rows:
        return False
    has_headings = count_named(rows[row], named) or any(map(is_known_whole, rows[row]))
    return bool(has_headings) or not (_is_data(rows[row]) or _worth(rows[found[-1]], named))


def note_rows(sheet: Sheet, header_end: int) -> list[Line]:
    """The rows just below the headings that describe the columns, and are no data."""
    below = [
        it for it in sheet.lines[: header_end + MOST_NOTE_ROWS + SAMPLE_ROWS] if it[0] > header_end
    ]
    notes: list[Line] = []
    for at, (line, cells) in enumerate(below[: min(MOST_NOTE_ROWS, len(below) - 1)]):
        words = {
            column: text
            for column, text in enumerate(cells)
            if not is_placeholder(text) and not _NO_VALUE_YET.fullmatch(text)
        }
        later = [own for _, own in below[at + 1 :]]
        over_numbers = [text for column, text in words.items() if _holds_numbers(later, column)]
        described = sum(
            len(it) > 1 and bool(_NOTE.fullmatch(it) or is_known_whole(it)) for it in words.values()
        )
        is_unlike = len(over_numbers) > 1 and not any(
            it[0].isdigit() and not _NOTE.fullmatch(it) for it in over_numbers
        )
        is_letters = (
            len(words) > 1
            and set(words.values()) <= set("MOC")
            and not any(set(it) & set("MOC") for it in later)
        )
        if any(map(_is_numeric, over_numbers)) or not (
            is_unlike or is_letters or 2 * described > len(words)
        ):
            break
        notes.append((line, cells))
    return notes


def _holds_numbers(rows: Sequence[Sequence[str]], column: int) -> bool:
    texts = [it[column] for it in rows if column < len(it) and it[column]]
    return bool(texts) and _is_numeric(texts[-1]) and 3 * sum(map(_is_numeric, texts)) >= len(texts)
