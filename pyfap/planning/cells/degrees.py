"""Angles as people type them."""

import re

from pyfap.formats.sheets.typed_numbers import read_number

_PART = r"([0-9]{1,3}(?:[.,][0-9]*)?)"
_DEGREES = re.compile(
    rf"([NSEW+\u2212-]?) ?{_PART}"
    rf"(?:(?: ?[°º˚d:-] ?| ){_PART}(?:(?: ?['′’m:-] ?| ){_PART})?)?"
    r"""(?: ?(?:[°º˚"″”s]|deg|['′’]{1,2}))? ?([NSEWnew]?)"""
)


def parse_degrees(text: str) -> tuple[float, str] | None:
    """An angle such as -59.9, 59,9 N or 59°56'06.5"N, and its hemisphere if it names one."""
    for mark in ".,":
        if (value := read_number(text, mark)) is not None and abs(value) < 1000 and "%" not in text:
            return value, ""
    text = " ".join(text.split())
    if not re.search("m.*s", text):  # otherwise the s stands for seconds
        text = re.sub("^[nsew]|s$", lambda letter: letter[0].upper(), text)
    if not (match := _DEGREES.fullmatch(text)):
        return None
    before, *given, after = match.groups()
    parts = [float(part.replace(",", ".")) for part in given if part]
    if any(part % 1 for part in parts[:-1]) or any(part > 60 for part in parts[1:]):
        return None
    if before and after:
        return None
    side = (before or after).upper()
    value = sum(part / 60**at for at, part in enumerate(parts))
    return -value if side in ("S", "W", "-", "\u2212") else value, side if side.isalpha() else ""
