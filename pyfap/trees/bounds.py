"""The degree bounds that matter, and the reasons why no tree can meet them."""

import numpy as np

from fapcore.forests import kruskal
from pyfap.engine.numbers import Array
from pyfap.engine.worker import Worker
from pyfap.trees.problem import TreeProblem


def degree_bounds(problem: TreeProblem) -> tuple[Array, Array]:
    """Tightened by what any spanning tree has."""
    size = len(problem.nodes)
    edges = (
        np.full(size, size - 1)
        if problem.metric
        else np.bincount(problem._given.edges.ravel(), minlength=size)
    )
    return np.maximum(problem.min_degree, int(size > 1)), np.minimum(problem.max_degree, edges)


def _obstacle(problem: TreeProblem) -> str | None:
    size, (lower, upper) = len(problem.nodes), degree_bounds(problem)
    if not problem._is_complete:
        edges = problem._given.edges
        component = kruskal(size, edges)[1]
        if (apart := np.flatnonzero(component != np.bincount(component).argmax())).size:
            return f"the nodes {problem._names(apart)} have no path to the others"
        # A node with one edge needs it, and its neighbour needs one more to reach the rest.
        hanging = np.bincount(edges.ravel())[edges[:, ::-1]] == 1
        forced = np.bincount(edges[hanging], minlength=size)
        lower = np.maximum(lower, forced + (forced < size - 1))
    if (stuck := np.flatnonzero(lower > upper)).size:
        return f"the nodes {problem._names(stuck)} need more edges than they may or can have"
    ends = 2 * max(size - 1, 0)
    if lower.sum() > ends:
        names = problem._names(np.flatnonzero(lower > 1))
        return f"the lower degrees of the nodes {names} make {lower.sum()} edge ends, but a tree has {ends}"
    if upper.sum() < ends:
        names = problem._names(np.flatnonzero(upper < 2))
        return f"the upper degrees of the nodes {names} leave {upper.sum()} edge ends, but a tree has {ends}"
    return None


def needs_search(problem: TreeProblem, worker: Worker) -> bool:
    """Settle the problems that are plainly impossible, or have fewer than three nodes."""
    if reason := _obstacle(problem):
        worker.prove_infeasible(reason)
    elif len(problem.nodes) < 3:
        worker.offer(problem._all_edges.edges, problem._all_edges.values.sum())
        worker.raise_bound(worker.upper)
    return not reason and len(problem.nodes) >= 3
