"""Lower bounds and proofs for subsets: partition cuts on HiGHS, or shared costs if that is too large."""

import numpy as np

from fapcore.subsets.cost_sharing import CostSharing
from fapcore.subsets.prisner import add_by_benefit, sharing
from fapcore.subsets.rewiring import Rewiring
from fapcore.trees.partitions import weakest_partitions
from pyfap.base.numbers import Reals
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.graphs.rounding import BoundRounding, common_step, variation
from pyfap.lp.branching import BranchAndCut
from pyfap.lp.highs import LinearProgram, Rows, fitting_unit
from pyfap.subsets.model import SubsetModel

# A share is an ordered pair of nodes in a subset. Higher limits reach further, but take memory.
MOST_SHARES = 100_000_000
MOST_LP_SHARES = 2_000_000
MOST_LP_FLAGS = 50_000_000  # subsets times edges

# Shared costs. More turns give a tighter bound, but delay the LP where one follows.
TURNS_ALONE, TURNS_BEFORE_LP = 1000, 30
STEP_SCALE, STEP_DECAY = 3, 0.7  # long steps rise fast, and short ones settle higher
SHARES_A_STEP = 3_000_000  # more save on switching, but keep the annealing waiting
TURN_OVERHEAD = 1000  # what a turn costs at any size, in shares

MOST_CUTS = 30  # in one round: more save rounds, but slow each solve
LEAST_SHORTFALL = 1e-5  # of a cut: less is the LP's noise
LEAST_FRACTION = 1e-6  # likewise, for a point to count as fractional

# Graphs from fractional points. More annealing finds better ones, but slows the branching.
FULL_PRICE = 1.001  # less an edge's LP value; above 1, so that costs still rank the chosen edges
HEATS = (0.2, 0.13, 0.08, 0.03)  # of the mean cost of a chosen edge
FLAGS_A_MOVE, MOST_MOVES = 6, 2000  # at each heat


def _share_count(model: SubsetModel) -> int:
    return int((model.members.sum(axis=1) ** 2).sum())


def shared_costs(model: SubsetModel, rounding: BoundRounding) -> Search:
    shares = _share_count(model)
    if shares > MOST_SHARES:
        return
    bound = CostSharing(model.system)
    stride = 1 + SHARES_A_STEP // (shares + TURN_OVERHEAD)
    for turn in range(TURNS_ALONE if shares > MOST_LP_SHARES else TURNS_BEFORE_LP):
        bound.step(STEP_SCALE / (STEP_SCALE + turn) ** STEP_DECAY, rounding.context.deadline)
        if turn % stride == 0 or turn == TURNS_BEFORE_LP - 1:
            rounding.claim(bound.bound)
            yield


class PartitionProgram:
    """Across any partition of a subset into k blocks, a solution has at least k - 1 edges."""

    def __init__(self, model: SubsetModel, rounding: BoundRounding) -> None:
        self.model, self.rounding, self.context = model, rounding, rounding.context
        self.columns = np.flatnonzero((sharing(model.system) > 0) & (model.costs <= rounding.upper))
        self.ends = model.ends[self.columns]

    def _separate(self, point: Reals) -> Rows | None:
        blocks, shortfalls = weakest_partitions(self.ends, point, self.model.members)
        blocks = blocks[shortfalls > LEAST_SHORTFALL]
        ones, others = blocks[:, self.ends[:, 0]], blocks[:, self.ends[:, 1]]
        crossing = (ones != others) & (ones >= 0) & (others >= 0)
        needed = (blocks == np.arange(blocks.shape[1])).sum(axis=1) - 1
        lack = needed - (crossing * point).sum(axis=1)
        deepest = np.argsort(-lack / np.sqrt(crossing.sum(axis=1)), kind="stable")[:MOST_CUTS]
        deepest = deepest[lack[deepest] > LEAST_SHORTFALL]
        if not deepest.size:
            return None
        crossing = crossing[deepest]
        return Rows(needed[deepest], np.inf, crossing.sum(axis=1), np.nonzero(crossing)[1])

    def _complete(self, point: Reals) -> None:
        """Take a whole point as it is, and let a fractional one guide P1."""
        model, context = self.model, self.context
        values = np.zeros(len(model.costs))
        values[self.columns] = point
        model.offer(context, values > 0.5)
        if np.minimum(point, 1 - point).max() < LEAST_FRACTION:
            return
        graph = add_by_benefit(
            model.system, model.costs * (FULL_PRICE - values.clip(0, 1)), context.deadline
        )
        if not context.stopped:
            search = Rewiring(model.system, graph, context.seed())
            moves = min(model.members.size // FLAGS_A_MOVE, MOST_MOVES)
            for heat in HEATS:
                search.run(heat * search.cost / graph.sum(), moves, context.deadline)
            model.offer(context, search.graph)

    def search(self) -> Search:
        costs = self.model.costs[self.columns]
        program = LinearProgram(costs, 1, self.context.deadline, fitting_unit(costs))
        tree = BranchAndCut(program, self._separate, self._complete, self.rounding)
        yield from tree.search("no graph connects every subset")


def prove(model: SubsetModel, context: SearchContext) -> Search:
    rounding = BoundRounding(
        context, model.data.costs, common_step(model.costs), variation(model.costs)
    )
    yield from shared_costs(model, rounding)
    flags = len(model.members) * len(model.costs)
    if _share_count(model) <= MOST_LP_SHARES and flags <= MOST_LP_FLAGS:
        yield from PartitionProgram(model, rounding).search()
