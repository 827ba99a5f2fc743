"""Groups of nodes that lie far from the rest, whose penalties must travel far and together."""

from typing import NamedTuple

import numpy as np

from fapcore.trees.forests import kruskal
from pyfap.base.numbers import Array, Ints, Reals

LEAST_MOAT = 0.1  # in usual edges: lower finds more clusters, which matter less
MOST_MOAT = 1e6  # keeps one cluster from stopping all other steps
EVEN_WEIGHT = 3  # of a cluster with a usual moat, where a node has 1: more is faster but rougher


class Clusters(NamedTuple):
    """Each is a run of `order`, with the weight of its joint steps."""

    order: Ints
    runs: Ints
    weights: Reals


def cluster_weightings(tree: Ints, costs: Array) -> list[Clusters]:
    """Kruskal's components in a cheapest tree, weighted to suit distant clusters, then small ones.

    A component's moat is how much dearer the edge that joins it to another is than its own last.
    """
    size, by_cost = len(tree) + 1, np.argsort(costs, kind="stable")
    _, _, order, joins = kruskal(size, tree[by_cost])
    heights = (costs[by_cost] - costs.min()).astype(float)
    usual = float(np.median(heights[heights > 0])) if heights.any() else 1.0
    start, end, formed = list(range(size)), list(range(size)), [0.0] * size
    found, widths = [], []
    places = np.argsort(joins, kind="stable")[1:]
    for place, height in zip(places.tolist(), (heights / usual).tolist(), strict=True):
        low, high = start[place - 1], end[place]
        for first, stop in (low, place), (place, high + 1):
            if stop - first > 1 and height - formed[first] >= LEAST_MOAT:
                found.append((first, stop))
                widths.append(min(height - formed[first], MOST_MOAT))
        start[high], end[low], formed[low] = low, high, height
    runs, moats = np.array(found, int).reshape(-1, 2), np.array(widths)
    return [
        Clusters(order, runs, moats / np.sqrt(runs[:, 1] - runs[:, 0])),
        Clusters(order, runs, EVEN_WEIGHT * np.sqrt(moats)),
    ]
