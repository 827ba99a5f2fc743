"""Builds trees within the degree bounds from edge priorities."""

import numpy as np

from fapcore.trees.forests import bounded_forest, exchange_edges, kruskal
from pyfap.base.numbers import Ints, Reals, State
from pyfap.engine.context import SearchContext
from pyfap.graphs.rounding import BoundRounding, common_step, total, variation
from pyfap.trees.bounds import degree_bounds, needs_search
from pyfap.trees.caterpillar import caterpillar
from pyfap.trees.model import Candidates, nearest_pairs
from pyfap.trees.task import TreeTask

MOST_STUBS = 300  # of which all pairs are tried: more join a forest better, in quadratic time
STUB_NEIGHBOURS = 10  # tried for each of more stubs than that: likewise, in linear time
MOST_CLIMBS = 10_000_000  # of edges, in improving a valid tree: more gain little on a large one
SLOW_SET_UP = 500  # nodes, above which a plain tree comes first, in case time runs out


class Builder:
    def __init__(self, candidates: Candidates, context: SearchContext) -> None:
        self.candidates, self.context, self.data = candidates, context, candidates.data
        self.size = candidates.size
        self.bounds = degree_bounds(self.data)
        if self.data.metric:
            step = int(self.data.integral)
        else:
            step = common_step(candidates.all_edges.values)
        varies_by, offset = variation(candidates.edges.values), candidates.shift * (self.size - 1)
        self.rounding = BoundRounding(context, candidates.costs, step, varies_by, offset)

    def offer(self, tree: State) -> None:
        lower, upper = self.bounds
        degrees = np.bincount(tree.ravel(), minlength=self.size)
        self.context.count(1)
        if (lower <= degrees).all() and (degrees <= upper).all():
            self.context.offer(tree, total(self.data.costs(*tree.T)))

    def _further_edges(self, forest: Ints) -> Ints:
        """In a complete graph, edges among nodes that can take one, those that must going first."""
        degrees = np.bincount(forest.ravel(), minlength=self.size)
        nodes = self.context.rng.permutation(np.flatnonzero(degrees < self.bounds[1]))
        component = kruskal(self.size, forest)[1][nodes]
        order = np.lexsort((degrees[nodes] >= self.bounds[0][nodes], component))
        rank = np.arange(len(nodes)) - np.searchsorted(component[order], component[order])
        stubs = nodes[order[rank < max(2, MOST_STUBS // (self.size - len(forest)))]]
        some = self.context.rng.permutation(stubs)[:MOST_STUBS]
        ends = some[np.column_stack(np.triu_indices(len(some), 1))]
        if len(stubs) > MOST_STUBS and self.data.in_space is not None:
            near = stubs[nearest_pairs(self.data.in_space[stubs], STUB_NEIGHBOURS)]
            return np.vstack((self._by_cost(near[near[:, 0] != near[:, 1]]), ends[-1:]))
        return self._by_cost(ends)

    def _by_cost(self, ends: Ints) -> Ints:
        return ends[np.argsort(self.data.costs(*ends.T), kind="stable")]

    def _complete(self, forest: Ints) -> Ints:
        stalled = False
        while len(forest) < self.size - 1 and self.data.is_complete and not self.context.stopped:
            further = self._further_edges(forest)
            if stalled:  # the near pairs all failed, so mix the ends
                further = np.column_stack(
                    (further[:, 0], self.context.rng.permutation(further[:, 1]))
                )
            ends = np.vstack((forest, further[further[:, 0] != further[:, 1]]))
            grown = ends[bounded_forest(ends, *self.bounds)]
            stalled = len(grown) == len(forest)
            forest = grown
        if len(forest) < self.size - 1 and self.candidates.listed and not self.context.stopped:
            ends = np.vstack((forest, self._by_cost(self.candidates.every)))
            forest = ends[bounded_forest(ends, *self.bounds)]
        # What still cannot be joined within the bounds is joined beyond them, for exchanges to mend.
        ends = np.vstack((forest, self.candidates.ends))
        return ends[kruskal(self.size, ends)[0]]

    def build(self, ends: Ints) -> None:
        """Take these edges in order as far as the bounds allow, finish the tree and improve it."""
        candidates = self.candidates
        tree = ends[bounded_forest(ends, *self.bounds)]
        order = np.arange(candidates.edges.size)
        if len(tree) < self.size - 1:
            # The edges between the parts go first, as only they can mend a join beyond the bounds.
            parts = kruskal(self.size, tree)[1][candidates.ends]
            order = np.argsort(parts[:, 0] == parts[:, 1], kind="stable")
            tree = self._complete(tree)
        self.offer(tree)
        if self.context.stopped:
            return
        pool = np.vstack((tree, candidates.ends[order]))
        costs = np.append(candidates.costs(*tree.T), candidates.edges.values[order])
        start = np.arange(len(tree))
        chosen = exchange_edges(
            pool, costs, start, *self.bounds, self.context.deadline, MOST_CLIMBS
        )
        self.offer(pool[chosen])

    def build_under(self, penalties: Reals, noise: float = 0) -> None:
        ends = self.candidates.ends
        costs = self.candidates.edges.values + penalties[ends].sum(axis=1)
        costs += noise * self.context.rng.random(len(costs))
        self.build(ends[np.argsort(costs, kind="stable")])


def open_builder(task: TreeTask, context: SearchContext) -> Builder | None:
    """Hands in a first tree. None if nothing is left to search."""
    data = task.data
    if not needs_search(data, context):
        return None
    if len(data.nodes) > SLOW_SET_UP and data.is_complete:
        tree = caterpillar(data)
        context.offer(tree, total(data.costs(*tree.T)))
        if context.stopped:
            return None
    builder = Builder(Candidates(data), context)
    builder.build_under(np.zeros(builder.size))
    return builder
