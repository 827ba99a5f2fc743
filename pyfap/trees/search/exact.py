"""Proofs for trees: drop the edges that the Lagrangian bound rules out, then branch and cut."""

import numpy as np

from fapcore.partitions import weakest_partitions
from pyfap.base.numbers import Reals
from pyfap.engine.method import Search
from pyfap.lp.branching import BranchAndCut
from pyfap.lp.highs import LinearProgram, Rows, fitting_unit
from pyfap.trees.search.construction import Builder
from pyfap.trees.search.nearness import Nearness

MOST_EDGES = 3_000_000  # to price for a proof: more reach larger graphs, but take memory
MOST_COLUMNS = 60_000  # a larger program is too slow to be worth its time
MOST_SEED_ENTRIES = 400_000  # in the first cuts: more save rounds, but slow each solve
PRICE_ROUNDING = 1e-13  # relative: an edge this near to being useful is kept
LEAST_SHORTFALL, LEAST_SURPLUS = 1e-5, 1e-6  # of a partition and a block: less is the LP's noise
POINT_DECIMALS = 6  # LP values that agree so far are a tie, which the costs break
MOST_NAMED_NODES = 5  # in the reason why there is no tree


class TreeProgram:
    """Columns are the edges that a better tree could use, which `bound` and the penalties decide."""

    def __init__(self, builder: Builder, nearness: Nearness, bound: float) -> None:
        self.builder, self.size = builder, builder.size
        self.penalties, self.rank, self.joins = nearness.penalties, nearness.rank, nearness.joins
        candidates = builder.candidates
        extra = nearness.of(candidates.all_edges)
        slack = PRICE_ROUNDING * (np.abs(nearness.weights).sum() + np.abs(self.penalties).sum())
        room = max(builder.gauge.cutoff - bound, 0)
        self.edges = candidates.all_edges.where(extra <= room + slack)
        self.ends = self.edges.edges

    def _cluster_cuts(self) -> Rows:
        """Kruskal's components under the penalties, whose cuts carry the Lagrangian bound."""
        lows, highs = np.sort(self.rank[self.ends], axis=1).T
        start, end = list(range(self.size)), list(range(self.size))
        limits, members = [], []
        entries = 0
        for place in np.argsort(self.joins, kind="stable")[1:-1].tolist():
            if entries >= MOST_SEED_ENTRIES or self.builder.worker.stopped:
                break
            low, high = start[place - 1], end[place]
            start[high], end[low] = low, high
            inside = np.flatnonzero((lows >= low) & (highs <= high))
            if len(inside) > high - low:
                limits.append(high - low)
                members.append(inside)
                entries += len(inside)
        return Rows.of_sums(-np.inf, np.array(limits), members)

    def _separate(self, point: Reals) -> Rows | None:
        (blocks,), (shortfall,) = weakest_partitions(
            self.ends, point, np.ones((1, self.size), bool)
        )
        if shortfall < LEAST_SHORTFALL:
            return None
        ones, others = blocks[self.ends[:, 0]], blocks[self.ends[:, 1]]
        inner = np.where(ones == others, ones, self.size)
        limits = np.bincount(blocks, minlength=self.size) - 1
        surplus = np.bincount(inner, point, self.size + 1)[:-1] - limits
        overfull = np.flatnonzero((limits > 0) & (surplus > LEAST_SURPLUS))
        members = [np.flatnonzero(inner == block) for block in overfull]
        return Rows.of_sums(-np.inf, limits[overfull], members) if members else None

    def _complete(self, point: Reals) -> None:
        costs = self.edges.values + self.penalties[self.ends].sum(axis=1)
        self.builder.build(self.ends[np.lexsort((costs, -point.round(POINT_DECIMALS)))])

    def search(self) -> Search:
        builder, worker = self.builder, self.builder.worker
        costs = self.edges.values
        program = LinearProgram(costs, 1, worker.deadline, fitting_unit(costs))
        halves = np.argsort(self.ends.ravel(), kind="stable")
        program.add_rows(Rows(*builder.bounds, np.bincount(self.ends.ravel()), halves >> 1))
        program.add_rows(Rows.of_sums(self.size - 1, self.size - 1, [np.arange(self.edges.size)]))
        tree = BranchAndCut(program, self._separate, self._complete, builder.gauge)
        tree.add_cuts(self._cluster_cuts())
        tight = np.argsort(-np.abs(self.penalties), kind="stable")
        tight = tight[: min(np.count_nonzero(self.penalties), MOST_NAMED_NODES)]
        reason = "an exhaustive search found no tree within the degree bounds"
        if tight.size:
            reason += f"; they are tightest at the nodes {builder.data.names(tight)}"
        yield from tree.search(reason)
