"""Networks of hexagonal cells, among them the Philadelphia problems."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.kinds import WholeByLabel
from pyfap.base.labels import sequence
from pyfap.base.numbers import number, runs, whole
from pyfap.base.pairs import Pairs, joined
from pyfap.base.problem import data_of, holding
from pyfap.channels.problem import ChannelProblem

# Matsui and Tokoro (2000), Table 1. P9 is P1 with four times the demand.
_M = (8, 25, 8, 8, 8, 15, 18, 52, 77, 28, 13, 15, 31, 15, 36, 57, 28, 8, 10, 13, 8)
_M2 = (5, 5, 5, 8, 12, 25, 30, 25, 30, 40, 40, 45, 20, 30, 25, 15, 15, 30, 20, 20, 25)
_M3 = (20,) * 21
PHILADELPHIA = {  # the squares of d0 and d1, the demands, and a factor for them
    "P1": (12, 3, _M, 1),
    "P2": (7, 3, _M, 1),
    "P3": (12, 3, _M2, 1),
    "P4": (7, 3, _M2, 1),
    "P5": (12, 3, _M3, 1),
    "P6": (7, 3, _M3, 1),
    "P7": (12, 3, _M, 2),
    "P8": (12, 4, _M, 1),
    "P9": (12, 3, _M, 4),
}


def hexagonal_network(
    rows: Sequence[int],
    demand: WholeByLabel = 1,
    *,
    starts: Sequence[float] | None = None,
    reuse: Sequence[float] = (math.sqrt(7), math.sqrt(3)),
    own_separation: int = 5,
) -> ChannelProblem:
    """Cells in rows of these lengths, 1 apart and numbered from 1 row by row.

    `starts` gives each row's first x in steps of 0.5, and alternates 0 and 0.5 by default.
    Cells nearer than `reuse[k]` need a separation of more than k.
    """
    from scipy.spatial import KDTree

    lengths = [whole(length, "a row's length", 0, 2_000_000) for length in sequence(rows, "rows")]
    whole(sum(lengths), "the number of cells", 0, 2_000_000)
    if starts is None:
        starts = [row % 2 / 2 for row in range(len(lengths))]
    halves = [
        whole(2 * number(start, "a row's start", -1e6, 1e6), "twice a row's start", -(10**7))
        for start in sequence(starts, "starts")
    ]
    if len(halves) != len(lengths):
        raise InputError(f"starts has length {len(halves)}, expected {len(lengths)}: one a row")
    distances = [number(limit, "a reuse distance", 0, 100) for limit in sequence(reuse, "reuse")]
    row, place = runs(np.array(lengths, int))
    half = np.array(halves, int)[row] + 2 * place
    points = np.column_stack((half / 2, -row * math.sqrt(3) / 2))
    ones, others = KDTree(points).query_pairs(max(distances, default=0), output_type="ndarray").T
    # Four times a squared distance is an integer, so the comparison is exact.
    squares = (half[ones] - half[others]) ** 2 + 3 * (row[ones] - row[others]) ** 2
    gaps = np.zeros(len(ones), int)
    for gap, limit in enumerate(distances, 1):
        gaps[squares < round(4 * limit**2, 6)] = gap
    cells = np.arange(len(points))
    own = Pairs(cells, cells, np.full(len(cells), whole(own_separation, "own_separation")))
    separation = joined(own, Pairs(ones, others, gaps))
    return ChannelProblem(separation, demand, cells=range(1, len(cells) + 1), coordinates=points)


def philadelphia(variant: str) -> ChannelProblem:
    reuse, adjacent, demand, factor = PHILADELPHIA[variant]
    network = hexagonal_network(
        (5, 7, 6, 3),
        factor * np.array(demand),
        starts=(2, 0.5, 0, 2.5),
        reuse=(math.sqrt(reuse), math.sqrt(adjacent)),
    )
    # The published problem has no coordinates, so formats without them lose nothing.
    return holding(ChannelProblem, replace(data_of(network), coordinates=None))
