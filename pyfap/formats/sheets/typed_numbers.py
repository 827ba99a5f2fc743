"""Numbers as people type them: with a decimal comma, thousands separators or a percent sign."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from pyfap.base.numbers import Reals
from pyfap.formats.sheets.cell_text import is_stored_number, may_be_uncomputed
from pyfap.formats.text.numbers import parse_number

Number = int | float
OTHER_MARK = {".": ",", ",": "."}

_FULL_WIDTH = str.maketrans(
    "０１２３４５６７８９．％＋－", "0123456789.%+-"
)  # from East Asian keyboards
_TWO_WAYS = re.compile(r"[+\u2212-]?[1-9][0-9]{0,2}([.,])[0-9]{3}\s*%?")
_GROUPS = re.compile(  # in threes, or as in India
    r"[+\u2212-]?[1-9](?:[0-9]{0,2}(?P<mark>[.,'’ʼ\s])[0-9]{3}(?:(?P=mark)[0-9]{3})*"
    r"|[0-9]?(?:,[0-9]{2})+,[0-9]{3})"
)


def doubtful_mark(text: str) -> str:
    """The mark in a text like 1,234, which is a thousand or one and a bit; otherwise ""."""
    match = _TWO_WAYS.fullmatch(text)
    return match[1] if match and not is_stored_number(text) else ""


def ungrouped(text: str) -> str:
    """1300 for 1,300 or 1 300. Any other text stays as it is."""
    return re.sub(r"[.,'’ʼ\s]", "", text) if _GROUPS.fullmatch(text) else text


def read_number(text: str, decimal_mark: str) -> Number | None:
    """The value where decimals are marked so, or None if the text is then no number."""
    text = text.translate(_FULL_WIDTH)
    digits = text.removesuffix("%").rstrip()
    whole, mark, fraction = digits.partition(decimal_mark)
    whole = ungrouped(whole)
    if "." in whole:
        return None
    value = parse_number(f"{whole}.{fraction}" if mark else whole)
    if value is None or not text.endswith("%"):
        return value
    return parse_number(str(Decimal(str(value)).scaleb(-2)))


class Habits(NamedTuple):
    """What the numbers that can be read only one way show about the others."""

    decimal_marks: set[str]
    has_groups: bool  # by a point or comma, as in 1,234.5
    largest: Number
    all_whole: bool
    has_padding: bool  # 1,200 would be 1,2 if it were a fraction among whole numbers

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Habits":
        marks: set[str] = set()
        values: list[Number] = []
        has_groups = has_padding = False
        for text, is_stored in {(cell, is_stored_number(cell)) for cell in cells}:
            if doubtful_mark(text):
                has_padding |= text.endswith("0")
                continue
            readings = {mark: it for mark in ".," if (it := read_number(text, mark)) is not None}
            values += readings.values()
            if len(readings) == 1 and not is_stored:
                (mark,) = readings
                marks.add(mark)
                has_groups |= OTHER_MARK[mark] in text
        largest = max(map(abs, values), default=0)
        all_whole = not marks and all(isinstance(value, int) for value in values)
        return cls(marks, has_groups, largest, all_whole, has_padding)


class Verdict(NamedTuple):
    marks_decimals: bool
    is_sure: bool


def judge(mark: str, column: Habits, sheet: Habits, delimiter: str) -> Verdict | None:
    """What the mark means in this column's numbers like 1,234. None if there is no telling.

    The column counts for more than the sheet, where labels and lists can look like fractions.
    """
    other = OTHER_MARK[mark]
    usual = "," if delimiter == ";" else "."
    looks_grouped = column.all_whole and 100 <= column.largest < 1000
    if column.decimal_marks == {mark}:
        return Verdict(True, True)
    if column.decimal_marks == {other} and (column.has_groups or column.largest >= 10):
        return Verdict(False, column.has_groups or column.largest >= 100)
    if not column.decimal_marks:
        if sheet.decimal_marks == {mark}:
            return Verdict(True, not looks_grouped)
        if sheet.decimal_marks == {other} and sheet.has_groups:
            return Verdict(False, mark != usual)
        if looks_grouped and (mark != usual or (not delimiter and column.has_padding)):
            return Verdict(False, False)
        if mark == usual and (not sheet.decimal_marks or not delimiter):
            return Verdict(True, not looks_grouped)
    # Text in a workbook or a frame has no delimiter to go by.
    return None if delimiter else Verdict(True, False)


def plain_numbers(texts: Sequence[str]) -> Reals | None:
    """A whole column at once, with NaN for a blank. None if any cell needs a closer look."""
    joined = "\n".join(texts)
    mark = "," if "," in joined else "."
    if re.search(rf"[^0-9eE+\n{mark}-]", joined):
        return None
    if any(may_be_uncomputed(it) for it in texts if it == "0"):
        return None
    # One number that can be read only one way settles the mark for the column.
    if mark in joined and not any(mark in it and not doubtful_mark(it) for it in texts):
        return None
    words = joined.replace(",", ".").split("\n")
    try:
        values = np.array([float(word) if word else math.nan for word in words])
    except ValueError:
        return None
    return values if len(values) == len(texts) else None
