"""Which cells stand near each other. A cell without a place is near none."""

import math
from typing import TYPE_CHECKING

import numpy as np

from pyfap.base import sphere
from pyfap.base.numbers import Flags, Ints, Reals
from pyfap.base.pairs import NO_PAIRS, Pairs
from pyfap.rules.data import Places

if TYPE_CHECKING:
    from scipy.spatial import KDTree

ROUNDING_METRES = 1e-6  # so that cells exactly at the limit are within it
CELLS_A_BATCH = 2048
# A stray is so many times as far from the middle as any cell before it, and at least so many metres.
STRAY_RATIO = 4
NEAREST_STRAY = 50_000
BUILDING = 1000  # in its place, for a network no larger than this
LONE_STRAY = 1_000_000  # where all the others stand at one place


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


def count_within(places: Places, km: float, limit: float = math.inf) -> int:
    """The size of `pairs_within`, without the memory for it. Counting stops once above `limit`."""
    tree, reach = _tree(places, placed_cells(places)), _reach(places, km)
    ends = 0
    for start in range(0, tree.n, CELLS_A_BATCH):
        batch = search_tree(tree.data[tree.indices[start : start + CELLS_A_BATCH]])
        ends += int(batch.count_neighbors(tree, reach)) - batch.n
        if ends // 2 > limit:
            break
    return ends // 2


def pairs_within(places: Places, km: float) -> Pairs:
    """The pairs at most so far apart: sorted, lower cell first, each with the value 1."""
    cells = placed_cells(places)
    found = _tree(places, cells).query_pairs(_reach(places, km), output_type="ndarray")
    keys = np.sort(cells[found[:, 0]] << 32 | cells[found[:, 1]])
    return Pairs(keys >> 32, keys & (2**32 - 1), np.ones(len(keys)))


def strays(places: Places) -> Flags:
    """The minority of cells, if any, that a wide gap parts from all the others."""
    cells, is_far = placed_cells(places), np.zeros(len(places.points), bool)
    if len(cells) < 3:
        return is_far
    points = in_space(places.points[cells], places.is_geographic)
    distances = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    outer = np.sort(distances)[len(cells) // 2 :]
    least = NEAREST_STRAY if places.is_geographic or outer[0] > BUILDING else BUILDING
    limits = np.where(outer[:-1] > 0, np.maximum(STRAY_RATIO * outer[:-1], least), LONE_STRAY)
    if (gaps := np.flatnonzero(outer[1:] > limits)).size:
        is_far[cells] = distances > outer[gaps[0]]
    return is_far


def nearest_pairs(places: Places, cells: Ints, count: int) -> Pairs:
    """Each cell with those nearer than its next after `count`. The value falls from 1 to 0 there.

    The cells must rise.
    """
    if len(cells) < 2:
        return NO_PAIRS
    tree = _tree(places, cells)
    distances, found = tree.query(tree.data, k=min(count + 2, len(cells)))
    reaches = distances[:, -1] if len(cells) > count + 1 else 2 * distances[:, -1] + 1
    ones, ranks = np.nonzero(distances < reaches[:, None] - ROUNDING_METRES)
    others = found[ones, ranks]
    # The cell that reaches further prices the pair, and is sure to have it.
    is_further = (reaches[ones] > reaches[others]) | (
        (reaches[ones] == reaches[others]) & (ones < others)
    )
    ones, others = ones[is_further], others[is_further]
    keys = np.sort(np.minimum(ones, others) << 32 | np.maximum(ones, others))
    ones, others = keys >> 32, keys & (2**32 - 1)
    apart = np.sqrt(
        sum((axis[ones] - axis[others]) ** 2 for axis in np.ascontiguousarray(tree.data.T))
    )
    return Pairs(cells[ones], cells[others], 1 - apart / np.maximum(reaches[ones], reaches[others]))
