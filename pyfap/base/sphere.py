"""Places on the Earth, taken as a sphere. A point is (longitude, latitude) in degrees."""

import math

import numpy as np

from pyfap.base.numbers import Array, Ints, Reals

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


def arcs_km(vectors: Reals, ones: Ints, others: Ints) -> Reals:
    """The great circles between the unit vectors at these rows, accurate up to the antipodes."""
    apart, together = np.zeros((2, *np.broadcast_shapes(np.shape(ones), np.shape(others))))
    for axis in vectors.T:  # one at a time, to save memory
        first, second = axis[ones], axis[others]
        apart += (first - second) ** 2
        together += (first + second) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arctan2(np.sqrt(apart), np.sqrt(together)))


def chord_km(km: float) -> float:
    """The straight line between the ends of an arc of this length."""
    return 2 * EARTH_RADIUS_KM * math.sin(min(km / EARTH_RADIUS_KM, math.pi) / 2)
