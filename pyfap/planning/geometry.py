"""Which cells stand near each other. A cell without a place is near none."""

from typing import TYPE_CHECKING

import numpy as np

from pyfap.base import sphere
from pyfap.base.numbers import Ints, Reals
from pyfap.base.pairs import Pairs
from pyfap.rules.data import Places

if TYPE_CHECKING:
    from scipy.spatial import KDTree

ROUNDING_METRES = 1e-6  # so that cells exactly at the limit are within it


def placed_cells(places: Places) -> Ints:
    return np.flatnonzero(np.isfinite(places.points).all(axis=1))


def in_space(points: Reals, is_geographic: bool) -> Reals:
    """Rows of x, y and z in metres."""
    if is_geographic:
        return 1000 * sphere.EARTH_RADIUS_KM * sphere.unit_vectors(points)
    return np.column_stack([points, np.zeros(len(points))])


def search_tree(positions: Reals) -> "KDTree":
    from scipy.spatial import KDTree

    return KDTree(positions)


def _tree(places: Places, cells: Ints) -> "KDTree":
    return search_tree(in_space(places.points[cells], places.is_geographic))


def _reach(places: Places, km: float) -> float:
    return 1000 * (sphere.chord_km(km) if places.is_geographic else km) + ROUNDING_METRES


def count_within(places: Places, km: float) -> int:
    """The size of `pairs_within`, without the memory for it."""
    cells = placed_cells(places)
    if len(cells) < 2:
        return 0
    tree = _tree(places, cells)
    return (int(tree.count_neighbors(tree, _reach(places, km))) - len(cells)) // 2


def pairs_within(places: Places, km: float) -> Pairs:
    """The pairs at most so far apart: sorted, lower cell first, each with the value 1."""
    cells = placed_cells(places)
    found = _tree(places, cells).query_pairs(_reach(places, km), output_type="ndarray")
    keys = np.sort(cells[found[:, 0]] << 32 | cells[found[:, 1]])
    return Pairs(keys >> 32, keys & (2**32 - 1), np.ones(len(keys)))
