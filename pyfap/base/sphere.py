"""Places on the Earth, taken as a sphere. A point is (longitude, latitude) in degrees."""

import math

import numpy as np

from pyfap.base.numbers import Array, Reals

EARTH_RADIUS_KM = 6371.0088


def unit_vectors(points: Array) -> Reals:
    """From the centre to each point. Nearness in space has no seam at the date line or a pole."""
    longitude, latitude = np.radians(points[..., 0]), np.radians(points[..., 1])
    from_axis = np.cos(latitude)
    parts = from_axis * np.cos(longitude), from_axis * np.sin(longitude), np.sin(latitude)
    return np.stack(parts, axis=-1)


def headings(points: Array, azimuths: Array) -> Reals:
    """The unit vector along the ground at each point, in degrees clockwise from north."""
    longitude, latitude = np.radians(points[..., 0]), np.radians(points[..., 1])
    east, north = np.sin(np.radians(azimuths)), np.cos(np.radians(azimuths))
    to_axis = north * np.sin(latitude)
    parts = (
        -east * np.sin(longitude) - to_axis * np.cos(longitude),
        east * np.cos(longitude) - to_axis * np.sin(longitude),
        north * np.cos(latitude),
    )
    return np.stack(parts, axis=-1)


def great_circle_km(ones: Array, others: Array) -> Reals:
    """The distance between each two points, accurate from neighbours to antipodes."""
    first, second = unit_vectors(ones), unit_vectors(others)
    apart = np.linalg.norm(first - second, axis=-1)
    together = np.linalg.norm(first + second, axis=-1)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arctan2(apart, together))


def chord_km(km: float) -> float:
    """The straight line between the ends of an arc of this length."""
    return 2 * EARTH_RADIUS_KM * math.sin(min(km / EARTH_RADIUS_KM, math.pi) / 2)
