"""Random nodes for the generators of trees and subsets."""

from typing import Any

import numpy as np

from pyfap.base import numbers


def random_points(count: int, side: int, rng: "np.random.Generator") -> dict[str, Any]:
    """A problem's arguments for nodes on a square grid, at rounded Euclidean distances."""
    count, side = numbers.whole(count, "nodes", 0, 2_000_000), numbers.whole(side, "side", 1, 10**9)
    points = rng.integers(side + 1, size=(count, 2))
    return {"points": points, "metric": "rounded", "nodes": range(1, count + 1)}
