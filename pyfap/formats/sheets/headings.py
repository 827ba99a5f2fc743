"""Finds a header, and a heading or a sheet by a name in any case and spacing."""

import difflib
import re
import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import takewhile, zip_longest
from operator import itemgetter

from pyfap.base.errors import InputError, listed, shown
from pyfap.formats.sheets.cell_text import is_own
from pyfap.formats.sheets.sheet import MOST_TITLE_ROWS, Sheet

_GAP = re.compile(r"[\s_-]+")
_GAP_IN_DIGITS = re.compile(r"(?<=[0-9])[\s_-]+(?=[0-9])")
_PADDING = re.compile(r"(?<![0-9.,])0+(?=[0-9])")


def loose_key(text: str) -> str:
    return re.sub(r"[\s_\u200b\ufeff-]+", "", unicodedata.normalize("NFKC", text).casefold())


@lru_cache(2**17)  # a project's tables name the same cells again and again
def likeness(label: str) -> str:
    """What is left of a label however it is typed: in any case, accents, spacing or zero padding."""
    text = label.casefold()
    if not text.isascii():
        # Only the accents of alphabets go: the marks of kana and Indic scripts make other letters.
        text = re.sub("[\u0300-\u036f\u200b\ufeff]", "", unicodedata.normalize("NFKD", text))
    text = _GAP.sub("", _GAP_IN_DIGITS.sub("\0", text))  # 1-11 is not 11-1
    return _PADDING.sub("", text).replace("\0", "-") or label


def matches(name: str, names: Sequence[str]) -> list[int]:
    """Where the name stands: as it is spelt, or else in another case or spacing."""
    key = loose_key(name)
    exact = [at for at, it in enumerate(names) if it == name]
    return exact or [at for at, it in enumerate(names) if key and loose_key(it) == key]


def absence(noun: str, name: str, names: Sequence[str]) -> str:
    """The message that none of the names is this one."""
    by_key = {loose_key(it): str(it) for it in names if it}
    key = loose_key(name)
    close = difflib.get_close_matches(key, by_key, 1, 0.7)
    close = close or [it for it in by_key if len(key) > 2 and key in it]
    guess = f": did you mean {shown(by_key[close[0]])}? The" if close else "; the"
    present = listed(map(shown, by_key.values()), 30)
    return f"there is no {noun} {shown(name)}{guess} {noun}s are {present}"


def count_named(cells: Sequence[str], names: Collection[str]) -> int:
    return len(set(map(loose_key, names)).intersection(map(loose_key, filter(None, cells))))


def find_header(sheet: Sheet, names: Collection[str]) -> tuple[int, int, list[str]]:
    """The header's first row among the lines, the first row below it, and its headings.

    It is the row with the most of these names, and a row that is as wide as a table beats a title.
    """
    top = [cells for _, cells in sheet.lines[:MOST_TITLE_ROWS]]
    widths = [sum(map(is_own, cells)) for cells in top]
    ranks = [
        (count_named(cells, names), 2 * width > max(widths))
        for cells, width in zip(top, widths, strict=True)
    ]
    return header_at(sheet, ranks.index(max(ranks)), names)


def header_at(sheet: Sheet, start: int, names: Collection[str]) -> tuple[int, int, list[str]]:
    """Of a heading in two rows, it takes the part that names the column, and not its group."""
    top = [cells for _, cells in sheet.lines[:MOST_TITLE_ROWS]]
    header, end = [it if is_own(it) else "" for it in top[start]], start + 1
    while end < len(top) and _is_merged_down(header, top[end]):
        header = [
            low if is_own(low) and not count_named([high], names) else high
            for high, low in zip_longest(header, top[end], fillvalue="")
        ]
        end += 1
    if start and _is_merged_down(top[start - 1], top[start]):
        header = [own or copy for own, copy in zip_longest(header, top[start], fillvalue="")]
    return start, end, [sheet.label(it) for it in header]


def stated_header(sheet: Sheet, numbers: Sequence[int]) -> tuple[int, int, list[str]]:
    """The header in the rows with these numbers. Every column gets a heading of its own."""
    first, last = min(numbers), max(numbers)
    rows = [
        cells
        for number, cells in takewhile(lambda it: it[0] <= last, sheet.lines)
        if number in numbers
    ]
    if not rows:
        raise InputError(f"{sheet.source}: row {last}, which should hold the headings, is empty")
    start, end = (bisect_left(sheet.lines, it, key=itemgetter(0)) for it in (first, last + 1))
    width = max(*map(len, rows), *(sheet.top_widths.get(it, 0) for it in numbers))
    used = max((len(cells) for _, cells in sheet.lines[start:]), default=0)
    # In a CSV file, values beyond the header may come from a comma that is not quoted.
    width = min(width, used) if sheet.delimiter == "," else used
    return start, end, [sheet.label(it) for it in column_headings(rows, width)]


def column_headings(rows: Sequence[Sequence[str]], width: int) -> list[str]:
    """Each column's lowest heading. Equal ones take their group's from above, or else a number."""
    headings, groups, above = [], [], ""
    for at in range(width):
        own = [str(row[at]) for row in rows if at < len(row) and is_own(row[at])]
        if len(rows) > 1 and at < len(rows[0]) and rows[0][at]:
            above = str(rows[0][at])
        headings.append(own[-1] if own else "")
        groups.append(above if own and own[-1] != above else "")
    counts = Counter(headings)
    named: list[str] = []
    stem = ""
    for at, (heading, group) in enumerate(zip(headings, groups, strict=True)):
        if heading:  # a blank one continues the heading that is merged over it
            stem = f"{group} {heading}" if group and counts[heading] > 1 else heading
        name, number = stem or f"column {at + 1}", 1
        while name in named or (number > 1 and name in counts):
            number += 1
            name = f"{stem} ({number})"
        named.append(name)
    return named


def _is_merged_down(upper: list[str], lower: list[str]) -> bool:
    return any(
        low and low == high and not is_own(low) for high, low in zip(upper, lower, strict=False)
    )


def resembled(key: str, known: Sequence[str], present: Iterable[str]) -> str | None:
    """The absent name that this one probably means. Passing over it would silently drop data."""
    words = re.findall("[a-z]+", key)
    contained = [
        it
        for it in known
        if any(
            word.rstrip("s") == it.rstrip("s") or (word, it) == ("adj", "adjacent")
            for word in words
        )
    ]
    for name in contained or difflib.get_close_matches(key, known, 1, 0.8):
        if key not in known and name not in present and name not in ("site", "x", "y"):
            return name
    return None
