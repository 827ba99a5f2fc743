"""A bound for problems too large to prove: dense parts that share no cost, each solved exactly.

A round packs parts greedily. Each starts where the best solution pays, and grows for as long as
it can be solved within work in proportion to its cost. The next round has more work to give.
"""

from dataclasses import dataclass

import numpy as np

from fapcore.penalties.cost_table import CostTable
from fapcore.proofs._branching import BranchAndBound
from pyfap.base.numbers import Flags, Ints, Reals, State
from pyfap.csp.bounds.terms import Part, Terms
from pyfap.csp.penalties import BRIEF_SWEEPS, Penalties, cool_briefly
from pyfap.engine.context import SearchContext
from pyfap.engine.work import CALL, STEP, Steps, Working

SLICE = STEP // 4  # of branch and bound: less keeps closer to a part's limit, with more calls
WORK_A_PAIR, WORK_A_TERM = 10, 30  # in cutting a part out: of its values, and of the whole problem
WORK_A_VISIT = 150  # to a variable, in annealing

# Rounds. Faster growth repeats less, but raises the bound in rarer jumps.
FIRST_EFFORT = 100_000_000  # the work for a part that holds the whole cost
EFFORT_GROWTH = 2.5
WORK_GROWTH = 1.5  # what one more variable is expected to multiply a part's work by, at least
MOST_REMEMBERED = 20_000  # parts: more are solved only once, but take memory

# Growing a part.
PATIENCE = (
    8  # growths in a row without a dearer optimum, before giving up: more finds dearer parts, later
)
STRIDE_DIVISOR = 16  # a part grows by 1, and 1 for each so many that it has: fewer is hastier
MOST_PAIRS = 2_000_000  # of values in one part: more are slow to cut out


@dataclass
class Solved:
    """What is known of a part's optimum. Totals that break a hard constraint count as `hard`."""

    part: Part
    values: State
    upper: int
    bound: int = 0
    work: int = 0


