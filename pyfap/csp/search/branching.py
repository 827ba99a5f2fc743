"""Branch and bound on a cost model, with a share of the time that follows its chance of a proof."""

import math

import numpy as np

from fapcore.proofs._branching import BranchAndBound
from pyfap.csp.model import CostModel
from pyfap.csp.penalties import BRIEF_SWEEPS, COLD_DIVISOR, Penalties, cool_briefly
from pyfap.csp.search.crosser import Crosser
from pyfap.engine.context import SearchContext
from pyfap.engine.work import CALL, STEP, Steps

NO_SOLUTION = "an exhaustive search shows that the hard constraints cannot all hold"

# Beyond these sizes even the tables would take long to prepare, for no hope of a bound.
MOST_PAIRS = 100_000_000  # of values, over all edges
MOST_TERMS = 100_000  # edges and variables
MEMORY = 2**28  # bytes; more lets the bound rise for longer

# A small problem is tried at once. A longer trial proves more, but delays the heuristics.
TRIAL_PAIRS, TRIAL_TERMS, TRIAL_WORK = 2_000_000, 2_500, 5 * STEP

# Its prospect. Raising any of these favours proofs over good solutions.
LEAST_PROSPECT, CLOSING_PROSPECT = 0.02, 3
# On a small problem the bound can lie flat for most of a proof, so size alone earns a share.
FEW_BITS = 100  # log2 of the number of solutions; beyond it that share falls with their square
# Otherwise the bound gains about as much from each doubling of the work, which tells how many more
# doublings a proof needs.
NEAR_DOUBLINGS, DOUBLINGS_A_HALVING = 6, 1.5  # it is closing within so many, and less so beyond
DOUBLINGS_A_PACE = 4  # more judge the pace better, but notice later that it has slowed


def _pairs_and_terms(model: CostModel) -> tuple[float, int]:
    edges = model.edges
    return model.sizes[edges].prod(axis=1).sum(dtype=float), len(edges) + len(model.sizes)


def suits_branching(penalties: Penalties) -> bool:
    pairs, terms = _pairs_and_terms(penalties.model)
    return pairs <= MOST_PAIRS and terms <= MOST_TERMS


class Branching:
    def __init__(self, model: CostModel, context: SearchContext) -> None:
        self.model, self.context = model, context
        pairs, terms = _pairs_and_terms(model)
        self.is_small = pairs <= TRIAL_PAIRS and terms <= TRIAL_TERMS
        bits = max(float(np.log2(model.sizes).sum()), FEW_BITS)
        self.prospect_by_size = max((FEW_BITS / bits) ** 2, LEAST_PROSPECT)
        self.kernel = BranchAndBound(model.network, context.seed(), MEMORY)
        self.budget = model.hard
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

    def prospect(self) -> float:
        if self.is_small and self.kernel.work < TRIAL_WORK:
            return 10 * CLOSING_PROSPECT
        excess = max(self.doublings_left() - NEAR_DOUBLINGS, 0)
        return max(CLOSING_PROSPECT * 0.5 ** (excess / DOUBLINGS_A_HALVING), self.prospect_by_size)

    def _cool(self) -> None:
        """A first upper bound, in about a millisecond."""
        model, context = self.model, self.context
        crosser = Crosser(model, context)
        sweeps = min(max(100 * BRIEF_SWEEPS // (len(model.sizes) + 1), 1), BRIEF_SWEEPS)
        crosser.table.values = context.rng.integers(model.sizes)
        cool_briefly(
            crosser.table,
            float(model.levels[-1]),
            model.levels[0] / COLD_DIVISOR,
            sweeps,
            context.deadline,
        )
        crosser.polish(crosser.table.values[None])

    def search(self) -> Steps:
        """A solution that is not admitted, or no better once unrounded, leaves the budget as it
        was. The kernel then shows every solution within the budget before it says that it is done.
        """
        model, context, kernel = self.model, self.context, self.kernel
        if self.is_small:
            self._cool()
        while not kernel.is_out_of_memory:
            if (budget := model.budget(context)) < self.budget:
                self.budget = budget
                if best := context.best:
                    kernel.guide(best.state)
            before = kernel.work
            outcome = kernel.run(STEP, self.budget, context.deadline)
            if outcome is False:
                context.exhaust(context.upper, NO_SOLUTION)
                return
            if outcome:
                model.offer(context, kernel.values, model.network.cost(kernel.values))
            model.claim_bound(context, kernel.bound)
            if kernel.nodes and (not self.history or kernel.work >= 2 * self.history[-1][0]):
                self.history.append((kernel.work, kernel.bound))
            context.prospect = self.prospect()
            yield kernel.work - before + 5 * CALL


def branch(penalties: Penalties) -> Steps:
    return Branching(penalties.model, penalties.context).search()
