"""The default method for trees: Lagrangian ascent guides annealing and a proof."""

import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from fapcore.trees.lagrangian import DegreeAscent
from pyfap.base.numbers import Ints, Reals
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.engine.portfolio import Share, interleave, named
from pyfap.graphs.rounding import total
from pyfap.trees.bounds import needs_search
from pyfap.trees.caterpillar import caterpillar
from pyfap.trees.model import Candidates
from pyfap.trees.search.annealing import TreeAnnealer
from pyfap.trees.search.clusters import Clusters, cluster_weightings
from pyfap.trees.search.construction import Builder
from pyfap.trees.search.exact import MOST_EDGES, RESTART_GAP, TreeProof
from pyfap.trees.search.nearness import Nearness
from pyfap.trees.search.paths import PathImprover, suits_path_search
from pyfap.trees.task import TreeTask

SLOW_SET_UP = 500  # nodes, above which a plain tree comes first, in case time runs out

# The ascent. More of it gives a tighter bound and better penalties, but delays the proof.
MOST_ROUNDS = 20  # each on the candidates that the last one has added to
# Early rounds are short: while the candidates lack edges, a long ascent only runs astray.
FIRST_ROUND_STEPS, ROUND_GROWTH, MOST_ROUND_STEPS = 250, 1.3, 3000
EDGES_A_STEP = 200_000  # visited between two trees: fewer give more trees, and a slower ascent
FEWEST_STEPS, MOST_STEPS = 5, 40  # between two trees, whatever the size
MOST_BUILT_NODES = 800  # above it, a round builds one tree only, as each costs many steps
FIRST_STEP, LATER_STEP = 1.0, 0.2  # a round's first step length: a long one undoes earlier work
PLAIN_ROUNDS = 2  # before clusters step together, which runs far astray while edges are lacking
SETTLED_STEP = 0.01  # a shorter step ends the round
RESUMED_ROUND = 5  # where the ascent goes on between coolings: later rounds are longer
CLOSED_GAP = 0.99  # of a whole step in cost: a smaller gap ends the round
GAP_PARTS = 10  # a round must close one such part of the gap to earn another
LACKING_GAP_PARTS = 100  # likewise, if it found new candidates, of which ties give no end
GOAL_PARTS = 5  # without a tree, aim one such part above the bound: further is faster but rougher
LEAF_PENALTY = 2  # times the spread of costs, to start with: it keeps leaves from joining leaves
NEAREST = 5  # edges a node that join candidates found lacking: more save rounds, but slow each
PENALTY_ROUNDING = 1e-14  # relative, for each node: what the bound gives up to be safe

# Shares of time: proofs against annealing, then both together against path search.
# A wider gap makes a proof less likely and a better tree more so, and gives annealing more.
PROVING_SHARE, LEAST_ANNEALING_SHARE, MOST_ANNEALING_SHARE = 4, 0.5, 12
GAP_A_SHARE = 4  # times the usual nearness
RELAXATION_SHARE = 1.0