class Packer:
    """Packs parts round by round, and remembers those that it has met."""

    def __init__(self, terms: Terms, context: SearchContext) -> None:
        self.terms, self.model, self.context = terms, terms.model, context
        self.grain = int(self.model.unit) if self.model.exact else 1  # divides all valid totals
        self.known: dict[tuple[bytes, bytes], Solved] = {}
        self.packing: list[Solved] = []  # the best so far
        self.bound = 0
        self.lacked_work = False

    def _estimate(self, part: Part, starts: list[State]) -> Working[Solved]:
        """The part with a good solution, from these solutions of the whole problem."""
        yield WORK_A_TERM * len(self.terms.ends)
        if part.key in self.known:
            return self.known[part.key]
        deadline = self.context.deadline
        table = CostTable(self.terms.network(part), self.context.seed())
        members, totals = table.polish([start[part.variables] for start in starts], deadline)
        values, upper = members[totals.argmin()], int(totals.min())
        work = SLICE // 2 + WORK_A_PAIR * self.terms.pairs(part)
        if upper:
            table.values = values
            cool_briefly(table, upper / 5, upper / 200, BRIEF_SWEEPS, deadline)
            table.one_opt(deadline)
            if table.cost < upper:
                values, upper = table.values, table.cost
            work += WORK_A_VISIT * BRIEF_SWEEPS * len(values)
        solved = self.known[part.key] = Solved(part, values, min(upper, self.model.hard))
        yield work
        return solved

    def _solve(self, solved: Solved, limit: float) -> Steps:
        """Branch and bound, until it ends or has had this much work."""
        if solved.bound >= solved.upper or solved.work >= limit:
            return
        network = self.terms.network(solved.part)
        solver, solved.work = BranchAndBound(network, self.context.seed()), 0
        solver.guide(solved.values)
        yield SLICE // 2 + 2 * WORK_A_PAIR * self.terms.pairs(solved.part)
        while solved.bound < solved.upper and solved.work < limit and not solver.is_out_of_memory:
            budget = (solved.upper - 1) // self.grain * self.grain
            before = solver.work
            outcome = solver.run(SLICE, budget, self.context.deadline)
            if outcome:
                solved.values = np.array(solver.values)
                solved.upper = network.cost(solved.values)
            elif outcome is None:
                rounded_up = -(-solver.bound // self.grain) * self.grain
                solved.bound = max(solved.bound, min(rounded_up, solved.upper))
            else:
                solved.bound = solved.upper
            work = solver.work - before + 1
            solved.work += work
            yield work

    def _rim(self, inside: Flags, weights: Reals) -> Ints:
        """The variables that edges with a weight tie to these, the tightest first."""
        ones, others = self.terms.ends.T
        ties = np.bincount(ones, weights * inside[others], len(inside))
        ties += np.bincount(others, weights * inside[ones], len(inside))
        rim = np.flatnonzero((ties > 0) & ~inside)
        return rim[np.argsort(-ties[rim], kind="stable")]

    def _grow(
        self, inside: Flags, is_free: Flags, weights: Reals, best: State, rate: float
    ) -> Working[Solved | None]:
        """Add to `inside`, and return the first part with the highest bound, if that is above 0.

        A part gets `rate` units of work for each unit of its cost.
        """
        own, found = best.copy(), None
        idle = 0
        while idle < PATIENCE and (rim := self._rim(inside, weights)).size:
            inside[rim[: 1 + int(inside.sum()) // STRIDE_DIVISOR]] = True
            part = self.terms.among(inside, is_free)
            if self.terms.pairs(part) > MOST_PAIRS:
                break
            solved = yield from self._estimate(part, [best, own])
            reached = found.bound if found else 0
            limit = SLICE + rate * solved.upper
            if solved.upper > reached:
                yield from self._solve(solved, limit)
            own[solved.part.variables] = solved.values
            idle += 1
            if solved.bound > reached:
                found, idle = solved, 0
            if solved.work * WORK_GROWTH > limit:
                self.lacked_work = True
                break
            if solved.upper > max(reached, solved.bound):
                break  # for lack of memory
        return found

    def _claim(self, packing: list[Solved], is_free: Flags) -> None:
        """Fill these parts up with those of the best packing that still fit."""
        packing = packing + [old for old in self.packing if is_free[old.part.terms].all()]
        total = sum(solved.bound for solved in packing)
        if total > self.bound:
            self.packing, self.bound = packing, total
            self.model.claim_bound(self.context, min(total, self.model.hard))

    def pack(self, best: State, effort: float) -> Steps:
        """One round, which is led by this solution."""
        terms = self.terms
        paid = terms.paid(best, np.arange(len(terms.ends)))
        if not paid.any():
            return
        weights = terms.tightness(min(paid.sum(), self.model.levels[-1]))
        rate, (ones, others) = effort / paid.sum(), terms.ends.T
        is_free, is_tried = np.full(len(paid), True), np.full(terms.size, False)
        packing: list[Solved] = []
        self.lacked_work = False
        while True:
            left = paid * is_free
            stakes = np.bincount(ones, left, terms.size) + np.bincount(others, left, terms.size)
            stakes[is_tried] = 0
            if not stakes.any():
                break
            seed = stakes.argmax()
            inside = np.arange(terms.size) == seed
            found = yield from self._grow(inside, is_free, weights * is_free, best, rate)
            if found:
                is_free[found.part.terms] = False
                packing.append(found)
                self._claim(packing, is_free)
            else:
                is_tried |= inside
            yield WORK_A_TERM * len(paid)
        if len(self.known) > MOST_REMEMBERED:
            self.known = {solved.part.key: solved for solved in self.packing}


def bound_by_parts(penalties: Penalties) -> Steps:
    """Raise the bound for as long as more work, or a better solution, can lead to better parts."""
    model, context = penalties.model, penalties.context
    while not context.best:
        yield STEP
    terms = Terms(model)
    yield from terms.read()
    if not terms.is_read:
        return
    packer = Packer(terms, context)
    effort: float = FIRST_EFFORT
    while best := context.best:
        yield from packer.pack(best.state, effort)
        if packer.lacked_work:
            effort *= EFFORT_GROWTH
        elif context.upper == best.value:
            return
        yield CALL
