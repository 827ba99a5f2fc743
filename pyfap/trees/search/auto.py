"""The default method for trees: Lagrangian ascent guides construction, then a proof is tried."""

import math
from itertools import repeat

import numpy as np

from fapcore.lagrangian import DegreeAscent
from pyfap.base.numbers import Array
from pyfap.engine.method import Search
from pyfap.engine.portfolio import interleave
from pyfap.engine.worker import Worker
from pyfap.graphs.gauge import total
from pyfap.trees.bounds import needs_search
from pyfap.trees.model import Candidates
from pyfap.trees.search.caterpillar import caterpillar
from pyfap.trees.search.construction import Builder
from pyfap.trees.search.exact import MOST_COLUMNS, MOST_EDGES, TreeProgram
from pyfap.trees.task import TreeTask

EDGES_A_STEP = 200_000  # in ascent steps
SETTLED_STEP = 0.01
SLOW_SET_UP = 500  # nodes, above which a plain tree comes first
MOST_ROUNDS = 12  # of ascent, each on the candidates that the last one has added to


class _Relaxation:
    def __init__(self, builder: Builder) -> None:
        self.builder, self.candidates, self.worker = builder, builder.candidates, builder.worker
        self.penalties = self.best_penalties = np.zeros(builder.size)
        self.gauge, self.bound = builder.gauge, -np.inf
        self.scale = float(np.abs(self.candidates.edges.values).mean()) or 1.0

    def certify(self) -> bool:
        """Turn the penalties into a bound over all edges. True if that needs no new candidate."""
        builder, penalties = self.builder, self.penalties
        tree = self.candidates.spanning_tree(penalties, self.worker.deadline)
        if not len(tree):
            return True
        degrees = np.bincount(tree.ravel()) - np.where(penalties > 0, *builder.bounds[::-1])
        value = total(self.candidates.costs(*tree.T)) + math.fsum((penalties * degrees).tolist())
        value -= 1e-14 * builder.size * np.abs(penalties).max()
        builder.offer(tree)
        if not penalties.any():  # no rounding went into this tree, however large its total
            cheapest = total(builder.data.costs(*tree.T))
            self.worker.raise_bound(min(cheapest, self.worker.upper))
        if value > self.bound:
            self.bound, self.best_penalties = value, penalties
            self.gauge.claim(value)
        return not self.candidates.add(tree)

    def _goal(self, value: float) -> float:
        """Without a tree there may be none, so the goal stays within what a tree could cost."""
        if self.worker.best:
            return self.gauge.upper
        most = self.builder.size * float(np.abs(self.candidates.edges.values).max()) + self.scale
        return min(value + abs(value) / 5 + self.scale, most)

    def ascend(self, step: float) -> Search:
        candidates, worker = self.candidates, self.worker
        if worker.best:
            candidates.add(worker.best.state)
        bounds = self.builder.bounds
        ascent = DegreeAscent(
            candidates.ends, candidates.edges.values, *bounds, self.penalties, step
        )
        steps = min(max(EDGES_A_STEP // candidates.edges.size, 5), 40)
        for _ in range(3000 // steps):
            ascent.run(steps, self._goal(max(ascent.value, self.bound)), worker.deadline)
            self.penalties = ascent.penalties
            self.builder.build_under(ascent.current)
            yield
            if (
                ascent.step < SETTLED_STEP
                or self.gauge.upper - ascent.value < 0.99 * self.gauge.step
            ):
                return

    def settle(self) -> Search:
        self.certify()
        yield
        for attempt in range(MOST_ROUNDS):
            yield from self.ascend(0.2 if attempt else 1.0)
            self.candidates.add_cheapest(self.penalties)
            if self.worker.stopped:
                return
            before, gap = self.bound, self.gauge.upper - self.bound
            if self.certify() and self.bound - before <= gap / 10:
                return
            yield

    def vary(self) -> Search:
        """Trees under shaken costs."""
        rng = self.worker.rng
        while True:
            for _ in range(1 + 3000 // self.builder.size // 3):
                if self.worker.stopped:
                    break
                shaken: Array = self.best_penalties * rng.uniform(0.9, 1.1, self.builder.size)
                self.builder.build_under(shaken, self.scale * 10 ** rng.uniform(-4, -0.3))
            yield

    def prove(self) -> Search:
        """Start again whenever a better tree rules out many more edges."""
        while self.builder.data.edge_count <= MOST_EDGES:
            gap = self.gauge.upper - self.bound
            program = TreeProgram(self.builder, self.best_penalties, self.bound)
            # A program that is too large waits for a better tree.
            for _ in program.search() if program.edges.size <= MOST_COLUMNS else repeat(None):
                yield
                if (
                    self.gauge.upper - self.bound < gap / 2
                    and program.edges.size > 5 * self.builder.size
                ):
                    break
            else:
                return

    def search(self) -> Search:
        yield from self.settle()
        proving = 4 if self.worker.index == 0 else 0
        yield from interleave(self.worker, [(proving, self.prove()), (0.5, self.vary())])


def search(task: TreeTask, worker: Worker) -> Search:
    data = task.data
    if not needs_search(data, worker):
        return
    if len(data.nodes) > SLOW_SET_UP and data.is_complete:
        tree = caterpillar(data)
        worker.offer(tree, total(data.costs(*tree.T)))
        if worker.stopped:
            return
    builder = Builder(Candidates(data), worker)
    builder.build_under(np.zeros(builder.size))
    yield
    large = builder.size > 2000
    searches = [
        (1.0, _Relaxation(builder).search()),
        (3 if large else 0.3, builder.improve_paths()),
    ]
    yield from interleave(worker, searches)
