"""Points, lines and outlines in degrees, cut where they cross the 180th meridian."""

from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from pyfap.base.numbers import Reals

DECIMALS = 7  # of a degree: about a centimetre
Path = list[list[float]]  # of longitude and latitude


class Shape(NamedTuple):
    kind: Literal["Point", "LineString", "Polygon"]
    parts: list[Path]


def _rounded(points: Reals | Path) -> Path:
    return np.round(points, DECIMALS).tolist()


def _unwrapped(points: Reals) -> Reals:
    """With the westernmost longitude in [-180, 180), and the others less than a half turn on."""
    east = points[:, 0] - 360 * np.round((points[:, 0] - points[0, 0]) / 360)
    east -= 360 * np.floor((east.min() + 180) / 360)
    return np.column_stack((east, np.clip(points[:, 1], -90, 90)))


def _side(path: Path, sign: int) -> Path:
    """The part of a path to the east (1) or the west (-1) of longitude 180."""
    kept = [path[0]] if sign * (path[0][0] - 180) >= 0 else []
    for (east, north), (next_east, next_north) in pairwise(path):
        if (east - 180) * (next_east - 180) < 0:
            kept.append([180, north + (next_north - north) * (180 - east) / (next_east - east)])
        if sign * (next_east - 180) >= 0:
            kept.append([next_east, next_north])
    return kept


def _parts(points: Reals) -> list[Path]:
    if points[:, 0].max() <= 180:
        return [_rounded(points)]
    path = points.tolist()
    beyond = [[east - 360, north] for east, north in _side(path, 1)]
    return [_rounded(_side(path, -1)), _rounded(beyond)]


def point(place: Reals) -> Shape:
    return Shape("Point", [_rounded(_unwrapped(place[None]))])


def line(ends: Reals) -> Shape:
    return Shape("LineString", _parts(_unwrapped(ends)))


def polygon(outline: Reals) -> Shape:
    """Closed and anticlockwise, as both formats ask."""
    ring = _unwrapped(np.vstack((outline, outline[:1])))
    if (ring[-2] == ring[-1]).all():
        ring = ring[:-1]
    east, north = (ring - ring[0]).T
    if east[:-1] @ north[1:] < east[1:] @ north[:-1]:
        ring = ring[::-1]
    return Shape("Polygon", [it if it[0] == it[-1] else [*it, it[0]] for it in _parts(ring)])
