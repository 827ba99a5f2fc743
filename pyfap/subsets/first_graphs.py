"""Graphs for problems so large that the kernels' set-up would outlast a short time limit."""

from collections import defaultdict

import numpy as np

from fapcore.base.deadline import Deadline
from fapcore.trees.forests import kruskal
from pyfap.base.numbers import Ints, State
from pyfap.subsets.data import SubsetData

EARLY_NODES = 8  # tried as a hub before a whole subset is scanned


def stars(data: SubsetData) -> State:
    """For a complete graph: an edge from each subset's first node to each of its others."""
    reached: defaultdict[int, set[int]] = defaultdict(set)
    for subset in filter(None, data.subsets):
        # The first node of a large subset comes early, so counting up beats `min`.
        hub = next(filter(subset.__contains__, range(EARLY_NODES)), None)
        hub = min(subset) if hub is None else hub
        if len(reached[hub]) < len(data.nodes) - hub:
            reached[hub] |= subset
    hubs = np.repeat(np.array(list(reached), int), [len(it) for it in reached.values()])
    others = np.array([node for nodes in reached.values() for node in sorted(nodes)], int)
    return np.column_stack((hubs, others))[hubs != others]


def _joining_edges(data: SubsetData, nodes: Ints, present: Ints) -> Ints | None:
    """The cheapest edges that connect the nodes, if any do. `present` is by places in `nodes`."""
    forest, component, _, _ = kruskal(len(nodes), present)
    apart = np.flatnonzero(component != np.bincount(component).argmax())
    ones, others = np.nonzero(component[apart, None] != component)
    pairs = np.column_stack((apart[ones], others))
    costs = data.costs(*nodes[pairs].T)
    order = np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]
    pool = np.vstack((present[forest], pairs[order]))
    tree = kruskal(len(nodes), pool)[0]
    return nodes[pool[tree[len(forest) :]]] if len(tree) == len(nodes) - 1 else None


def smallest_first(data: SubsetData, deadline: Deadline) -> State | None:
    """Connect each subset in turn at the least cost. None if one cannot be, or time runs out."""
    size = len(data.nodes)
    count = 0
    linked = np.zeros((size, size), bool)
    ends = np.empty((2, min(data.edge_count, sum(map(len, data.subsets)))), np.int32)
    for subset in sorted((it for it in data.subsets if len(it) > 1), key=len):
        if deadline.expired:
            return None
        nodes = np.sort(np.fromiter(subset, int, len(subset)))
        if len(nodes) ** 2 < count:
            present = np.argwhere(linked[np.ix_(nodes, nodes)])
        else:
            place = np.full(size, -1, np.int32)
            place[nodes] = np.arange(len(nodes))
            ones, others = place.take(ends[:, :count])
            inside = np.flatnonzero((ones >= 0) & (others >= 0))
            present = np.column_stack((ones[inside], others[inside]))
        if (added := _joining_edges(data, nodes, present)) is None:
            return None
        linked[added[:, 0], added[:, 1]] = True
        ends[:, count : count + len(added)] = added.T
        count += len(added)
    return ends[:, :count].T.astype(int)
