"""A tree within the degree bounds that needs no set-up, for a complete graph."""

import math

import numpy as np

from pyfap.base.numbers import Array, Ints, State
from pyfap.trees.bounds import degree_bounds
from pyfap.trees.data import TreeData


def _snake(points: Array) -> Ints:
    """The points strip by strip, up one and down the next."""
    size = len(points)
    strip = np.empty(size, int)
    strip[np.argsort(points[:, 0], kind="stable")] = np.arange(size) // math.isqrt(2 * size)
    return np.lexsort((np.where(strip % 2, -points[:, 1], points[:, 1]), strip))


def caterpillar(data: TreeData) -> State:
    """A path with the other nodes as its leaves. Some tree of 3 nodes or more must be possible."""
    size, points = len(data.nodes), data.coordinates
    order = np.arange(size) if points is None else _snake(points)
    degrees, upper = (bound[order] for bound in degree_bounds(data))
    for most in (np.minimum(upper, 2), upper):
        room = np.maximum(most - degrees, 0)
        missing = 2 * (size - 1) - degrees.sum()
        degrees = degrees + np.clip(missing - (np.cumsum(room) - room), 0, room)
    spine, free = order[degrees > 1], degrees[degrees > 1] - 2
    free[0] += 1
    free[-1] += 1
    ones = np.append(spine[:-1], spine.repeat(free))
    return np.column_stack((ones, np.append(spine[1:], order[degrees == 1])))
