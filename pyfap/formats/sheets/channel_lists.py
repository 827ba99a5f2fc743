"""Lists of channels as people type them, such as `1-12 20 25`."""

import re
from collections.abc import Sequence

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import caution
from pyfap.channels.restrictions import MAX_CHANNEL, MAX_RANGE
from pyfap.formats.sheets.cell_text import ensure_computed, likely_cause, note_joined_list
from pyfap.formats.sheets.sheet import Sheet
from pyfap.formats.text.numbers import Place

_CHANNELS = re.compile(r"([0-9]{1,10})(?:\.0+)?(?:(?:[-–—:]|\.\.)([0-9]{1,10}))?")
# As 1,016: a list would pad both numbers with zeros, or neither. 1.000 may be a plain 1.
_THOUSANDS = re.compile(r"([1-9])(?:[\s'\u2019]|[.,](?!000))(0[0-9]{2})")
_TWO_DIGITS = re.compile(r"0*[0-7]?[0-7]|[0-7]\s*[-–/:_ ]\s*[0-7]")


def channel_list(text: str, open_places: bool = False) -> list[int | None]:
    """With `open_places`, a `*` stands for any channel, and is given as None."""
    channels: list[int | None] = []
    if text.lower() == "none":
        return []
    if grouped := _THOUSANDS.fullmatch(text):
        return [int(grouped[1] + grouped[2])]
    for word in re.split(r"[\s,;]+", re.sub(r"\s*([-–—])\s*", r"\1", text.strip(",; "))):
        if word == "*" and open_places:
            channels.append(None)
            continue
        match = _CHANNELS.fullmatch(word)
        low, high = (int(match[1]), int(match[2] or match[1])) if match else (1, 0)
        if not low <= high <= MAX_CHANNEL:
            hint = likely_cause(text)
            if re.fullmatch(r"[0-9]+\.[0-9]+|[0-9]{11,}|[0-9.,]+[eE]\+[0-9]+", text):
                hint = "; a spreadsheet may have made it one number: use spaces, not commas"
            raise InputError(f"{shown(text)} is not a list of channels like 1-12 20 25{hint}")
        if len(channels) + high - low >= MAX_RANGE:
            raise InputError(f"{shown(text)} has more than the limit of {MAX_RANGE:,} channels")
        channels += range(low, high + 1)
    return channels


def channels_in_cell(text: str, sheet: Sheet, place: Place, open_places: bool) -> list[int | None]:
    ensure_computed(text, place.path)
    note_joined_list(text, place)
    if re.fullmatch("[1-9][.,]000", text):
        caution(
            f"{place.path}, column {place.column}: {shown(str(text))} is read as {text[0]}. "
            f"If it is {text[0]}000, type it so"
        )
        return [int(text[0])]
    if re.fullmatch(r"[0-9]+,0+", text) and sheet.delimiter != ",":
        text = text.partition(",")[0]
    try:
        return channel_list(text, open_places)
    except InputError as error:
        raise place.error(str(error)) from None


def two_digit_code(text: str) -> int | None:
    """A BSIC from its NCC and BCC side by side: 61 and 6-1 are 49."""
    return int(re.sub("[^0-7]", "", text), 8) if _TWO_DIGITS.fullmatch(text) else None


def channel_text(channels: Sequence[int | None]) -> str:
    runs: list[list[int | str]] = []
    for channel in channels:
        if channel is not None and runs and runs[-1][-1] == channel - 1:
            runs[-1][1:] = [channel]
        else:
            runs.append(["*" if channel is None else channel])
    return " ".join("-".join(map(str, run)) for run in runs) or "none"


def parse_channels(text: str) -> list[int]:
    """A list such as "1-20 25"."""
    return [channel for channel in channel_list(text.strip()) if channel is not None]
