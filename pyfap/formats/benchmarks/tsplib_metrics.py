"""The TSPLIB distances that the kernels lack, from the coordinates of the two ends of each pair."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from pyfap.base.numbers import Array
from pyfap.base.pairs import Pairs

EARTH_RADIUS_KM = 6378.388
EARTH_RADIUS_M = 6378388.0


class Metric(NamedTuple):
    dimensions: int
    distance: Callable[[Array, Array], Array]

    def all_pairs(self, points: Array) -> Pairs:
        rows = [self.distance(points[at : at + 1], points[at + 1 :]) for at in range(len(points))]
        costs = np.concatenate([np.zeros(0), *rows]).astype(np.int64)
        return Pairs(*np.triu_indices(len(points), 1), costs)


def _nearest(lengths: Array) -> Array:
    return np.floor(lengths + 0.5)


def _euclidean(one: Array, other: Array) -> Array:
    return _nearest(np.sqrt(((one - other) ** 2).sum(axis=1)))


def _ceiling(one: Array, other: Array) -> Array:
    return np.ceil(np.sqrt(((one - other) ** 2).sum(axis=1)))


def _manhattan(one: Array, other: Array) -> Array:
    return _nearest(np.abs(one - other).sum(axis=1))


def _maximum(one: Array, other: Array) -> Array:
    return _nearest(np.abs(one - other).max(axis=1))


def _radians(points: Array) -> Array:
    """From degrees and minutes, with TSPLIB's value of pi."""
    degrees = np.trunc(points)
    return np.asarray(3.141592 * (degrees + 5 * (points - degrees) / 3) / 180)


def _kilometres(one: Array, other: Array) -> Array:
    (latitude, longitude), (far_latitude, far_longitude) = _radians(one).T, _radians(other).T
    across = np.cos(longitude - far_longitude)
    apart, together = np.cos(latitude - far_latitude), np.cos(latitude + far_latitude)
    angle = np.arccos((((1 + across) * apart - (1 - across) * together) / 2).clip(-1, 1))
    return np.asarray(np.floor(EARTH_RADIUS_KM * angle + 1))


def _metres(one: Array, other: Array) -> Array:
    """From decimal degrees, in a form that keeps its precision for near points."""
    (latitude, longitude), (far_latitude, far_longitude) = np.radians(one).T, np.radians(other).T
    across = longitude - far_longitude
    apart, together = latitude - far_latitude, latitude + far_latitude
    sine, cosine = np.sin(across / 2) ** 2, np.cos(across / 2) ** 2
    east = np.cos(far_latitude) * np.sin(across)
    north = np.sin(together) * sine - np.sin(apart) * cosine
    angle = np.arctan2(np.hypot(east, north), np.cos(apart) * cosine - np.cos(together) * sine)
    return np.asarray(np.floor(EARTH_RADIUS_M * angle + 1))


def _slowest_motor(speeds: tuple[float, ...], one: Array, other: Array) -> Array:
    """A diffractometer's three angles, of which the first can turn either way."""
    turns = np.abs(one - other)
    turns[:, 0] = np.minimum(turns[:, 0], np.abs(turns[:, 0] - 360))
    return _nearest(100 * (turns / speeds).max(axis=1))


LISTED_METRICS = {
    "EUC_3D": Metric(3, _euclidean),
    "CEIL_3D": Metric(3, _ceiling),
    "MAN_2D": Metric(2, _manhattan),
    "MAN_3D": Metric(3, _manhattan),
    "MAX_2D": Metric(2, _maximum),
    "MAX_3D": Metric(3, _maximum),
    "GEO": Metric(2, _kilometres),
    "GEOM": Metric(2, _metres),
    "XRAY1": Metric(3, partial(_slowest_motor, (1, 1, 1))),
    "XRAY2": Metric(3, partial(_slowest_motor, (1.25, 1.5, 1.15))),
}