class _Relaxation:
    def __init__(self, builder: Builder) -> None:
        self.builder, self.candidates, self.context = builder, builder.candidates, builder.context
        self.penalties: Reals = np.zeros(builder.size)
        self.nearness: Nearness  # under the penalties of the best bound, once there is one
        self.rounding, self.bound = builder.rounding, -np.inf
        self.groupings: Iterator[Clusters | None] = iter(())  # one for each round
        self.scale = float(np.abs(self.candidates.edges.values).mean()) or 1.0

    def certify(self) -> bool:
        """Turn the penalties into a bound over all edges. True if that needs no new candidate."""
        builder, penalties = self.builder, self.penalties
        tree = self.candidates.spanning_tree(penalties, self.context.deadline)
        if not len(tree):
            return True
        lower, upper = builder.bounds
        excess = np.bincount(tree.ravel()) - np.where(penalties > 0, upper, lower)
        value = total(self.candidates.costs(*tree.T)) + math.fsum((penalties * excess).tolist())
        value -= PENALTY_ROUNDING * builder.size * np.abs(penalties).max()
        builder.offer(tree)
        if not penalties.any():  # no rounding went into this tree, however large its total
            cheapest = total(builder.data.costs(*tree.T))
            self.context.raise_bound(min(cheapest, self.context.upper))
        nearness = Nearness(builder, penalties, tree)
        if value > self.bound:
            self.bound, self.nearness = value, nearness
            self.rounding.claim(value)
        is_lacking = self.candidates.add(tree)
        if is_lacking and penalties.any() and not self.context.stopped:
            self.candidates.add(nearness.nearest(NEAREST))
        return not is_lacking

    def _goal(self, value: float) -> float:
        """Without a tree there may be none, so the goal stays within what a tree could cost."""
        if self.context.best:
            return self.rounding.upper
        most = self.builder.size * float(np.abs(self.candidates.edges.values).max()) + self.scale
        return min(value + abs(value) / GOAL_PARTS + self.scale, most)

    @property
    def gap(self) -> float:
        return self._goal(self.bound) - self.bound

    def _build(self, penalties: Reals) -> None:
        if not (self.context.best and suits_path_search(self.builder)):  # which finds better ones
            self.builder.build_under(penalties)

    def _groupings(self, cheapest: Ints) -> Iterator[Clusters | None]:
        """No one weighting suits all layouts, so they take turns with plain rounds."""
        yield from [None] * PLAIN_ROUNDS
        yield from cycle([*cluster_weightings(cheapest, self.candidates.costs(*cheapest.T)), None])

    def ascend(self, attempt: int) -> Search:
        candidates, context = self.candidates, self.context
        if context.best:
            candidates.add(context.best.state)
        bounds, step = self.builder.bounds, LATER_STEP if attempt else FIRST_STEP
        groups = next(self.groupings, None)
        ascent = DegreeAscent(
            candidates.ends, candidates.edges.values, *bounds, self.penalties, step, groups
        )
        steps = min(max(EDGES_A_STEP // candidates.edges.size, FEWEST_STEPS), MOST_STEPS)
        length = min(int(FIRST_ROUND_STEPS * ROUND_GROWTH**attempt), MOST_ROUND_STEPS)
        for _ in range(length // steps):
            ascent.run(steps, self._goal(max(ascent.value, self.bound)), context.deadline)
            self.penalties = ascent.penalties
            if self.builder.size <= MOST_BUILT_NODES:
                self._build(ascent.current)
            yield
            gap = self.rounding.upper - ascent.value
            if ascent.step < SETTLED_STEP or gap < CLOSED_GAP * self.rounding.step:
                break
        if self.builder.size > MOST_BUILT_NODES:
            self._build(self.penalties)

    def settle(self, first_attempt: int = 0) -> Search:
        for attempt in range(first_attempt, MOST_ROUNDS):
            yield from self.ascend(attempt)
            if self.context.stopped:
                return
            before, gap = self.bound, self.gap
            parts = GAP_PARTS if self.certify() else LACKING_GAP_PARTS
            # Only now, or the edges that the ascent lacked would pass for ones that it had.
            self.candidates.add_cheapest(self.penalties)
            is_early = parts == LACKING_GAP_PARTS and attempt < RESUMED_ROUND
            if self.bound - before <= gap / parts and not is_early:
                return
            yield

    def _adopt(self, penalties: Reals) -> None:
        """The LP's penalties are the best there are, however far the ascent was from them."""
        before, own = self.bound, self.penalties
        self.penalties = penalties
        self.certify()
        if self.bound == before:
            self.penalties = own

    def prove(self) -> Search:
        """A proof that gives out waits for a much smaller gap. One begun blind starts again."""
        while self.builder.data.edge_count <= MOST_EDGES:
            gap = self.rounding.upper - self.bound
            proof = TreeProof(self.builder, self.nearness, self.bound)
            yield from proof.tighten(self._adopt)
            for _ in proof.branch():
                yield
                if proof.is_rough and self.rounding.upper - self.bound < RESTART_GAP * gap:
                    break
            while not self.rounding.upper - self.bound < RESTART_GAP * gap:
                if not proof.is_rough:
                    return
                yield
            yield

    def anneal(self) -> Search:
        """The ascent goes on between coolings if it has a much better goal, or far to go."""
        annealer, gap = TreeAnnealer(self.builder), self.rounding.upper - self.bound
        while True:
            yield from annealer.cool(self.nearness, self.gap if self.context.best else 0)
            is_wide = self._annealing_share() == MOST_ANNEALING_SHARE
            if is_wide or self.rounding.upper - self.bound < RESTART_GAP * gap:
                yield from self.settle(RESUMED_ROUND)
                gap = self.rounding.upper - self.bound

    def _annealing_share(self) -> float:
        if self.context.best and suits_path_search(self.builder):
            return LEAST_ANNEALING_SHARE
        share = (self.rounding.upper - self.bound) / self.nearness.usual / GAP_A_SHARE
        return min(max(share, LEAST_ANNEALING_SHARE), MOST_ANNEALING_SHARE)

    def search(self) -> Search:
        self.certify()
        yield
        if self.bound == -np.inf:  # time ran out
            return
        self.groupings = self._groupings(self.nearness.tree)
        if (is_leaf := self.builder.bounds[1] == 1).any():
            spread = float(np.ptp(self.candidates.edges.values))
            self.penalties = np.where(is_leaf, LEAF_PENALTY * spread, 0.0)
            self.certify()
            yield
        yield from named("trees/ascent", self.context, self.settle())
        proving = PROVING_SHARE if self.context.index == 0 else 0
        yield from interleave(
            self.context,
            [
                (proving, named("trees/proof", self.context, self.prove())),
                (self._annealing_share, named("trees/annealing", self.context, self.anneal())),
            ],
        )


def search(task: TreeTask, context: SearchContext) -> Search:
    data = task.data
    if not needs_search(data, context):
        return
    if len(data.nodes) > SLOW_SET_UP and data.is_complete:
        tree = caterpillar(data)
        context.offer(tree, total(data.costs(*tree.T)))
        if context.stopped:
            return
    builder = Builder(Candidates(data), context)
    builder.build_under(np.zeros(builder.size))
    yield
    paths = PathImprover(builder)
    searches: list[tuple[Share, Search]] = [
        (RELAXATION_SHARE, _Relaxation(builder).search()),
        (paths.share, named("trees/paths", context, paths.search())),
    ]
    yield from interleave(context, searches)
