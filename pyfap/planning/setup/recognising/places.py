"""The columns that say where the antennas are, and what they are like."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from pyfap.planning.cells.antennas import INDOOR, OMNI, parse_azimuth, parse_floor
from pyfap.planning.cells.degrees import parse_degrees
from pyfap.planning.cells.layout import DEGREES, HEMISPHERES, METRES
from pyfap.planning.cells.places import hemisphere_sign
from pyfap.planning.setup.findings import Technology, flag
from pyfap.planning.setup.recognising.chooser import Chooser, Fits
from pyfap.planning.setup.scanning.headings import means
from pyfap.planning.setup.scanning.scans import Column, number_in

WIDEST_NETWORK_DEGREES = 30
NEAR_ZERO = 0.1  # degrees from (0, 0), which is open sea
MILLIONTHS = 1e6
GRID_EASTINGS, GRID_NORTHINGS = (100_000, 900_000), (0, 10_000_000)  # of UTM, in metres
SMALLEST_NETWORK_METRES = 300  # of masts: a smaller one is likelier to be in kilometres
NO_NUMBER = (-9999, -99999, 65535, 2**31 - 1, -(2**31), 2**32 - 1)
_LIMITS = {"latitude": 90, "longitude": 360}
_UNIT_WORDS = {
    "km": "km|kilomet\\w*|公里|км",
    "cm": "cm",
    "mm": "mm",
    "ft": "ft|feet|foot",
    "m": "m|met(er|re)s?|米|м",
}


def unit_in(heading: str) -> str | None:
    words = re.sub(r"_|(?<=[a-zXY])(?=[A-Z])", " ", heading)
    return next(
        (it for it, own in _UNIT_WORDS.items() if re.search(rf"(?i)\b({own})\b", words)), None
    )


def _is_number(text: str) -> bool:
    return (value := number_in(text)) is not None and value not in NO_NUMBER


@cache
def _is_degrees(limit: float, is_scaled: bool) -> Fits:
    def fits(text: str) -> bool:
        if is_scaled:
            return _is_number(text) and abs(number_in(text) or 0) <= limit * MILLIONTHS
        return (angle := parse_degrees(text)) is not None and abs(angle[0]) <= limit

    return fits


def _is_coordinate(column: Column) -> bool:
    numbers = column.numbers
    if not column.lies_within(-180, 180) or (np.round(numbers, 2) == numbers).mean() > 0.5:
        return False
    low, high = np.quantile(numbers, [0.05, 0.95])
    return bool(high - low < WIDEST_NETWORK_DEGREES)


def _is_azimuth(column: Column) -> bool:
    if not column.is_whole or not column.lies_within(0, 360):
        return False
    return bool((column.numbers % 5 == 0).mean() > 0.7 and np.ptp(column.numbers) >= 180)


def _choose_hemispheres(chooser: Chooser) -> None:
    columns = chooser.scan.columns
    for name, axis in zip(HEMISPHERES, ("longitude", "latitude")[::-1], strict=True):

        def fits(text: str, name: str = name) -> bool:
            return hemisphere_sign(name, text) is not None

        headed = [it for it in columns if means(it.heading, name, axis) and it.filled]
        if not chooser.pick(
            name, [it for it in headed if any(map(fits, list(it.counts)[:3]))], fits, "hemisphere"
        ):
            beside = [after for it, after in pairwise(columns) if means(it.heading, axis)]
            are_letters = chooser.unknown(
                lambda it: (
                    len(it.counts) < 3 and all(len(text) == 1 and fits(text) for text in it.counts)
                )
            )
            chooser.guess(name, [it for it in beside if it in are_letters])


def _own_first(columns: Sequence[Column]) -> list[Column]:
    return sorted(
        columns,
        key=lambda it: means(it.heading, "site", "node") - means(it.heading, "antenna word"),
    )


def _unit_of_large_numbers(chooser: Chooser, north: Column, east: Column) -> str:
    is_grid = east.lies_within(*GRID_EASTINGS) and north.lies_within(*GRID_NORTHINGS)
    is_scaled = (
        north.is_whole and north.lies_within(-90 * MILLIONTHS, 90 * MILLIONTHS) and not is_grid
    )
    reading = (
        "millionths of a degree" if is_scaled else "metres on a grid, and there will be no map"
    )
    chooser.remarks.warn(
        f"{north.example()}, so positions are taken for {reading}. To settle it, give "
        f"{flag('unit', 'position=m')} or {flag('unit', 'position=microdegrees')}"
    )
    return "microdegrees" if is_scaled else "m"


def _choose_degrees(chooser: Chooser) -> None:
    units = chooser.found.units
    given = {
        axis: list(chooser.wished(axis) or _own_first(chooser.headed(axis))) for axis in _LIMITS
    }
    firsts = [own[0] for own in given.values() if own]
    if (
        "position" not in units
        and firsts[1:]
        and all(it.numbers.size and np.median(np.abs(it.numbers)) > 1000 for it in firsts)
    ):
        units["position"] = _unit_of_large_numbers(chooser, *firsts)
    if units.get("position") in METRES:
        if firsts[1:] and not (chooser.headed("x") or chooser.wished("x")):
            for name, column in zip("yx", firsts, strict=True):
                chooser.take(name, [column], _is_number, "number")
        return
    # Where the two are swapped the project says so, and a latitude may then reach 180.
    is_swapped = bool(
        firsts[1:]
        and firsts[0].numbers.size
        and not firsts[0].lies_within(-90, 90)
        and firsts[1].lies_within(-90, 90)
    )
    for axis, limit in _LIMITS.items():
        fits = _is_degrees(180 if is_swapped else limit, units.get("position") == "microdegrees")
        chooser.pick(axis, given[axis], fits, axis)
        if chooser.role != "sites":
            nodes = [
                it
                for it in given[axis]
                if means(it.heading, "site", "node") and chooser.is_free(it)
            ]
            chooser.pick(f"node_{axis}", nodes, fits, axis)
    chooser.keep_both("node_latitude", "node_longitude")


def _choose_plane(chooser: Chooser, technology: Technology) -> None:
    chosen, units = chooser.chosen, chooser.found.units
    for axis in "xy":
        if axis not in chosen:
            chooser.pick(axis, _own_first(chooser.headed(axis)), _is_number, "number")
    chooser.keep_both("x", "y")
    if "x" not in chosen:
        return
    x, y = chosen["x"][0], chosen["y"][0]
    unit = units.get("position") or unit_in(x.heading) or unit_in(y.heading)
    extent = max((float(np.ptp(it.numbers)) for it in (x, y) if it.numbers.size), default=0)
    settle = f"To settle it, give {flag('unit', 'position=m')}, km or degrees"
    if (
        unit is None
        and _is_coordinate(x)
        and _is_coordinate(y)
        and extent < 3
        and y.lies_within(-90, 90)
    ):
        unit = "degrees"
        chooser.remarks.warn(f"{x.example()}, so positions are taken for degrees. {settle}")
    elif unit is None and technology != "wifi" and 0 < extent < SMALLEST_NETWORK_METRES:
        chooser.remarks.warn(
            f"{x.example()}. In metres, as it is read, the network is {extent:g} m wide. {settle}"
        )
    elif unit is None:
        chooser.remarks.guesses.append(f"{x.heading} and {y.heading} are in metres.")
    if unit in DEGREES:
        chosen["longitude"], chosen["latitude"] = chosen.pop("x"), chosen.pop("y")
    units["position"] = unit or "m"


def _blank_stand_ins(chooser: Chooser) -> None:
    """Positions such as (0.0004, 0) or (-1, -1), in a network that lies elsewhere."""
    for names in (("latitude", "longitude"), ("node_latitude", "node_longitude")):
        columns = [chooser.chosen[it][0] for it in names if it in chooser.chosen]
        if (
            not columns[1:]
            or not all(it.numbers.size for it in columns)
            or chooser.found.units.get("position") == "microdegrees"
        ):
            continue
        spots = dict.fromkeys(zip(*(it.texts for it in columns), strict=True))
        values = {
            spot: [number_in(it) for it in spot]
            for spot in spots
            if all(len(it) < 4 or it.lstrip("+-")[0] == "0" or "e" in it.lower() for it in spot)
        }
        odd = [
            spot
            for spot, (north, east) in values.items()
            if north is not None
            and east is not None
            and (north, east) != (0, 0)
            and (max(abs(north), abs(east)) < NEAR_ZERO or (north == east and north % 1 == 0))
        ]
        if odd and max(abs(np.median(it.numbers)) for it in columns) > 2:
            at = int(abs(np.median(columns[1].numbers)) > abs(np.median(columns[0].numbers)))
            texts = list(dict.fromkeys(spot[at] for spot in odd))
            chooser.chosen[names[at]] = (
                chooser.blank(columns[at], texts, "in a position that stands for none"),
            )


def choose_positions(chooser: Chooser, technology: Technology) -> None:
    _choose_hemispheres(chooser)
    _choose_degrees(chooser)
    if chooser.chosen.keys().isdisjoint(_LIMITS):
        _choose_plane(chooser, technology)


def guess_positions(chooser: Chooser) -> None:
    """After the columns with known headings have been given out."""
    chosen = chooser.chosen
    if "x" not in chosen and not _LIMITS.keys() <= chosen.keys():
        coordinates = chooser.unknown(_is_coordinate)
        if len(coordinates) + len(_LIMITS.keys() & chosen.keys()) >= 2:
            chooser.guess(
                "latitude",
                [it for it in coordinates if it.lies_within(-90, 90)],
                _is_degrees(90, False),
                "latitude",
            )
            chooser.guess(
                "longitude", chooser.unknown(_is_coordinate), _is_degrees(360, False), "longitude"
            )
    chooser.keep_both("latitude", "longitude")
    _blank_stand_ins(chooser)
    if not chooser.found.has_places or "x" in chosen:
        for name in chosen.keys() & set(HEMISPHERES):
            del chosen[name]


def _is_direction(text: str) -> bool:
    return parse_azimuth(text) is not None


def choose_antennas(chooser: Chooser, technology: Technology) -> None:
    chosen = chooser.chosen

    def tells_kind(column: Column) -> bool:
        texts = [column.heading, *column.counts]
        return any(OMNI.search(it) or INDOOR.search(it) for it in texts)

    kinds = [
        it for it in chooser.scan.headed("antenna") if chooser.is_free(it) and len(it.counts) < 200
    ]
    wished = chooser.wished("antenna")
    chooser.take("antenna", filter(tells_kind, kinds) if wished is None else wished)
    chooser.pick("floor", chooser.headed("floor"), lambda it: parse_floor(it) is not None, "floor")
    azimuth = chooser.pick("azimuth", chooser.headed("azimuth"), _is_direction, "azimuth")
    if azimuth is None or "azimuth" in chooser.wishes:
        return
    zeros = [it for it in azimuth.counts if number_in(it) == 0]
    keep = f"If they are directional, give {chooser.flag('azimuth', azimuth.heading)}"
    if zeros and len(zeros) == len(azimuth.counts) and azimuth.filled > 1:
        chooser.drop(
            "azimuth", f"all are 0, so the antennas are taken to be omnidirectional. {keep}"
        )
    elif zeros and technology == "wifi" and "antenna" not in chosen:
        chosen["azimuth"] = (
            chooser.blank(azimuth, zeros, f"as for an omnidirectional antenna. {keep}"),
        )


def guess_azimuth(chooser: Chooser) -> None:
    if chooser.found.has_places and not chooser.scan.headed("azimuth"):
        chooser.guess("azimuth", chooser.unknown(_is_azimuth), _is_direction, "azimuth")
