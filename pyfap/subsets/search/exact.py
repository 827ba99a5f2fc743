"""Lower bounds and proofs for subsets: partition cuts on HiGHS, or shared costs if that is too large."""

import numpy as np

from fapcore.subsets.cost_sharing import CostSharing
from fapcore.subsets.prisner import add_by_benefit, sharing
from fapcore.subsets.rewiring import Rewiring
from fapcore.trees.partitions import weakest_partitions
from pyfap.base.numbers import Reals
from pyfap.engine.work import Steps
from pyfap.graphs.rounding import BoundRounding
from pyfap.lp.branching import BranchAndCut
from pyfap.lp.highs import LinearProgram, Rows, fitting_unit
from pyfap.subsets.model import SubsetModel
from pyfap.subsets.search.start import Subsets

# A share is an ordered pair of nodes in a subset. Higher limits reach further, but take memory.
MOST_SHARES = 100_000_000
MOST_LP_SHARES = 2_000_000
MOST_LP_FLAGS = 50_000_000  # subsets times edges

MOST_TURNS = 1000  # of shared costs: more give a tighter bound, and take the annealing's time
STEP_SCALE, STEP_DECAY = 3, 0.7  # long steps rise fast, and short ones settle higher
WORK_A_SHARE = 3  # in a turn

MOST_CUTS = 30  # in one round: more save rounds, but slow each solve
LEAST_SHORTFALL = 1e-5  # of a cut: less is the LP's noise
LEAST_FRACTION = 1e-6  # likewise, for a point to count as fractional

# Graphs from fractional points. More annealing finds better ones, but slows the branching.
FULL_PRICE = 1.001  # less an edge's LP value; above 1, so that costs still rank the chosen edges
HEATS = (0.2, 0.13, 0.08, 0.03)  # of the mean cost of a chosen edge
FLAGS_A_MOVE, MOST_MOVES = 6, 2000  # at each heat


def _share_count(model: SubsetModel) -> int:
    return int((model.members.sum(axis=1) ** 2).sum())


def suits_sharing(subsets: Subsets) -> bool:
    return _share_count(subsets.model) <= MOST_SHARES


def share_costs(subsets: Subsets) -> Steps:
    bound, work = CostSharing(subsets.model.system), WORK_A_SHARE * _share_count(subsets.model)
    for turn in range(MOST_TURNS):
        bound.step(STEP_SCALE / (STEP_SCALE + turn) ** STEP_DECAY, subsets.context.deadline)
        subsets.rounding.claim(bound.bound)
        yield work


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

    def search(self) -> Steps:
        costs = self.model.costs[self.columns]
        program = LinearProgram(costs, 1, self.context.deadline, fitting_unit(costs))
        tree = BranchAndCut(program, self._separate, self._complete, self.rounding)
        yield from tree.search("no graph connects every subset")


def suits_program(subsets: Subsets) -> bool:
    model = subsets.model
    flags = len(model.members) * len(model.costs)
    return _share_count(model) <= MOST_LP_SHARES and flags <= MOST_LP_FLAGS


def branch_and_cut(subsets: Subsets) -> Steps:
    return PartitionProgram(subsets.model, subsets.rounding).search()
