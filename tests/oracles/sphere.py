"""Great circles by the haversine formula, and awkward places to try them."""

import math

import numpy as np

REGIONS = {  # the middle and the half-widths, as longitude and latitude
    "town": ((10.7, 59.9), (0.05, 0.03)),
    "date line": ((180, -17), (0.05, 0.05)),
    "pole": ((0, 89.97), (180, 0.03)),
    "world": ((0, 0), (180, 90)),
}


def haversine(one, other):
    """In km, between two (longitude, latitude)."""
    east, north, far_east, far_north = map(math.radians, (*one, *other))
    across = math.cos(north) * math.cos(far_north) * math.sin((far_east - east) / 2) ** 2
    share = math.sin((far_north - north) / 2) ** 2 + across
    return 2 * 6371.0088 * math.asin(min(1, math.sqrt(share)))


def scattered(region, count, seed=0):
    middle, half = REGIONS[region]
    points = middle + np.random.default_rng(seed).uniform(-1, 1, (count, 2)) * half
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    return points
