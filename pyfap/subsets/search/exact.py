"""Lower bounds and proofs for subsets: partition cuts on HiGHS, or shared costs if that is too large."""

import numpy as np

from fapcore.cost_sharing import CostSharing
from fapcore.partitions import weakest_partitions
from fapcore.prisner import add_by_benefit, sharing
from fapcore.rewiring import Rewiring
from pyfap.base.numbers import Array
from pyfap.engine.method import Search
from pyfap.engine.worker import Worker
from pyfap.graphs.gauge import Gauge, common_step, variation
from pyfap.lp.branching import BranchAndCut
from pyfap.lp.highs import LinearProgram, Rows, fitting_unit
from pyfap.subsets.model import SubsetModel

MOST_LP_ENTRIES = 1_000_000  # pairs of nodes, over all subsets
MOST_SHARES = 100_000_000
SHARES_A_STEP = 3_000_000
MOST_CUTS = 30  # in one round


def shared_costs(model: SubsetModel, gauge: Gauge) -> Search:
    shares = int((model.members.sum(axis=1) ** 2).sum())
    if shares > MOST_SHARES:
        return
    bound, stride = CostSharing(model.system), 1 + SHARES_A_STEP // (shares + 1000)
    for turn in range(1000 if shares > 2 * MOST_LP_ENTRIES else 30):
        bound.step(3 / (3 + turn) ** 0.7, gauge.worker.deadline)
        if turn % stride == 0 or turn == 29:
            gauge.claim(bound.bound)
            yield


class PartitionProgram:
    """Across any partition of a subset into k blocks, a solution has at least k - 1 edges."""

    def __init__(self, model: SubsetModel, gauge: Gauge) -> None:
        self.model, self.gauge, self.worker = model, gauge, gauge.worker
        self.columns = np.flatnonzero((sharing(model.system) > 0) & (model.costs <= gauge.upper))
        self.ends = model.ends[self.columns]

    def _separate(self, point: Array) -> Rows | None:
        blocks, shortfalls = weakest_partitions(self.ends, point, self.model.members)
        blocks = blocks[shortfalls > 1e-5]
        ones, others = blocks[:, self.ends[:, 0]], blocks[:, self.ends[:, 1]]
        crossing = (ones != others) & (ones >= 0) & (others >= 0)
        needed = (blocks == np.arange(blocks.shape[1])).sum(axis=1) - 1
        lack = needed - (crossing * point).sum(axis=1)
        deepest = np.argsort(-lack / np.sqrt(crossing.sum(axis=1)), kind="stable")[:MOST_CUTS]
        deepest = deepest[lack[deepest] > 1e-5]
        if not deepest.size:
            return None
        crossing = crossing[deepest]
        return Rows(needed[deepest], np.inf, crossing.sum(axis=1), np.nonzero(crossing)[1])

    def _complete(self, point: Array) -> None:
        """Take a whole point as it is, and let a fractional one guide P1."""
        model, worker = self.model, self.worker
        values = np.zeros(len(model.costs))
        values[self.columns] = point
        model.offer(worker, values > 0.5)
        if np.minimum(point, 1 - point).max() < 1e-6:
            return
        graph = add_by_benefit(
            model.system, model.costs * (1.001 - values.clip(0, 1)), worker.deadline
        )
        if not worker.stopped:
            search = Rewiring(model.system, graph, worker.seed())
            moves = min(self.model.members.size // 6, 2000)
            for heat in (0.08, 0.05, 0.03, 0.015):
                search.run(heat * search.cost / graph.sum(), moves, worker.deadline)
            model.offer(worker, search.graph)

    def search(self) -> Search:
        costs = self.model.costs[self.columns]
        program = LinearProgram(costs, 1, self.worker.deadline, fitting_unit(costs))
        tree = BranchAndCut(program, self._separate, self._complete, self.gauge)
        yield from tree.search("no graph connects every subset")


def prove(model: SubsetModel, worker: Worker) -> Search:
    gauge = Gauge(worker, model.data.costs, common_step(model.costs), variation(model.costs))
    yield from shared_costs(model, gauge)
    if (model.members.sum(axis=1) ** 2).sum() <= 2 * MOST_LP_ENTRIES and (
        len(model.members) * len(model.costs) <= 50 * MOST_LP_ENTRIES
    ):
        yield from PartitionProgram(model, gauge).search()
