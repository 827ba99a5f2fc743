"""The linear relaxation over many edges, solved on the few that its reduced costs ask for."""

import math

import numpy as np

from pyfap.base.numbers import Array, Flags, Reals
from pyfap.base.pairs import Pairs
from pyfap.engine.work import STEP, Steps
from pyfap.lp.branching import CutPool
from pyfap.lp.highs import EPSILON, LinearProgram, fitting_unit
from pyfap.trees.model import cheapest_per_node
from pyfap.trees.search.construction import Builder
from pyfap.trees.search.cuts import Cut, Cutter

ENTERING = 2  # edges a node, at one pricing: more save rounds, but slow each solve
ROUNDS_A_PRICING = 8  # of cuts: fewer waste no cuts on too few edges, but pricing takes time
LEAST_SAVING = 1e-6  # in the program's unit: a reduced cost nearer to zero is the LP's noise
FLAT_GAIN = 0.003  # of the gap: a pricing that gains less is flat
MOST_FLAT_PRICINGS = 3  # in a row, before branching: a tighter root against an earlier start


class PricedRelaxation:
    """No tree on `edges` costs less than `bound` plus the `extra` of any edge that it uses.

    The edges that `is_first` marks must hold a valid tree.
    """

    def __init__(self, builder: Builder, edges: Pairs, is_first: Flags, cuts: list[Cut]) -> None:
        self.builder, self.size, self.edges = builder, builder.size, edges
        self.columns, self.cuts = np.flatnonzero(is_first), cuts
        self.bound, self.extra = -math.inf, np.zeros(edges.size)
        self.binding = cuts  # those that carry the bound
        self.penalties: Reals = np.zeros(self.size)  # which give the bound, but for its blossoms
        costs = edges.values[self.columns]
        self.program = LinearProgram(costs, 1, builder.context.deadline, fitting_unit(costs))
        self.cutter = self._cutter(self.columns)
        self.program.add_rows(self.cutter.degree_rows())
        self.pool = CutPool(self.program)
        self.pool.add_cuts(self.cutter.rows(cuts))

    def _cutter(self, columns: Array) -> Cutter:
        return Cutter(self.edges.where(columns).edges, *self.builder.bounds)

    def _outer_costs(self, duals: Reals) -> Reals:
        """Reduced costs, rounded down, for the edges outside the program: none is a tooth."""
        ones, others, costs = self.edges
        carrying = np.flatnonzero(duals[self.size + 1 :])
        prices = duals[self.size + 1 + carrying]
        signs = np.array([self.cuts[it].signs for it in carrying]).reshape(-1, self.size)
        shifts = np.array([self.cuts[it].shift for it in carrying])
        # Half the sum of two signs, rounded down: 1 if neither is 0, less 1 for each negative one.
        handles = (signs != 0).astype(float)
        by_pair = (handles.T * prices) @ handles
        by_node = duals[: self.size] - prices @ (signs < 0)
        common = duals[self.size] - (prices * shifts).sum()
        reduced = costs - by_pair[ones, others] - by_node[ones] - by_node[others] - common
        sizes = 4 * np.abs(prices).sum() + 3 * np.abs(duals[: self.size + 1]).max()
        safe: Reals = reduced - EPSILON * ((len(prices) + 8) * sizes + 8 * np.abs(costs))
        return safe

    def _price(self) -> Array:
        """Turn the duals into a bound over all edges, and return the edges that should enter."""
        duals = self.program.usable_duals()
        bound, inner = self.program.dual_bound(strict=True)
        reduced = self._outer_costs(duals)
        reduced[self.columns] = 0
        savings = np.sort(reduced[reduced < 0])[: self.size - 1]  # a tree has no more edges
        bound += math.fsum(savings.tolist()) * (1 + 4 * EPSILON)
        bound -= 4 * EPSILON * abs(bound)
        wanted = np.flatnonzero(reduced < -LEAST_SAVING * self.program.unit)
        ends = self.edges.where(wanted).edges
        entering = wanted[cheapest_per_node(ends, reduced[wanted], self.size, ENTERING)]
        if bound > self.bound:
            reduced[self.columns] = inner
            self.bound, self.extra = bound, np.maximum(reduced, 0)
            self.penalties = -duals[: self.size]
            is_slack = self.program.slack_rows()[self.size + 1 :]
            self.binding = [self.cuts[it] for it in np.flatnonzero(~is_slack)]
            self.builder.rounding.claim(bound)
        best_first = entering[np.argsort(reduced[entering], kind="stable")]
        return np.unique(best_first[: ENTERING * self.size])

    def _enter(self, columns: Array) -> None:
        cutter = self._cutter(columns)
        self.program.add_columns(
            self.edges.values[columns], 1, [cutter.degree_rows(), cutter.rows(self.cuts)]
        )
        self.columns = np.append(self.columns, columns)
        self.cutter = self._cutter(self.columns)

    def solve(self) -> Steps:
        """Ends when neither cuts nor edges gain much, or if HiGHS gives out."""
        rounding, rounds, flat_pricings = self.builder.rounding, 0, 0
        while self.bound <= rounding.cutoff and flat_pricings < MOST_FLAT_PRICINGS:
            outcome = self.program.solve_for(STEP)
            yield self.program.take_work()
            if outcome == "paused":
                continue
            if outcome != "optimal":
                return
            cuts, entering = self.cutter.violated(self.program.x), self.columns[:0]
            rounds += 1
            if not cuts or rounds % ROUNDS_A_PRICING == 0:
                before = self.bound
                entering = self._price()
                if not cuts and not entering.size:
                    return
                is_flat = self.bound - before < FLAT_GAIN * (rounding.upper - self.bound)
                flat_pricings = flat_pricings + 1 if is_flat and not entering.size else 0
                yield 30 * self.edges.size
            is_kept = self.pool.retire_cuts()
            self.cuts = [self.cuts[it] for it in np.flatnonzero(is_kept)] + cuts
            self.pool.add_cuts(self.cutter.rows(cuts))
            if entering.size:
                self._enter(entering)
