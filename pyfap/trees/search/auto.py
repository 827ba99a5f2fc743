"""The default method for trees: Lagrangian ascent guides construction, then a proof is tried."""

import math
from itertools import repeat

import numpy as np

from fapcore.lagrangian import DegreeAscent
from pyfap.base.numbers import Reals
from pyfap.engine.method import Search
from pyfap.engine.portfolio import interleave
from pyfap.engine.worker import Worker
from pyfap.graphs.gauge import total
from pyfap.trees.bounds import needs_search
from pyfap.trees.caterpillar import caterpillar
from pyfap.trees.model import Candidates
from pyfap.trees.search.construction import Builder
from pyfap.trees.search.exact import MOST_COLUMNS, MOST_EDGES, TreeProgram
from pyfap.trees.search.paths import improve_paths
from pyfap.trees.task import TreeTask

SLOW_SET_UP = 500  # nodes, above which a plain tree comes first, in case time runs out

# The ascent. More of it gives a tighter bound and better penalties, but delays the proof.
MOST_ROUNDS = 12  # each on the candidates that the last one has added to
STEPS_A_ROUND = 3000
EDGES_A_STEP = 200_000  # visited between two trees: fewer give more trees, and a slower ascent
FEWEST_STEPS, MOST_STEPS = 5, 40  # between two trees, whatever the size
FIRST_STEP, LATER_STEP = 1.0, 0.2  # a round's first step length: a long one undoes earlier work
SETTLED_STEP = 0.01  # a shorter step ends the round
CLOSED_GAP = 0.99  # of a whole step in cost: a smaller gap ends the round
GAP_PARTS = 10  # a round must close one such part of the gap to earn another
GOAL_PARTS = 5  # without a tree, aim one such part above the bound: further is faster but rougher
PENALTY_ROUNDING = 1e-14  # relative, for each node: what the bound gives up to be safe

# Shaken trees. More shaking finds other trees, but worse ones on average.
SHAKEN_NODES_A_STEP = 1000  # more save on switching, but keep the other searches waiting
PENALTY_FACTORS = (0.9, 1.1)
NOISE_EXPONENTS = (-4, -0.3)  # powers of ten, times the mean cost

# A proof starts again, and loses its work, only if a much smaller program is likely.
RESTART_GAP = 0.5  # of the gap that it began with
RESTART_EDGES_A_NODE = 5

# Shares of time: proofs against shaken trees, then both together against path search.
PROVING_SHARE, SHAKING_SHARE = 4, 0.5
RELAXATION_SHARE, PATH_SHARE, LARGE_PATH_SHARE = 1.0, 0.3, 3
LARGE = 2000  # nodes, above which a proof is unlikely and paths get the larger share


class _Relaxation:
    def __init__(self, builder: Builder) -> None:
        self.builder, self.candidates, self.worker = builder, builder.candidates, builder.worker
        self.penalties: Reals = np.zeros(builder.size)
        self.best_penalties: Reals = self.penalties
        self.gauge, self.bound = builder.gauge, -np.inf
        self.scale = float(np.abs(self.candidates.edges.values).mean()) or 1.0

    def certify(self) -> bool:
        """Turn the penalties into a bound over all edges. True if that needs no new candidate."""
        builder, penalties = self.builder, self.penalties
        tree = self.candidates.spanning_tree(penalties, self.worker.deadline)
        if not len(tree):
            return True
        lower, upper = builder.bounds
        excess = np.bincount(tree.ravel()) - np.where(penalties > 0, upper, lower)
        value = total(self.candidates.costs(*tree.T)) + math.fsum((penalties * excess).tolist())
        value -= PENALTY_ROUNDING * builder.size * np.abs(penalties).max()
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
        return min(value + abs(value) / GOAL_PARTS + self.scale, most)

    def ascend(self, step: float) -> Search:
        candidates, worker = self.candidates, self.worker
        if worker.best:
            candidates.add(worker.best.state)
        bounds = self.builder.bounds
        ascent = DegreeAscent(
            candidates.ends, candidates.edges.values, *bounds, self.penalties, step
        )
        steps = min(max(EDGES_A_STEP // candidates.edges.size, FEWEST_STEPS), MOST_STEPS)
        for _ in range(STEPS_A_ROUND // steps):
            ascent.run(steps, self._goal(max(ascent.value, self.bound)), worker.deadline)
            self.penalties = ascent.penalties
            self.builder.build_under(ascent.current)
            yield
            gap = self.gauge.upper - ascent.value
            if ascent.step < SETTLED_STEP or gap < CLOSED_GAP * self.gauge.step:
                return

    def settle(self) -> Search:
        self.certify()
        yield
        for attempt in range(MOST_ROUNDS):
            yield from self.ascend(LATER_STEP if attempt else FIRST_STEP)
            self.candidates.add_cheapest(self.penalties)
            if self.worker.stopped:
                return
            before, gap = self.bound, self.gauge.upper - self.bound
            if self.certify() and self.bound - before <= gap / GAP_PARTS:
                return
            yield

    def vary(self) -> Search:
        """Trees under shaken costs."""
        rng = self.worker.rng
        while True:
            for _ in range(1 + SHAKEN_NODES_A_STEP // self.builder.size):
                if self.worker.stopped:
                    break
                shaken = self.best_penalties * rng.uniform(*PENALTY_FACTORS, self.builder.size)
                self.builder.build_under(shaken, self.scale * 10 ** rng.uniform(*NOISE_EXPONENTS))
            yield

    def prove(self) -> Search:
        """Start again whenever a better tree rules out many more edges."""
        while self.builder.data.edge_count <= MOST_EDGES:
            gap = self.gauge.upper - self.bound
            program = TreeProgram(self.builder, self.best_penalties, self.bound)
            can_shrink = program.edges.size > RESTART_EDGES_A_NODE * self.builder.size
            # A program that is too large waits for a better tree.
            steps = program.search() if program.edges.size <= MOST_COLUMNS else repeat(None)
            for _ in steps:
                yield
                if can_shrink and self.gauge.upper - self.bound < RESTART_GAP * gap:
                    break
            else:
                return

    def search(self) -> Search:
        yield from self.settle()
        proving = PROVING_SHARE if self.worker.index == 0 else 0
        yield from interleave(self.worker, [(proving, self.prove()), (SHAKING_SHARE, self.vary())])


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
    path_share = LARGE_PATH_SHARE if builder.size > LARGE else PATH_SHARE
    searches = [
        (RELAXATION_SHARE, _Relaxation(builder).search()),
        (path_share, improve_paths(builder)),
    ]
    yield from interleave(worker, searches)
