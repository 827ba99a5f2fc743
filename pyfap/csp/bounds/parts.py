"""A bound for problems too large to prove: dense parts that share no cost, each solved exactly.

A round packs parts greedily. Each starts where the best solution pays, and grows for as long as
it can be solved within work in proportion to its cost. The next round has more work to give.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from fapcore.penalties.cost_table import CostTable
from fapcore.proofs._branching import BranchAndBound
from pyfap.base.numbers import Flags, Ints, Reals, State
from pyfap.csp.bounds.terms import Part, Terms
from pyfap.csp.model import CostModel
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search

# The share of time, beside 1 for all other searches. More bounds higher, but solves later.
LEAST_SHARE, MOST_SHARE = 0.02, 1.5
STALLED_SHARE = 0.25  # once the best solution has stood for as long as it took to find
STALL_STEPS = 300  # added to that time, so that an early best solution is not yet a stall

# Work, in about nanoseconds.
WORK_A_STEP = 10_000_000
SLICE = 2_000_000  # of branch and bound: less keeps closer to a part's limit
WORK_A_CALL = 100  # of the same, so that each counts
WORK_A_NETWORK = 1_000_000  # the fixed cost of cutting a part out
WORK_A_PAIR = 10  # of values, in the same
WORK_A_TERM = 30  # of the whole problem, in the same
WORK_A_VISIT = 150  # to a variable, in annealing

# Rounds. Faster growth repeats less, but raises the bound in rarer jumps.
FIRST_EFFORT = 100_000_000  # the work for a part that holds the whole cost
EFFORT_GROWTH = 2.5
LEAST_WORK = 2_000_000  # for any part
WORK_GROWTH = 1.5  # what one more variable is expected to multiply a part's work by, at least
MOST_REMEMBERED = 20_000  # parts
MOST_RESUMED = 4  # unfinished searches that are kept for the next round, which limits memory

# Growing a part.
PAID_WEIGHT = 0.5  # what an edge's tightness gains if the best solution pays there
CANDIDATES = 3  # the variables that are tried: more find dearer parts, at more work
LOOKAHEAD_WORK = 30_000_000  # a part with less to spend takes the first candidate
PATIENCE = 8  # growths in a row without a dearer optimum, after which a part is given up
TRIM_MISSES = 3  # variables that prove to be needed, after which no others are tried
STRIDE_DIVISOR = 16  # a part grows by one variable, and one more for each so many that it has
MOST_PAIRS = 2_000_000  # of values in one part

# Annealing a part, with temperatures as fractions of its cost.
SCHEDULE = np.geomspace(0.2, 0.005, 12)
SWEEPS = 10
HOTTEST = 2.0**54  # keeps temperatures within the kernel's integers


@dataclass
class Solved:
    """What is known of a part's optimum. Totals that break a hard constraint count as `hard`."""

    part: Part
    values: State
    upper: int
    bound: int = 0
    work: int = 0
    solver: BranchAndBound | None = None


