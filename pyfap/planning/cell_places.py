"""Where the cells of a sheet stand and point, from positions as people type them."""

import math
import re

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import caution
from pyfap.base.numbers import Flags, Reals
from pyfap.formats.sheets.cell_text import ensure_computed, is_placeholder, likely_cause
from pyfap.formats.sheets.typed_numbers import read_number
from pyfap.formats.text.left_out import counted, few
from pyfap.formats.text.numbers import Place
from pyfap.planning.tables import Table
from pyfap.rules.data import Places

NEAR_DEGREES, FAR_DEGREES = 3, 10  # from the middle of a network
FAR_METRES = 100_000
LARGEST_METRES = 1e12

_PART = r"([0-9]{1,3}(?:[.,][0-9]*)?)"
_DEGREES = re.compile(
    rf"([NSEW+\u2212-]?) ?{_PART}"
    rf"(?:(?: ?[°º˚d:-] ?| ){_PART}(?:(?: ?['′’m:-] ?| ){_PART})?)?"
    r"""(?: ?(?:[°º˚"″”s]|deg|['′’]{1,2}))? ?([NSEWnew]?)"""
)
_NO_DIRECTION = re.compile(r"omni.*|o|indoors?|ibs|das|all|-1([.,]0*)?", re.IGNORECASE)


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


def _coordinate(table: Table, name: str, sides: str) -> Reals:
    def parse(text: str, place: Place) -> float:
        if is_placeholder(text):
            return math.nan
        ensure_computed(text, place.path)
        angle = parse_degrees(text)
        if angle is None:
            raise place.error(
                f"the {name} is {shown(str(text))}, expected degrees such as 59.935 or "
                f"59°56'06\"{sides[0]}{likely_cause(text)}"
            )
        if angle[1] not in sides:
            raise place.error(f"the {name} is {text}: are latitude and longitude swapped?")
        return angle[0]

    return np.array(table.parsed(name, parse))


def _azimuth(text: str, place: Place) -> float:
    if is_placeholder(text) or _NO_DIRECTION.fullmatch(text):
        return math.nan
    ensure_computed(text, place.path)
    angle = parse_degrees(text)
    if angle is None or angle[1] or abs(angle[0]) > 360:
        raise place.error(
            f"the azimuth is {shown(str(text))}, expected degrees from 0 to 360, "
            "or omni or a blank for a cell without a direction"
        )
    return angle[0] % 360


def _named(table: Table, rows: Flags) -> str:
    return few(label for label, is_meant in zip(table.texts("cell"), rows, strict=True) if is_meant)


def _unswapped(table: Table, points: Reals) -> Reals:
    """Swap where only that makes a latitude possible, or brings a stray cell back to the others."""
    known = points[~np.isnan(points[:, 0])]
    if not len(known):
        return points
    middle = np.median(known, axis=0)
    if abs(middle[1]) > 90 >= abs(middle[0]):
        caution(
            f"{table.source}: {table.heading('latitude')} is beyond 90 degrees, "
            f"so it is read as the longitude, and {table.heading('longitude')} as the latitude"
        )
        points, middle = points[:, ::-1].copy(), middle[::-1]
    is_far = np.abs(points - middle).max(axis=1) > FAR_DEGREES
    is_swapped = is_far & (np.abs(points[:, ::-1] - middle).max(axis=1) < NEAR_DEGREES)
    if is_swapped.any():
        caution(
            f"{table.source}: latitude and longitude are taken to be swapped for "
            f"{_named(table, is_swapped)}, which would otherwise lie far from the other cells"
        )
        points[is_swapped] = points[is_swapped, ::-1]
    return points


def _geographic_points(table: Table) -> Reals:
    points = np.column_stack(
        [_coordinate(table, "longitude", "EW"), _coordinate(table, "latitude", "NS")]
    ).astype(float)
    points[np.isnan(points).any(axis=1) | (points == 0).all(axis=1)] = np.nan
    points = _unswapped(table, points)
    for axis, name, low, high in ((1, "latitude", -90, 90), (0, "longitude", -180, 360)):
        for row in np.flatnonzero((points[:, axis] < low) | (points[:, axis] > high)):
            raise table.error(
                int(row), name, f"the {name} is {points[row, axis]:g}, expected {low} to {high}"
            )
    points[points[:, 0] > 180, 0] -= 360
    return points


def _plane_points(table: Table) -> Reals:
    points = np.column_stack([table.numbers(it, -LARGEST_METRES, LARGEST_METRES) for it in "xy"])
    points[np.isnan(points).any(axis=1)] = np.nan
    # On a floor plan the origin is a place like any other. In a national grid it is a blank.
    reach = np.abs(points).max(axis=1)
    others = points[reach > 0]
    if len(others) and reach[reach > 0].min() > max(FAR_METRES, np.ptp(others, axis=0).max()):
        points[reach == 0] = np.nan
    if len(others) > 1 and reach[reach > 0].max() <= 180 and 0 < np.ptp(others, axis=0).max() < 2:
        caution(
            f"{table.source}: x and y are read as metres, so all cells lie within 2 m; "
            "if they are degrees, name them longitude and latitude"
        )
    return points


def _has_both(table: Table, one: str, other: str) -> bool:
    if table.has(one) == table.has(other):
        return table.has(one)
    given, missing = (one, other) if table.has(one) else (other, one)
    fault = f"{table.source}: there is a column for {given}, but none for {missing}"
    if given in table.columns:
        raise InputError(f"{fault}: name its heading in columns")
    caution(f"{fault}, so it is left out")
    return False


def read_places(table: Table) -> Places | None:
    is_geographic = _has_both(table, "latitude", "longitude")
    if not is_geographic and not _has_both(table, "x", "y"):
        return None
    points = _geographic_points(table) if is_geographic else _plane_points(table)
    is_unplaced = np.isnan(points[:, 0])
    if is_unplaced.any():
        caution(
            f"{table.source}: the position is blank or (0, 0) for "
            f"{counted(int(is_unplaced.sum()), 'cell')}, which distances, estimates and maps "
            f"leave out: {_named(table, is_unplaced)}"
        )
    if is_unplaced.all():
        return None
    azimuths = np.full(table.size, np.nan)
    if table.has("azimuth"):
        azimuths = np.array(table.parsed("azimuth", _azimuth))
    return Places(points=points, is_geographic=is_geographic, azimuths=azimuths)
