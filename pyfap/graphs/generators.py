"""Random nodes for the generators of trees and subsets."""

from typing import TypedDict

import numpy as np

from pyfap.base.kinds import Metric
from pyfap.base.numbers import Ints, whole


class PointArguments(TypedDict):
    points: Ints
    metric: Metric
    nodes: range


def random_points(count: int, side: int, rng: "np.random.Generator") -> PointArguments:
    """A problem's arguments for nodes on a square grid, at rounded Euclidean distances."""
    count = whole(count, "nodes", 0, 2_000_000)
    side = whole(side, "side", 1, 10**9)
    points = rng.integers(side + 1, size=(count, 2))
    return {"points": points, "metric": "rounded", "nodes": range(1, count + 1)}
