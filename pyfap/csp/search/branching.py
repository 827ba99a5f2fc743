"""Branch and bound on a cost model, with a share of the time that follows its chance of a proof."""

import math

import numpy as np

from fapcore.proofs._branching import BranchAndBound
from pyfap.csp.model import CostModel
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search

NO_SOLUTION = "an exhaustive search shows that the hard constraints cannot all hold"

# Beyond these sizes even the tables would take long to prepare, for no hope of a bound.
MOST_PAIRS = 100_000_000  # of values, over all edges
MOST_TERMS = 100_000  # edges and variables
MEMORY = 2**28  # bytes; more lets the bound rise for longer

# The work between two yields. More has less overhead; less lets the searches take turns sooner.
WORK_A_STEP = 10_000_000
WORK_A_SOLUTION = 300_000  # for offering it

# A small problem is tried at once. A longer trial proves more, but delays the heuristics.
TRIAL_PAIRS = 2_000_000
TRIAL_TERMS = 2_500
TRIAL_STEPS = 4

# Shares of time, beside about 4 for the heuristics, once the best solution has stood for half of
# the run. Raising them favours proofs over good solutions.
LEAST_SHARE = 0.2
IMPROVING_DIVISOR = 4  # of any share, until then
# On a small problem the bound can lie flat for most of a proof, so size alone earns a share.
FEW_BITS = 100  # log2 of the number of solutions; beyond it that share falls with their square
FEW_BITS_SHARE = 5
# Otherwise the bound gains about as much from each doubling of the work, which tells how many more
# doublings a proof needs.
CLOSING_SHARE = 16
NEAR_DOUBLINGS = 6  # up to which a proof gets the whole of it
DOUBLINGS_A_HALVING = 1.5  # of the share, beyond those
DOUBLINGS_A_PACE = 4  # more judge the pace better, but notice later that it has slowed


class Branching:
    """Of several threads only the first runs it, as the others would repeat its work."""

    def __init__(self, model: CostModel, context: SearchContext) -> None:
        self.model, self.context = model, context
        edges = model.network.edges
        pairs = model.sizes[edges].prod(axis=1).sum(dtype=float)
        terms = len(edges) + len(model.sizes)
        self.is_useful = context.index == 0 and pairs <= MOST_PAIRS and terms <= MOST_TERMS
        self.is_small = pairs <= TRIAL_PAIRS and terms <= TRIAL_TERMS
        bits = max(float(np.log2(model.sizes).sum()), FEW_BITS)
        self.share_by_size = max(FEW_BITS_SHARE * (FEW_BITS / bits) ** 2, LEAST_SHARE)
        self.kernel = BranchAndBound(model.network, context.seed(), MEMORY)
        self.budget = model.hard
        self.improved_at = context.steps
        self.history: list[tuple[int, int]] = []  # work and bound, at each doubling of the work

    def doublings_left(self) -> float:
        kernel = self.kernel
        if not self.history:
            return math.inf
        work, bound = self.history[-DOUBLINGS_A_PACE:][0]
        if kernel.bound == bound:
            return math.inf
        pace = (kernel.bound - bound) / max(math.log2(kernel.work / work), 1)
        return (self.budget + 1 - kernel.bound) / pace

    def share(self) -> float:
        excess = max(self.doublings_left() - NEAR_DOUBLINGS, 0)
        closing = CLOSING_SHARE * math.pow(0.5, excess / DOUBLINGS_A_HALVING)
        share = max(closing, self.share_by_size)
        return share if self.context.steps >= 2 * self.improved_at else share / IMPROVING_DIVISOR

    def trial(self) -> Search:
        for _ in range(TRIAL_STEPS if self.is_small else 0):
            if self.is_useful:
                self._step()
                yield

    def search(self) -> Search:
        while self.is_useful:
            self._step()
            yield

    def _follow_best(self) -> None:
        budget = self.model.budget(self.context)
        if budget < self.budget:
            self.budget, self.improved_at = budget, self.context.steps
            if best := self.context.best:
                self.kernel.guide(best.state)

    def _step(self) -> None:
        """A solution that is not admitted, or no better once unrounded, leaves the budget as it
        was. The kernel then shows every solution within the budget before it says that it is done.
        """
        model, context, kernel = self.model, self.context, self.kernel
        left = WORK_A_STEP
        outcome: bool | None = True
        while outcome and left > 0:
            self._follow_best()
            before = kernel.work
            outcome = kernel.run(left, self.budget, context.deadline)
            left -= kernel.work - before + WORK_A_SOLUTION
            if outcome:
                model.offer(context, kernel.values, model.network.cost(kernel.values))
        if outcome is False:
            context.exhaust(context.upper, NO_SOLUTION)
        else:
            model.claim_bound(context, kernel.bound)
        self.is_useful = outcome is not False and not kernel.is_out_of_memory
        if kernel.nodes and (not self.history or kernel.work >= 2 * self.history[-1][0]):
            self.history.append((kernel.work, kernel.bound))
