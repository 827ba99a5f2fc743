"""Proofs of the largest clique of a dense graph, in the order of nodes that suits it."""

from collections.abc import Iterator
from itertools import count, repeat

import numpy as np

from fapcore.base.deadline import Deadline
from fapcore.cliques._dense_clique import MOST_NODES, DenseCliqueSearch
from fapcore.cliques.clique import CliqueSearch, smallest_last
from pyfap.base.numbers import Array
from pyfap.cliques.graph import CliqueGraph, density_of, missing_edges
from pyfap.engine.work import STEP

LEAST_DENSITY = 0.15  # below it, the plain search ends too soon to repay a matrix of all nodes
REDUCTION_DEGREE = 10  # missing edges a node, up to which vertex cover reductions repay their cost
COLOURING_DENSITY = 0.6  # below it, largest independent sets are as hard to find as the clique
MOST_COLOURED_PAIRS = 300_000  # missing edges: with more, one colour class makes too long a step
SLICES_BEFORE_COLOURING = 10  # more spares easy graphs the colouring, fewer helps those it suits
PAIR_WORK = 100  # what it takes to set up that search, for each missing edge
COLOURING_LEAD = 2  # its order leads if it divides the gap to the bound by this: more is warier


def suits_dense_proof(graph: CliqueGraph) -> bool:
    is_unweighted = bool((graph.weights == 1).all())
    return is_unweighted and graph.nodes <= MOST_NODES and graph.density >= LEAST_DENSITY


def colour_classes(order: Array, edges: Array) -> Iterator[tuple[Array, int]]:
    """Independent sets, each the largest found among the nodes left, and the work it took."""
    pairs = missing_edges(len(order), np.argsort(order, kind="stable")[edges])
    left = order
    while len(left):
        search = CliqueSearch(len(left), pairs)
        work = PAIR_WORK * (len(pairs) + len(left))
        if not search.run(STEP):
            work += STEP
        yield left[search.clique], work
        stays = np.ones(len(left), bool)
        stays[search.clique] = False
        left, pairs = left[stays], (np.cumsum(stays) - 1)[pairs[stays[pairs].all(axis=1)]]


class DenseProof:
    """Searches in smallest-last order, and class by class of a colouring if that takes long.

    Either order can be quicker by orders of magnitude, so the less likely one keeps a share that
    fades. `holder` has the best clique: it is read before each slice and is offered every gain.
    """

    def __init__(self, nodes: int, edges: Array, holder: CliqueSearch) -> None:
        self.bound = holder.bound
        self._nodes, self._edges, self._holder = nodes, edges, holder
        self._searches: list[DenseCliqueSearch] = []  # the leader comes first
        self._work = 0  # of the current slice
        self._turns = self._take_turns()

    @property
    def branches(self) -> int:
        return sum(search.branches for search in self._searches)

    @property
    def roots_opened(self) -> int:
        return self._searches[0].roots_opened if self._searches else 0

    def run(self, work: int, deadline: Deadline) -> None:
        self._work = work
        search = next(self._turns)
        if search is None:
            return
        if self._holder.weight > search.size:
            search.offer(self._holder.clique)
        if search.run(work, deadline):
            self.bound = search.size
        if search.size > self._holder.weight:
            self._holder.offer(search.clique)

    def _add_search(self, order: Array) -> DenseCliqueSearch:
        missing = self._nodes * (1 - density_of(self._nodes, self._edges))
        search = DenseCliqueSearch(self._nodes, self._edges, order, missing <= REDUCTION_DEGREE)
        self._searches.append(search)
        return search

    def _take_turns(self) -> Iterator[DenseCliqueSearch | None]:
        """The search that gets each slice, or None for a slice that went into the colouring."""
        order = smallest_last(self._nodes, self._edges)
        first = self._add_search(order)
        for _ in range(SLICES_BEFORE_COLOURING):
            yield first
        missing = self._nodes**2 // 2 - len(self._edges)
        if (
            density_of(self._nodes, self._edges) >= COLOURING_DENSITY
            and missing <= MOST_COLOURED_PAIRS
        ):
            yield from self._add_colour_order(order)
        for lead in count(1, 2):
            yield self._searches[-1]
            yield from repeat(self._searches[0], lead)

    def _add_colour_order(self, order: Array) -> Iterator[None]:
        classes, work = [], 0
        for members, cost in colour_classes(order, self._edges):
            classes.append(members)
            work += cost
            while work >= self._work:
                work -= self._work
                yield None
        self._add_search(np.concatenate(classes))
        best = self._holder.weight
        if COLOURING_LEAD * (len(classes) - best) <= self.bound - best:
            self._searches.reverse()
        self.bound = min(self.bound, len(classes))
