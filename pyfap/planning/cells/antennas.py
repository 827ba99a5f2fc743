"""Where the antennas point, which floor they are on, and whether they are indoors."""

import math
import re

import numpy as np

from pyfap.base.errors import shown
from pyfap.base.numbers import Flags, Reals
from pyfap.formats.sheets.cell_text import ensure_computed, is_placeholder
from pyfap.formats.sheets.table import Table
from pyfap.formats.text.numbers import Place
from pyfap.planning.cells.degrees import parse_degrees
from pyfap.planning.tables.spec import trait

HIGHEST_FLOOR = 200

_NO_DIRECTION = re.compile(r"omni.*|o|indoors?|ibs|das|all|-1([.,]0*)?", re.IGNORECASE)
YES = re.compile(r"(?i)y(es)?|true|1|x|on|是")
OMNI = re.compile(r"(?i)omni|ceiling|rundstrahl|全向|всенаправ")
INDOOR = re.compile(
    r"(?i)indoor|in.?building|\b(ibs|das|femto)|innen|int[eé]rieur|interior|室分|室内|屋内|실내|внутр"
)
_GROUND = re.compile(r"(?i)ground.*|g|gf|g/f|eg|erdgeschoss|rdc|rez.*|pb|planta baja|lobby")
_ORDINALS = [
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
]
_BELOW = re.compile(
    r"(?i)^(b|lg|ug|ss|[-\u2212负]) ?(?=[0-9]|$)"
    r"|basement|keller|\bug\b|sous.sol|s[oó]tano|地下|\s-(?=[0-9])(?<![0-9]\s-)"
)


def parse_azimuth(text: str) -> float | None:
    """NaN for a cell without a direction, and None for what is no azimuth."""
    if is_placeholder(text) or _NO_DIRECTION.fullmatch(text):
        return math.nan
    angle = parse_degrees(text)
    return None if angle is None or angle[1] or abs(angle[0]) > 360 else angle[0] % 360


def _azimuth(text: str, place: Place) -> float:
    ensure_computed(text, place.path)
    if (azimuth := parse_azimuth(text)) is None:
        raise place.error(
            f"the azimuth is {shown(str(text))}, expected degrees from 0 to 360, "
            "or omni or a blank for a cell without a direction"
        )
    return azimuth


def parse_floor(text: str) -> int | None:
    """Such as 3, Floor 10, 2F, B1, First or Ground. Of several numbers, the last counts."""
    if is_placeholder(text) or _GROUND.fullmatch(text):
        return 0
    numbers = re.findall(r"([0-9]{1,4})(?:[.,]0+\b)?", text)
    numbers += [at + 1 for at, it in enumerate(_ORDINALS) if it in text.lower().split()]
    sign = -1 if _BELOW.search(text) and len(numbers) < 2 else 1
    if not numbers:
        return -1 if sign < 0 else None
    return sign * int(numbers[-1]) if int(numbers[-1]) <= HIGHEST_FLOOR else None


def _floor(text: str, place: Place) -> int:
    if (floor := parse_floor(text)) is None:
        raise place.error(f"the floor is {shown(str(text))}, expected one such as 3, B1 or Ground")
    return floor


def _matching(table: Table, name: str, words: re.Pattern[str]) -> Flags:
    found = np.zeros(table.size, bool)
    for at in table.positions(name) if table.has(name) else ():
        texts = table.raw(at)
        is_switch = words.search(table.heading(at))  # as a column Indoor with yes and no
        fitting = {it for it in set(texts) if words.search(it) or (is_switch and YES.fullmatch(it))}
        found |= [text in fitting for text in texts]
    return found


def read_indoors(table: Table) -> Flags | None:
    if not table.has(trait("antenna")):
        return None
    return _matching(table, trait("antenna"), INDOOR) | _matching(table, "azimuth", INDOOR)


def read_azimuths(table: Table) -> Reals:
    if not table.has("azimuth"):
        return np.full(table.size, np.nan)
    azimuths = np.array(table.parsed("azimuth", _azimuth), float)
    azimuths[_matching(table, trait("antenna"), OMNI)] = np.nan
    # An indoor system has many antennas, so its 0 is no direction.
    azimuths[_matching(table, trait("antenna"), INDOOR) & (azimuths == 0)] = np.nan
    return azimuths


def read_floors(table: Table) -> Reals | None:
    return (
        np.array(table.parsed(trait("floor"), _floor), float) if table.has(trait("floor")) else None
    )
