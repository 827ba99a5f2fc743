"""Brute force for small subset problems."""

from itertools import combinations

import numpy as np

PAIRS = list(combinations(range(6), 2))
GRAPHS = np.arange(2**15)[:, None] >> np.arange(15) & 1


def cheapest(costs, subsets):
    """A subset is connected if an edge crosses each of its cuts."""
    allowed = np.full(len(GRAPHS), True)
    for subset in map(set, subsets):
        for side in (
            set(it) for size in range(1, len(subset)) for it in combinations(subset, size)
        ):
            crossing = [{u, v} <= subset and (u in side) != (v in side) for u, v in PAIRS]
            allowed &= GRAPHS[:, crossing].any(axis=1)
    return np.where(GRAPHS[allowed], [costs[pair] for pair in PAIRS], 0).sum(axis=1).min()
