"""The degree bounds that matter, and the reasons why no tree can meet them."""

import numpy as np

from fapcore.trees.forests import kruskal
from pyfap.base.numbers import Ints
from pyfap.engine.context import SearchContext
from pyfap.trees.data import TreeData


def degree_bounds(data: TreeData) -> tuple[Ints, Ints]:
    """Tightened by what any spanning tree has."""
    size = len(data.nodes)
    if data.metric:
        edges = np.full(size, size - 1)
    else:
        edges = np.bincount(data.given.edges.ravel(), minlength=size)
    fewest = 1 if size > 1 else 0
    return np.maximum(data.min_degree, fewest), np.minimum(data.max_degree, edges)


def obstacle(data: TreeData) -> str | None:
    """A plain reason why there is no tree. In a complete graph there can be no other."""
    size = len(data.nodes)
    lower, upper = degree_bounds(data)
    if not data.is_complete:
        edges = data.given.edges
        component = kruskal(size, edges)[1]
        if (apart := np.flatnonzero(component != np.bincount(component).argmax())).size:
            return f"the nodes {data.names(apart)} have no path to the others"
        # A node with one edge needs it, and its neighbour needs one more to reach the rest.
        hanging = np.bincount(edges.ravel())[edges[:, ::-1]] == 1
        forced = np.bincount(edges[hanging], minlength=size)
        lower = np.maximum(lower, forced + (forced < size - 1))
    if (stuck := np.flatnonzero(lower > upper)).size:
        return f"the nodes {data.names(stuck)} need more edges than they may or can have"
    ends = 2 * max(size - 1, 0)
    if lower.sum() > ends:
        names = data.names(np.flatnonzero(lower > 1))
        return f"the lower degrees of the nodes {names} make {lower.sum()} edge ends, but a tree has {ends}"
    if upper.sum() < ends:
        names = data.names(np.flatnonzero(upper < 2))
        return f"the upper degrees of the nodes {names} leave {upper.sum()} edge ends, but a tree has {ends}"
    return None


def needs_search(data: TreeData, context: SearchContext) -> bool:
    """Settle the problems that are plainly impossible, or have fewer than three nodes."""
    if reason := obstacle(data):
        context.prove_infeasible(reason)
        return False
    if len(data.nodes) < 3:
        context.offer(data.all_edges.edges, data.all_edges.values.sum())
        context.raise_bound(context.upper)
        return False
    return True
