"""Where the cells of a sheet stand, from positions as people type them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import caution
from pyfap.base.numbers import Flags, Reals
from pyfap.formats.sheets.cell_text import ensure_computed, is_placeholder, likely_cause
from pyfap.formats.sheets.headings import likeness
from pyfap.formats.sheets.table import Table
from pyfap.formats.text.left_out import counted, few
from pyfap.formats.text.numbers import Place
from pyfap.planning.cells.antennas import read_azimuths, read_floors, read_indoors
from pyfap.planning.cells.degrees import parse_degrees
from pyfap.planning.cells.labels import group_labels
from pyfap.planning.cells.layout import DEGREES, METRES, CellLayout
from pyfap.planning.cells.rows import CellRows
from pyfap.planning.geometry import strays
from pyfap.planning.tables.spec import trait
from pyfap.rules.data import Places

NEAR_DEGREES, FAR_DEGREES = 3, 10  # from the middle of a network
FAR_METRES = 100_000
LARGEST_METRES = 1e12
OWN = ("longitude", "latitude")
NODES = (trait("node_longitude"), trait("node_latitude"))
HEMISPHERE_WORDS = {  # for the positive side, and for the negative one
    "east_west": ("e|east|ost|este?|东经?|\\+", "w|west|oeste|ouest|西经?|-"),
    "north_south": ("n|north|nord|norte|北纬?|\\+", "s|south|süd|sud|sur|南纬?|-"),
}


def hemisphere_sign(name: str, text: str) -> int | None:
    """0 for a blank, and None for what is no hemisphere."""
    for sign, words in zip((1, -1), HEMISPHERE_WORDS[name], strict=True):
        if re.fullmatch(f"({words})( ?(latitude|longitude))?", text, re.IGNORECASE):
            return sign
    return 0 if is_placeholder(text) else None


def _signs(table: Table, name: str) -> Reals:
    def parse(text: str, place: Place) -> int:
        if (sign := hemisphere_sign(name, text)) is None:
            raise place.error(
                f"the hemisphere is {shown(str(text))}, expected {name.replace('_', ' or ')}"
            )
        return sign

    return np.array(table.parsed(trait(name), parse), float)


def _coordinate(table: Table, column: str, name: str, sides: str, degrees: float) -> Reals:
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

    if degrees == 1:
        values = np.array(table.parsed(column, parse), float)
    else:
        values = table.numbers(column, -360 / degrees, 360 / degrees) / round(1 / degrees)
    if table.has(trait(hemisphere := "east_west" if sides == "EW" else "north_south")):
        signs = _signs(table, hemisphere)
        values = np.where(signs != 0, signs * np.abs(values), values)
    return values


def _named(table: Table, rows: Flags) -> str:
    labels = table.texts("cell" if table.has("cell") else "site")
    return few(labels[row] for row in np.flatnonzero(rows).tolist())


def _unswapped(table: Table, points: Reals, names: Sequence[str]) -> Reals:
    """Swap where only that makes a latitude possible, or brings a stray cell back to the others."""
    known = points[~np.isnan(points[:, 0])]
    if not len(known):
        return points
    middle = np.median(known, axis=0)
    if abs(middle[1]) > 90 >= abs(middle[0]):
        caution(
            f"{table.source}: {table.heading(names[1])} is beyond 90 degrees, "
            f"so it is read as the longitude, and {table.heading(names[0])} as the latitude"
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


def _geographic_points(table: Table, names: Sequence[str], degrees: float) -> Reals:
    axes = zip(names, OWN, ("EW", "NS"), strict=True)
    points = np.column_stack([_coordinate(table, *it, degrees) for it in axes])
    points[np.isnan(points).any(axis=1) | (points == 0).all(axis=1)] = np.nan
    points = _unswapped(table, points, names)
    for axis, low, high in ((1, -90, 90), (0, -180, 360)):
        for row in np.flatnonzero((points[:, axis] < low) | (points[:, axis] > high)):
            cause = f"the {OWN[axis]} is {points[row, axis]:g}, expected {low} to {high}"
            raise table.error(int(row), names[axis], cause)
    points[points[:, 0] > 180, 0] -= 360
    return points


def _plane_points(table: Table, metres: float) -> Reals:
    points = (
        np.column_stack([table.numbers(it, -LARGEST_METRES, LARGEST_METRES) for it in "xy"])
        * metres
    )
    points[np.isnan(points).any(axis=1)] = np.nan
    # On a floor plan the origin is a place like any other. In a national grid it is a blank.
    reach = np.abs(points).max(axis=1)
    others = points[reach > 0]
    if len(others) and reach[reach > 0].min() > max(FAR_METRES, np.ptp(others, axis=0).max()):
        points[reach == 0] = np.nan
    if (
        metres == 1
        and len(others) > 1
        and reach[reach > 0].max() <= 180
        and 0 < np.ptp(others, axis=0).max() < 2
    ):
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


def _points(table: Table, unit: str | None) -> tuple[Reals, bool] | None:
    """With whether they are degrees. A row without a position of its own takes its node's."""
    has_own, has_nodes = _has_both(table, *OWN[::-1]), all(map(table.has, NODES))
    is_geographic = has_own or has_nodes
    if not is_geographic and not _has_both(table, "x", "y"):
        return None
    if unit and (unit in DEGREES) != is_geographic:
        wanted = "latitude and longitude" if unit in DEGREES else "x and y"
        raise InputError(f"{table.source}: positions in {unit} must be named {wanted}")
    if not is_geographic:
        return _plane_points(table, METRES[unit or "m"]), False
    points = np.full((table.size, 2), np.nan)
    for names in [OWN] * has_own + [NODES] * has_nodes:
        found = _geographic_points(table, names, DEGREES[unit or "degrees"])
        points = np.where(np.isnan(points), found, points)
    return points, True