class Packer:
    """Packs parts round by round, and remembers those that it has met."""

    def __init__(self, terms: Terms, context: SearchContext) -> None:
        self.terms, self.model, self.context = terms, terms.model, context
        self.grain = int(self.model.unit) if self.model.exact else 1  # divides all valid totals
        self.known: dict[tuple[bytes, bytes], Solved] = {}
        self.unfinished: list[Solved] = []
        self.packing: list[Solved] = []  # the best so far
        self.bound = 0
        self.lacked_work = False
        self.work = 0

    def _spend(self, work: int) -> Search:
        self.work += work
        if self.work >= WORK_A_STEP:
            self.work = 0
            yield

    def _estimate(self, part: Part, starts: list[State]) -> Generator[None, None, Solved]:
        """The part with a good solution, from these solutions of the whole problem."""
        yield from self._spend(WORK_A_TERM * len(self.terms.ends))
        if part.key in self.known:
            return self.known[part.key]
        deadline = self.context.deadline
        table = CostTable(self.terms.network(part), self.context.seed())
        members, totals = table.polish([start[part.variables] for start in starts], deadline)
        values, upper = members[totals.argmin()], int(totals.min())
        work = WORK_A_NETWORK + WORK_A_PAIR * self.terms.pairs(part)
        if upper:
            table.values = values
            table.anneal(np.clip(SCHEDULE * upper, 1, HOTTEST), SWEEPS, None, deadline)
            table.one_opt(deadline)
            if table.cost < upper:
                values, upper = table.values, table.cost
            work += WORK_A_VISIT * len(SCHEDULE) * SWEEPS * len(values)
        solved = self.known[part.key] = Solved(part, values, min(upper, self.model.hard))
        yield from self._spend(work)
        return solved

    def _solve(self, solved: Solved, limit: float) -> Search:
        """Go on with the branch and bound until it ends, or has had this much work in all."""
        if solved.bound >= solved.upper or solved.work >= limit:
            return
        network = self.terms.network(solved.part)
        if solved.solver is None:
            solved.solver, solved.work = BranchAndBound(network, self.context.seed()), 0
            solved.solver.guide(solved.values)
        solver = solved.solver
        yield from self._spend(WORK_A_NETWORK + 2 * WORK_A_PAIR * self.terms.pairs(solved.part))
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
            work = solver.work - before + WORK_A_CALL
            solved.work += work
            yield from self._spend(work)
        if solved.bound < solved.upper and len(self.unfinished) < MOST_RESUMED:
            self.unfinished.append(solved)
        else:
            solved.solver = None

    def _rim(self, inside: Flags, weights: Reals) -> Ints:
        """The variables that edges with a weight tie to these, the tightest first."""
        ones, others = self.terms.ends.T
        ties = np.bincount(ones, weights * inside[others], len(inside))
        ties += np.bincount(others, weights * inside[ones], len(inside))
        rim = np.flatnonzero((ties > 0) & ~inside)
        return rim[np.argsort(-ties[rim], kind="stable")]

    def _grow(
        self, inside: Flags, is_free: Flags, weights: Reals, best: State, rate: float
    ) -> Generator[None, None, Solved | None]:
        """Add to `inside`, and return the first part with the highest bound, if that is above 0.

        A part gets `rate` units of work for each unit of its cost.
        """
        own, found = best.copy(), None
        limit: float = LEAST_WORK
        idle = 0
        while idle < PATIENCE and (rim := self._rim(inside, weights)).size:
            sure = min(int(inside.sum()) // STRIDE_DIVISOR, len(rim) - 1)
            inside[rim[:sure]] = True
            options = []
            for variable in rim[sure : sure + (CANDIDATES if limit >= LOOKAHEAD_WORK else 1)]:
                part = self.terms.among(inside | (np.arange(len(inside)) == variable), is_free)
                if self.terms.pairs(part) <= MOST_PAIRS:
                    options.append((yield from self._estimate(part, [best, own])))
            if not options:
                break
            solved = max(options, key=lambda option: option.upper)
            inside[solved.part.variables] = True
            reached = found.bound if found else 0
            limit = LEAST_WORK + rate * solved.upper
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

    def _trim(
        self, found: Solved, is_free: Flags, weights: Reals, best: State, rate: float
    ) -> Generator[None, None, Solved]:
        """Leave to other parts the variables that add nothing. One that pays always adds."""
        terms, (variables, owned) = self.terms, found.part
        own, inside = best.copy(), np.full(terms.size, False)
        own[variables], inside[variables] = found.values, True
        ends = terms.ends[owned]
        ties = np.bincount(ends.ravel(), weights[owned].repeat(2), terms.size)
        idle = np.setdiff1d(variables, ends[terms.paid(own, owned) > 0])
        trimmed, misses = found, 0
        for variable in idle[np.argsort(ties[idle], kind="stable")]:
            inside[variable] = False
            smaller = yield from self._estimate(terms.among(inside, is_free), [best, own])
            if smaller.upper >= found.bound:
                trimmed = smaller
                continue
            inside[variable], misses = True, misses + 1
            if misses == TRIM_MISSES:
                break
        yield from self._solve(trimmed, LEAST_WORK + rate * trimmed.upper)
        return trimmed if trimmed.bound >= found.bound else found

    def _claim(self, packing: list[Solved], is_free: Flags) -> None:
        """Fill these parts up with those of the best packing that still fit."""
        packing = packing + [old for old in self.packing if is_free[old.part.terms].all()]
        total = sum(solved.bound for solved in packing)
        if total > self.bound:
            self.packing, self.bound = packing, total
            self.model.claim_bound(self.context, min(total, self.model.hard))

    def pack(self, best: State, effort: float) -> Search:
        """One round, which is led by this solution."""
        terms, levels = self.terms, self.model.soft_levels
        paid = terms.paid(best, np.arange(len(terms.ends)))
        if not paid.any():
            return
        tightness = terms.tightness(min(paid.sum(), levels[-1] if levels.size else np.inf))
        weights = tightness + PAID_WEIGHT * np.minimum(paid, tightness)
        rate, (ones, others) = effort / paid.sum(), terms.ends.T
        is_free, is_tried = np.full(len(paid), True), np.full(terms.size, False)
        packing: list[Solved] = []
        earlier, self.unfinished, self.lacked_work = self.unfinished, [], False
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
                found = yield from self._trim(found, is_free, weights, best, rate)
                is_free[found.part.terms] = False
                packing.append(found)
                self._claim(packing, is_free)
            else:
                is_tried |= inside
            yield from self._spend(WORK_A_TERM * len(paid))
        self._forget(earlier)

    def _forget(self, earlier: list[Solved]) -> None:
        """Free the searches that this round did not take up again."""
        resumed = {solved.part.key for solved in self.unfinished}
        for solved in earlier:
            if solved.solver and solved.part.key not in resumed:
                solved.solver, solved.work = None, 0
        if len(self.known) > MOST_REMEMBERED:
            self.known = {solved.part.key: solved for solved in self.packing + self.unfinished}


def bound_by_parts(model: CostModel, context: SearchContext) -> Search:
    """Raise the bound for as long as more work, or a better solution, can lead to better parts."""
    if context.index:
        return  # every thread would find the same parts
    while not context.best:
        yield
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
        yield


def parts_share(context: SearchContext, others: Callable[[], float]) -> Callable[[], float]:
    """A share that grows while the best solution stays the same, beside the others' shares."""
    upper, found_at = context.upper, context.steps

    def current() -> float:
        nonlocal upper, found_at
        if context.upper != upper:
            upper, found_at = context.upper, context.steps
        stall = (context.steps - found_at) / (found_at + STALL_STEPS)
        return others() * min(max(STALLED_SHARE * stall, LEAST_SHARE), MOST_SHARE)

    return current
