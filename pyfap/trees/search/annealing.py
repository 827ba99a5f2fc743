"""Ever longer coolings of a tree by ejection chains, on the edges nearest to the Lagrangian tree."""

import numpy as np

from fapcore.trees._tree_annealing import TreeAnnealing
from pyfap.base.numbers import Ints
from pyfap.engine.cooling import Schedule, coolings
from pyfap.engine.work import STEP, Steps
from pyfap.trees.search.construction import Builder
from pyfap.trees.search.nearness import Nearness

WORK_A_MOVE = 60
FIRST_MOVES, MOST_MOVES = 500, 128_000  # a node, in one cooling: longer is better, but comes later
NEIGHBOURS = (6, 10)  # a node, drawn for each cooling: more miss fewer edges, but waste moves
HOT, COLD = 1.7, 0.4  # times the usual nearness: hotter forgets more, and colder only freezes
GAP_HOT, GAP_COLD = 1.0, 0.05  # times the gap a node, if that is hotter: as ties and clusters need

# What a move adds to a stray's toll, in temperatures. More frees chains sooner, but stirs the tree.
TOLL_A_COOLING = 30  # for each node, so that a short cooling ends its chains too
LEAST_TOLL = 2e-4

MOST_WIDENING = 16  # of the neighbours, after coolings that found no valid tree


class TreeAnnealer:
    def __init__(self, builder: Builder) -> None:
        self.builder, self.context = builder, builder.context
        self.coolings = coolings(
            self.context, FIRST_MOVES * builder.size, 2, MOST_MOVES * builder.size
        )
        self.widening = 1

    def _edges(self, nearness: Nearness) -> Ints:
        """The Lagrangian tree's come first. With the best tree's, some tree among them is valid."""
        count = self.widening * int(self.context.rng.integers(*NEIGHBOURS, endpoint=True))
        parts = [nearness.tree, nearness.nearest(count)]
        if self.context.best:
            parts.append(self.context.best.state)
        ends = np.sort(np.vstack(parts), axis=1).astype(np.int64)
        firsts = np.unique(ends[:, 0] << 32 | ends[:, 1], return_index=True)[1]
        return ends[np.sort(firsts)]

    def cool(self, nearness: Nearness, gap: float) -> Steps:
        """`gap` is how far the best tree is above the bound, or 0 without a tree."""
        builder, context = self.builder, self.context
        ends = self._edges(nearness)
        annealing = TreeAnnealing(
            ends,
            builder.candidates.costs(*ends.T),
            np.arange(builder.size - 1),
            *builder.bounds,
            nearness.penalties,
            context.seed(),
        )
        cooling = next(self.coolings)
        toll = max(TOLL_A_COOLING * builder.size / cooling.length, LEAST_TOLL)
        hot = max(HOT * nearness.usual, GAP_HOT * gap / builder.size)
        cold = max(COLD * nearness.usual, GAP_COLD * gap / builder.size)
        for temperature, moves in cooling.parts(Schedule(hot, cold), STEP / WORK_A_MOVE):
            before = annealing.least
            annealing.run(temperature, toll, moves, context.deadline)
            if annealing.least < before:
                builder.offer(ends[annealing.best])
            yield WORK_A_MOVE * moves
        if annealing.best is None:
            self.widening = min(2 * self.widening, MOST_WIDENING)
        else:
            self.widening = max(self.widening // 2, 1)
