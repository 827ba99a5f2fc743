"""Generated problems that the benchmarks and tests share."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial import KDTree

import pyfap


def cellular(
    cells: int, demand: int = 6, neighbours: int = 212, channels: int | None = None
) -> Any:
    """Random cells in a square. With `channels`, only the nearest need a separation; the rest interfere."""
    points = np.random.default_rng(1).random((cells, 2))
    radius = (neighbours / cells / np.pi) ** 0.5
    ones, others = KDTree(points).query_pairs(radius, output_type="ndarray").T
    nearness = 1 - np.hypot(*(points[ones] - points[others]).T) / radius

    def matrix(values: Any, own: int) -> Any:
        every = np.arange(cells)
        ends = np.r_[ones, others, every], np.r_[others, ones, every]
        return coo_array((np.r_[values, values, np.full(cells, own)], ends))

    if channels is None:
        return pyfap.ChannelProblem(matrix(1 + (nearness > 0.75), 3), demand, coordinates=points)
    return pyfap.ChannelProblem(
        matrix(2 * (nearness > 0.87), 3),
        demand,
        spectrum=range(1, channels + 1),
        co=matrix(nearness**4 / 4, 0),
        adjacent=matrix(nearness**8 / 40, 0),
        coordinates=points,
    )


def random_separations(cells: int) -> Any:
    """A span problem with no geometry, whose bounds are too weak to end a run."""
    rng = np.random.default_rng(1)
    gaps = np.triu(rng.integers(1, 5, (cells, cells)) * (rng.random((cells, cells)) < 0.1), 1)
    own = 3 * np.eye(cells, dtype=int)
    return pyfap.ChannelProblem(gaps + gaps.T + own, rng.integers(1, 4, cells))


def radio_links(pairs: int, objective: str = "cost") -> Any:
    """Duplex links in the shape of CELAR scen08, which has 458 pairs."""
    rng = np.random.default_rng(1)
    band = [start + 14 * step for start in (16, 254, 414, 652) for step in range(11)]
    points = rng.random((pairs, 2))
    near = KDTree(points).query_pairs((7.6 / pairs / np.pi) ** 0.5, output_type="ndarray").tolist()
    constraints: list[tuple[Any, ...]] = [(2 * at, 2 * at + 1, "=", 238) for at in range(pairs)]
    for one, other in near:
        for side in rng.permutation(4)[:3].tolist():
            distance = int(rng.exponential(70 if objective == "cost" else 15))
            constraints.append(
                (2 * one + side // 2, 2 * other + side % 2, ">", distance, int(rng.integers(1, 5)))
            )
    return pyfap.LinkProblem(
        dict.fromkeys(range(2 * pairs), band), constraints, objective=objective
    )
