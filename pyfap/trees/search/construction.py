"""Builds trees within the degree bounds from edge priorities, and improves paths."""

import numpy as np

from fapcore.forests import bounded_forest, exchange_edges, kruskal
from fapcore.paths import PathSearch
from pyfap.base.numbers import Array
from pyfap.engine.method import Search
from pyfap.engine.worker import Worker
from pyfap.graphs.gauge import Gauge, common_step, total, variation
from pyfap.trees.bounds import degree_bounds
from pyfap.trees.model import MOST_MATRIX_NODES, Candidates, nearest_pairs

MOST_STUBS = 300  # of which all pairs are tried
KICKS_A_STEP = 1500


class Builder:
    def __init__(self, candidates: Candidates, worker: Worker) -> None:
        self.candidates, self.worker, self.data = candidates, worker, candidates.data
        self.size = candidates.size
        self.bounds = degree_bounds(self.data)
        if self.data.metric:
            step = int(self.data.integral)
        else:
            step = common_step(candidates.all_edges.values)
        varies_by, offset = variation(candidates.edges.values), candidates.shift * (self.size - 1)
        self.gauge = Gauge(worker, candidates.costs, step, varies_by, offset)

    def offer(self, tree: Array) -> None:
        degrees, costs = (
            np.bincount(tree.ravel(), minlength=self.size),
            self.data.costs(*tree.T),
        )
        self.worker.count(1)
        if (self.bounds[0] <= degrees).all() and (degrees <= self.bounds[1]).all():
            self.worker.offer(tree, total(costs))

    def _further_edges(self, forest: Array) -> Array:
        """In a complete graph, edges among nodes that can take one, those that must going first."""
        degrees = np.bincount(forest.ravel(), minlength=self.size)
        nodes = self.worker.rng.permutation(np.flatnonzero(degrees < self.bounds[1]))
        component = kruskal(self.size, forest)[1][nodes]
        order = np.lexsort((degrees[nodes] >= self.bounds[0][nodes], component))
        rank = np.arange(len(nodes)) - np.searchsorted(component[order], component[order])
        stubs = nodes[order[rank < max(2, MOST_STUBS // (self.size - len(forest)))]]
        some = self.worker.rng.permutation(stubs)[:MOST_STUBS]
        ends = some[np.column_stack(np.triu_indices(len(some), 1))]
        if len(stubs) > MOST_STUBS and self.data.coordinates is not None:
            near = stubs[nearest_pairs(self.data.coordinates[stubs], 10)]
            return np.vstack((self._by_cost(near[near[:, 0] != near[:, 1]]), ends[-1:]))
        return self._by_cost(ends)

    def _by_cost(self, ends: Array) -> Array:
        return ends[np.argsort(self.data.costs(*ends.T), kind="stable")]

    def _complete(self, forest: Array) -> Array:
        stalled = False
        while len(forest) < self.size - 1 and self.data.is_complete and not self.worker.stopped:
            further = self._further_edges(forest)
            if stalled:  # the near pairs all failed, so mix the ends
                further = np.column_stack(
                    (further[:, 0], self.worker.rng.permutation(further[:, 1]))
                )
            ends = np.vstack((forest, further[further[:, 0] != further[:, 1]]))
            grown = ends[bounded_forest(ends, *self.bounds)]
            forest, stalled = grown, len(grown) == len(forest)
        if len(forest) < self.size - 1 and self.candidates.listed and not self.worker.stopped:
            ends = np.vstack((forest, self._by_cost(self.candidates.every)))
            forest = ends[bounded_forest(ends, *self.bounds)]
        # What still cannot be joined within the bounds is joined beyond them, for exchanges to mend.
        ends = np.vstack((forest, self.candidates.ends))
        return ends[kruskal(self.size, ends)[0]]

    def build(self, ends: Array) -> None:
        """Take these edges in order as far as the bounds allow, finish the tree and improve it."""
        candidates = self.candidates
        tree = ends[bounded_forest(ends, *self.bounds)]
        if len(tree) < self.size - 1:
            tree = self._complete(tree)
        self.offer(tree)
        if self.worker.stopped:
            return
        pool = np.vstack((tree, candidates.ends))
        costs = np.append(candidates.costs(*tree.T), candidates.edges.values)
        self.offer(
            pool[
                exchange_edges(
                    pool, costs, np.arange(len(tree)), *self.bounds, self.worker.deadline
                )
            ]
        )

    def build_under(self, penalties: Array, noise: float = 0) -> None:
        ends = self.candidates.ends
        costs = self.candidates.edges.values + penalties[ends].sum(axis=1)
        costs += noise * self.worker.rng.random(len(costs))
        self.build(ends[np.argsort(costs, kind="stable")])

    def _path_order(self, tree: Array) -> Array:
        others = np.bincount(tree.ravel(), tree[:, ::-1].ravel(), self.size).astype(int).tolist()
        order = [0, int(np.bincount(tree.ravel()).argmin())]
        while len(order) <= self.size:
            order.append(others[order[-1]] - order[-2])
        return np.array(order[1:])

    def _neighbours(self) -> Array:
        """Each node's nearest candidates, with its last one repeated to fill the row."""
        tails, heads = self.candidates.ends.ravel(), self.candidates.ends[:, ::-1].ravel()
        order = np.lexsort((self.candidates.edges.values.repeat(2), tails))
        counts = np.bincount(tails)
        ranks = np.minimum(np.arange(10), counts[:, None] - 1)
        return heads[order[(np.cumsum(counts) - counts)[:, None] + ranks]]

    def improve_paths(self) -> Search:
        """For upper bounds of 2."""
        data, worker, (lower, upper) = self.data, self.worker, self.bounds
        if upper.max() > 2 or self.size < 8 or not (data.metric or self.size <= MOST_MATRIX_NODES):
            return
        while True:
            start = (
                self._path_order(worker.best.state)
                if worker.best
                else worker.rng.permutation(self.size)
            )
            far = (4.0 * self.size + 1) * (np.abs(self.candidates.edges.values).max() or 1)
            ends = far * ((lower == 2) * 1.0 - (upper == 1))
            search = PathSearch(
                self.candidates.distances, self._neighbours(), ends, start, worker.seed()
            )
            for _ in range(20):
                search.run(KICKS_A_STEP, worker.deadline)
                order = search.order
                self.offer(np.column_stack((order[1:], order[:-1])))
                yield
