"""The text of a cell, and what a spreadsheet may have done to it."""

import datetime
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import caution, note
from pyfap.formats.text.numbers import Place

_ERROR_VALUE = re.compile(
    r"#(N/A|NV|N/B|N/D|I/T|SAKNAS!|Н/Д|GETTING_DATA|[^\W\d][^\s#!?]{1,15}[!?]|[¡¿]\S{2,12}[!?]|####*)"
    r"|Err:\d{3}"
)
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d|\d\d?\.\d\d?\.\d{4}|\d+:\d\d:\d\d"
    r"|\d\d?[-. ]+[^\W\d]{3}|[^\W\d]{3}[-. ]\d\d$"
)
_PLACEHOLDER = re.compile(r"[-–—_?/.]*|#?n[/.]?a\.?|none|null|nil|nan|tb[acd]|\\n", re.IGNORECASE)
UNCOMPUTED = "#UNCOMPUTED!"  # stands for a formula without a stored result
_RECALCULATE = "open the workbook in a spreadsheet, recalculate it and save it"


@dataclass(eq=False, repr=False)
class Cell(str):
    """Text about which its workbook or frame knows more. Most cells are plain `str`."""

    text: str
    is_number: bool = False  # stored as one, so that its point is a decimal point
    is_grouped: bool = False  # shown with thousands separators
    is_copy: bool = False  # filled in from the first cell of a merged range
    formula: str = ""  # the address of a formula whose stored 0 may be a placeholder
    is_uncomputed: bool = False  # and the workbook says that it is
    value: datetime.date | datetime.time | bool | None = None  # if it is stored as one of these

    def __new__(cls, text: str, *facts: object, **named_facts: object) -> "Cell":
        return super().__new__(cls, text)


class _StoredNumber(Cell):
    """Needs no attributes of its own, which would be most of the cost of a large sheet."""

    is_number = True

    @cached_property
    def text(self) -> str:  # type: ignore[override]  # a cached property can be written
        return str(self)


def cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e18:
        return str(int(value))
    return "" if value is None else str(value)


def stored_cell(value: object) -> str:
    """The text of a value, marked as a number where typed text could mean something else."""
    text = cell_text(value)
    if isinstance(value, (bool, datetime.date, datetime.time)):
        is_local = getattr(value, "tzinfo", None) is None  # a workbook knows no time zones
        return Cell(text, value=value) if is_local else text
    if isinstance(value, (int, float)) and ("." in text or abs(value) >= 1000):
        return str.__new__(_StoredNumber, text)
    return text


def is_stored_number(text: str) -> bool:
    return isinstance(text, Cell) and text.is_number


def is_own(text: str) -> bool:
    """Whether the cell holds something that is not a merged neighbour's."""
    return bool(text) and not (isinstance(text, Cell) and text.is_copy)


def is_placeholder(text: str) -> bool:
    """Whether the cell is blank, or holds what people type for a blank, such as - or N/A."""
    return bool(_PLACEHOLDER.fullmatch(text))


def is_error_value(text: str) -> bool:
    return text.startswith(("#", "Err:")) and bool(_ERROR_VALUE.fullmatch(text))


def may_be_uncomputed(text: str) -> bool:
    return isinstance(text, Cell) and bool(text.formula)


def ensure_computed(text: str, source: object) -> None:
    if not isinstance(text, Cell) or not text.formula:
        return
    if text.is_uncomputed:
        raise never_computed(text.formula, source)
    caution(f"{source}: formulas that hold 0 may never have been computed: if so, {_RECALCULATE}")


def never_computed(address: str, source: object) -> InputError:
    return InputError(f"{source}: the formula in cell {address} was never computed: {_RECALCULATE}")


def likely_cause(text: str) -> str:
    """The end of a message about a cell that should have held numbers."""
    if text == UNCOMPUTED:
        return f"; its formula was never computed: {_RECALCULATE}"
    if is_error_value(text):
        return "; it is a spreadsheet's error value"
    return "; a spreadsheet may have made it a date" if _DATE.match(text) else ""


def note_joined_list(text: str, place: Place) -> None:
    """Typed into a spreadsheet, the list 512,513 becomes the number 512513."""
    if not re.fullmatch("[1-9][0-9]{3,17}", text):
        return
    parts = [int(part) for part in f"{int(text):,}".split(",")]
    is_run = parts[0] >= 100 and all(0 < b - a <= 25 for a, b in pairwise(parts))
    if is_run or (isinstance(text, Cell) and text.is_grouped):
        say = caution if is_stored_number(text) else note
        say(
            f"{place.path}, column {place.column}: {shown(str(text))} is read as one channel, but "
            f"a spreadsheet may have made it from a list: if so, type {' '.join(map(str, parts))}"
        )
