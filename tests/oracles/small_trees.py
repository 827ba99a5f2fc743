"""Brute force for small tree problems."""

import math
from itertools import product

import networkx as nx
import numpy as np

TREES = {
    size: np.array(
        [
            list(nx.from_prufer_sequence(code).edges)
            for code in product(range(size), repeat=size - 2)
        ]
    )
    for size in range(2, 7)
}


def random_case(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 7))
    costs = rng.integers(-3, 20, (size, size)) / rng.choice([1, 7])
    costs[rng.random((size, size)) < rng.choice([0, 0.2])] = math.inf
    upper = rng.integers(1, 4, size) + (rng.random(size) < 0.5)
    return (
        np.maximum(costs, costs.T),
        upper,
        np.minimum(rng.choice([0, 1, 1, 1, 2, 3], size), upper),
    )


def cheapest(costs, upper, lower):
    trees = TREES[len(costs)]
    degrees = (trees[..., None] == np.arange(len(costs))).sum(axis=(1, 2))
    trees = trees[((lower <= degrees) & (degrees <= upper)).all(axis=1)]
    return costs[trees[..., 0], trees[..., 1]].sum(axis=1).min(initial=math.inf)
