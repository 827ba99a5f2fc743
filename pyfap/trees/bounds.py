"""The degree bounds that matter, and the reasons why no tree can meet them."""

import numpy as np

from fapcore.forests import kruskal
from pyfap.base.numbers import Array
from pyfap.engine.worker import Worker
from pyfap.trees.data import TreeData


def degree_bounds(data: TreeData) -> tuple[Array, Array]:
    """Tightened by what any spanning tree has."""
    size = len(data.nodes)
    edges = (
        np.full(size, size - 1)
        if data.metric
        else np.bincount(data.given.edges.ravel(), minlength=size)
    )
    return np.maximum(data.min_degree, int(size > 1)), np.minimum(data.max_degree, edges)


def _obstacle(data: TreeData) -> str | None:
    size, (lower, upper) = len(data.nodes), degree_bounds(data)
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


def needs_search(data: TreeData, worker: Worker) -> bool:
    """Settle the problems that are plainly impossible, or have fewer than three nodes."""
    if reason := _obstacle(data):
        worker.prove_infeasible(reason)
    elif len(data.nodes) < 3:
        worker.offer(data.all_edges.edges, data.all_edges.values.sum())
        worker.raise_bound(worker.upper)
    return not reason and len(data.nodes) >= 3
