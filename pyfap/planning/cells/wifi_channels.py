"""A Wi-Fi channel as controllers write it: with its width, its block, or a mark such as * or (DFS)."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pyfap.rules.bands import WIFI_STEP

_MARK = r"(?:\s*\*|\s*\(?(?:auto|dfs|psc)\)?)*"
# 36,+1 and 36+ are 40 MHz wide, and 36/80 and 36E are 80.
_WITH_WIDTH = re.compile(
    r"(?:auto\s*\(?)?(?P<primary>[0-9]{1,3})(?:\s*,?\s*(?P<side>[+-])1?"
    r"|\s*[,/@(\s]\s*(?P<width>20|40|80|160)\s*(?:MHz)?|(?P<letter>[ES]))?\)?" + _MARK,
    re.IGNORECASE,
)
# The whole block, with the primary channel first: (40,36) or 36+40.
_BLOCK = re.compile(
    r"(?:\((?P<listed>[0-9]{1,3}(?:\s*,\s*[0-9]{1,3})*)\)"
    r"|(?P<added>[0-9]{1,3}(?:\s*\+\s*[0-9]{1,3})+))" + _MARK,
    re.IGNORECASE,
)
_LETTER_WIDTHS = {"E": 80, "S": 160}
NUMBERS_APART = 4  # of two channels side by side


class WifiChannel(NamedTuple):
    primary: int
    width: int | None = None  # in MHz
    is_upward: bool | None = None  # whether the second channel of two lies above


def wifi_channel(text: str) -> WifiChannel | None:
    if match := _WITH_WIDTH.fullmatch(text):
        primary = int(match["primary"])
        if match["side"]:
            return WifiChannel(primary, 2 * WIFI_STEP, match["side"] == "+")
        letter = (match["letter"] or "").upper()
        return WifiChannel(primary, int(match["width"] or 0) or _LETTER_WIDTHS.get(letter))
    if not _BLOCK.fullmatch(text):
        return None
    block = list(map(int, re.findall("[0-9]+", text)))
    side_by_side = range(min(block), min(block) + NUMBERS_APART * len(block), NUMBERS_APART)
    if len(block) not in (1, 2, 4, 8) or sorted(block) != list(side_by_side):
        return None
    return WifiChannel(
        block[0], WIFI_STEP * len(block), block[1] > block[0] if len(block) == 2 else None
    )


def retyped(text: str, primary: int, run: Sequence[int]) -> str:
    """The same notation for another channel. `run` is its block, at the width that the text has."""
    if (match := _WITH_WIDTH.fullmatch(text)) is None:
        numbers = iter([primary, *(it for it in run if it != primary)])
        return re.sub("[0-9]+", lambda it: str(next(numbers, it[0])), text)
    if match["side"]:
        text = text.replace(match["side"], "+" if primary in run[:1] else "-", 1)
    digits = str(primary).zfill(len(match["primary"]) * match["primary"].startswith("0"))
    return text[: match.start("primary")] + digits + text[match.end("primary") :]
