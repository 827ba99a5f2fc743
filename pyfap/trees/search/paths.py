"""Improves trees of degree at most 2."""

import numpy as np

from fapcore.paths import PathSearch
from pyfap.base.numbers import Ints, State
from pyfap.engine.method import Search
from pyfap.trees.model import MOST_MATRIX_NODES
from pyfap.trees.search.construction import Builder

PATH_NEIGHBOURS = 10  # that a path's moves try: more find more moves, but slow each kick
FEWEST_PATH_NODES = 8  # a shorter path leaves no room for kicks
KICKS_A_STEP = 1500  # more save on switching, but keep the other searches waiting
STEPS_A_RUN = 20  # fewer take up the best tree and new candidates sooner, for more set-ups


def _path_order(builder: Builder, tree: State) -> Ints:
    others = np.bincount(tree.ravel(), tree[:, ::-1].ravel(), builder.size).astype(int).tolist()
    order = [0, int(np.bincount(tree.ravel()).argmin())]
    while len(order) <= builder.size:
        order.append(others[order[-1]] - order[-2])
    return np.array(order[1:])


def _neighbours(builder: Builder) -> Ints:
    """Each node's nearest candidates, with its last one repeated to fill the row."""
    tails, heads = builder.candidates.ends.ravel(), builder.candidates.ends[:, ::-1].ravel()
    order = np.lexsort((builder.candidates.edges.values.repeat(2), tails))
    counts = np.bincount(tails)
    ranks = np.minimum(np.arange(PATH_NEIGHBOURS), counts[:, None] - 1)
    return heads[order[(np.cumsum(counts) - counts)[:, None] + ranks]]


def improve_paths(builder: Builder) -> Search:
    """For upper bounds of 2."""
    worker = builder.worker
    lower, upper = builder.bounds
    has_distances = builder.data.metric or builder.size <= MOST_MATRIX_NODES
    if upper.max() > 2 or builder.size < FEWEST_PATH_NODES or not has_distances:
        return
    while True:
        if worker.best:
            start = _path_order(builder, worker.best.state)
        else:
            start = worker.rng.permutation(builder.size)
        # Dearer than any path: it keeps inner nodes off the ends, and draws leaves to them.
        far = (4.0 * builder.size + 1) * (np.abs(builder.candidates.edges.values).max() or 1)
        end_costs = np.where(lower == 2, far, 0.0) - np.where(upper == 1, far, 0.0)
        search = PathSearch(
            builder.candidates.distances, _neighbours(builder), end_costs, start, worker.seed()
        )
        for _ in range(STEPS_A_RUN):
            search.run(KICKS_A_STEP, worker.deadline)
            order = search.order
            builder.offer(np.column_stack((order[1:], order[:-1])))
            yield