def _at_their_sites(cells: Table, sites: Table, unit: str | None) -> tuple[Reals, bool]:
    if not cells.has("site"):
        raise InputError(f"{cells.source}: positions by site need a column site")
    if (found := _points(sites, unit)) is None:
        raise InputError(f"{sites.source}: it needs the columns latitude and longitude, or x and y")
    points, key = found[0], likeness if cells.is_loose or sites.is_loose else str
    rows: dict[str, int] = {}
    for row, site in enumerate(group_labels(sites, "site")):
        if site and not np.isnan(points[row, 0]):
            first = rows.setdefault(key(site), row)
            if (points[first] != points[row]).any():
                cause = f"site {site} has another position on line {sites.line(first)}"
                raise sites.error(row, "site", cause)
    places = [rows.get(key(site), -1) for site in group_labels(cells, "site")]
    return np.vstack((points, [np.nan, np.nan]))[places], found[1]


def _own_points(rows: CellRows, layout: CellLayout) -> tuple[Reals, bool] | None:
    unit = layout.units.get("position")
    if layout.several_rows != "sightings":
        return _points(rows.first, unit)
    if (found := _points(rows.every, unit)) is None:
        return None
    means = np.full((rows.first.size, 2), np.nan)
    for cell, own in enumerate(rows.of_cell):
        if len(seen := found[0][own][~np.isnan(found[0][own, 0])]):
            means[cell] = np.sort(seen, axis=0).mean(
                axis=0
            )  # sorted, so that order leaves no trace
    return means, found[1]


def read_places(rows: CellRows, layout: CellLayout, sites: Table | None) -> Places | None:
    table, found = rows.first, _own_points(rows, layout)
    if sites is not None:
        theirs = _at_their_sites(table, sites, layout.units.get("position"))
        if found and found[1] != theirs[1]:
            raise InputError(
                f"{sites.source}: the sites and the cells must both be in degrees, or neither"
            )
        found = (np.where(np.isnan(found[0]), theirs[0], found[0]), found[1]) if found else theirs
    if found is None:
        return None
    is_unplaced = np.isnan(found[0][:, 0])
    if is_unplaced.any():
        caution(
            f"{table.source}: the position is blank or (0, 0) for "
            f"{counted(int(is_unplaced.sum()), 'cell')}, which distances, estimates and maps "
            f"leave out: {_named(table, is_unplaced)}"
        )
    if is_unplaced.all():
        return None
    places = Places(
        points=found[0],
        is_geographic=found[1],
        azimuths=read_azimuths(table),
        floors=read_floors(table),
        is_indoor=read_indoors(table),
    )
    if (is_far := strays(places)).any():
        row = int(is_far.argmax())
        east, north = places.points[row]
        position = f"{north:g}, {east:g}" if places.is_geographic else f"{east:g}, {north:g}"
        caution(
            f"{table.place(row)}: the position {position} "
            f"is far from the rest, so rules by distance miss {_named(table, is_far)}: "
            "is a sign or a digit wrong?"
        )
    return places
