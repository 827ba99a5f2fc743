"""The Lagrangian ascent for trees, and the annealing and the proof that it guides."""

import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from fapcore.trees.lagrangian import DegreeAscent
from pyfap.base.numbers import Ints, Reals
from pyfap.engine.work import STEP, Steps, Working
from pyfap.graphs.rounding import total
from pyfap.trees.search.annealing import TreeAnnealer
from pyfap.trees.search.clusters import Clusters, cluster_weightings
from pyfap.trees.search.construction import Builder
from pyfap.trees.search.exact import MOST_EDGES, RESTART_GAP, TreeProof
from pyfap.trees.search.nearness import Nearness
from pyfap.trees.search.paths import suits_path_search

# The ascent. More of it gives a tighter bound and better penalties, but delays the proof.
MOST_ROUNDS = 20  # each on the candidates that the last one has added to
# Early rounds are short: while the candidates lack edges, a long ascent only runs astray.
FIRST_ROUND_STEPS, ROUND_GROWTH = 300, 1.2
FIRST_ROUND_EDGES, LEAST_STEPS = 12_000_000, 20  # shorten them further, for an early good tree
MOST_STEPS = 40  # between two trees: fewer give more trees, and a slower ascent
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

WORK_AN_EDGE = 50  # of the candidates, in one step
WORK_A_TREE = 300  # likewise, in building or certifying a tree

# A wider gap makes a proof less likely and a better tree more so, and gives annealing more time.
GAP_A_PROSPECT = 4  # times the usual nearness
PROSPECT_RANGE = (0.5, 12)


class Relaxation:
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

    @property
    def _builds(self) -> bool:
        """Path search finds better paths."""
        return not (self.context.best and suits_path_search(self.builder))

    @property
    def _certifying(self) -> float:
        """Its work."""
        return WORK_A_TREE * self.candidates.edges.size + min(self.builder.size**2, 100 * STEP)

    def _groupings(self, cheapest: Ints) -> Iterator[Clusters | None]:
        """No one weighting suits all layouts, so they take turns with plain rounds."""
        yield from [None] * PLAIN_ROUNDS
        yield from cycle([*cluster_weightings(cheapest, self.candidates.costs(*cheapest.T)), None])

    def ascend(self, attempt: int) -> Steps:
        candidates, context = self.candidates, self.context
        if context.best:
            candidates.add(context.best.state)
        bounds, step = self.builder.bounds, LATER_STEP if attempt else FIRST_STEP
        groups = next(self.groupings, None)
        ascent = DegreeAscent(
            candidates.ends, candidates.edges.values, *bounds, self.penalties, step, groups
        )
        steps = min(1 + STEP // (WORK_AN_EDGE * candidates.edges.size), MOST_STEPS)
        first = min(FIRST_ROUND_STEPS, max(FIRST_ROUND_EDGES // candidates.edges.size, LEAST_STEPS))
        length = int(first * ROUND_GROWTH**attempt)
        for _ in range(length // steps):
            ascent.run(steps, self._goal(max(ascent.value, self.bound)), context.deadline)
            self.penalties = ascent.penalties
            if builds := self._builds and self.builder.size <= MOST_BUILT_NODES:
                self.builder.build_under(ascent.current)
            yield candidates.edges.size * (WORK_AN_EDGE * steps + WORK_A_TREE * builds)
            gap = self.rounding.upper - ascent.value
            if ascent.step < SETTLED_STEP or gap < CLOSED_GAP * self.rounding.step:
                break
        if self._builds and self.builder.size > MOST_BUILT_NODES:
            self.builder.build_under(self.penalties)

    def settle(self, first_attempt: int = 0) -> Steps:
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
            yield self._certifying

    def _adopt(self, penalties: Reals) -> None:
        """The LP's penalties are the best there are, however far the ascent was from them."""
        before, own = self.bound, self.penalties
        self.penalties = penalties
        self.certify()
        if self.bound == before:
            self.penalties = own

    def prove(self) -> Steps:
        """A proof that gives out waits for a much smaller gap. One begun blind starts again."""
        while self.builder.data.edge_count <= MOST_EDGES:
            gap = self.rounding.upper - self.bound
            proof = TreeProof(self.builder, self.nearness, self.bound)
            yield from proof.tighten(self._adopt)
            for work in proof.branch():
                yield work
                if proof.is_rough and self.rounding.upper - self.bound < RESTART_GAP * gap:
                    break
            while not self.rounding.upper - self.bound < RESTART_GAP * gap:
                if not proof.is_rough:
                    return
                yield STEP
            yield STEP

    def anneal(self) -> Steps:
        """The ascent goes on between coolings if it has a much better goal, or far to go."""
        annealer, gap = TreeAnnealer(self.builder), self.rounding.upper - self.bound
        while True:
            yield from annealer.cool(self.nearness, self.gap if self.context.best else 0)
            is_wide = self.annealing_prospect() == PROSPECT_RANGE[1]
            if is_wide or self.rounding.upper - self.bound < RESTART_GAP * gap:
                yield from self.settle(RESUMED_ROUND)
                gap = self.rounding.upper - self.bound

    def annealing_prospect(self) -> float:
        least, most = PROSPECT_RANGE
        prospect = (self.rounding.upper - self.bound) / self.nearness.usual / GAP_A_PROSPECT
        return min(max(prospect, least), most) if self._builds else least

    def open(self) -> Working["Relaxation | None"]:
        """The first ascent. None if time ran out."""
        self.certify()
        yield self._certifying
        if self.bound == -np.inf:
            return None
        self.groupings = self._groupings(self.nearness.tree)
        if (is_leaf := self.builder.bounds[1] == 1).any():
            spread = float(np.ptp(self.builder.candidates.edges.values))
            self.penalties = np.where(is_leaf, LEAF_PENALTY * spread, 0.0)
            self.certify()
            yield self._certifying
        yield from self.settle()
        return self
