"""Branch and cut for 0/1 programs whose constraints are too many to write down."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Protocol

import numpy as np

from pyfap.base.numbers import Array, Flags
from pyfap.lp.highs import LinearProgram, Rows

WORK_A_SOLVE = 8_000_000  # at most: more has less overhead, but makes the other searches wait
MOST_OPEN_ENTRIES = 300_000_000  # memory for waiting nodes, against the chance of a proof
IDLE_SOLVES = 12  # after which a slack cut may go: a smaller program against finding it again
# Dropping cuts disturbs the basis, so it waits for this many, plus one in so many of all rows.
LEAST_STALE = 20
ROWS_A_STALE = 10
FLAT_GAIN = 0.01  # of the gap: a round of cuts that gains less is flat
MOST_FLAT_ROUNDS = 2  # before branching: tighter bounds against more nodes a second
GUIDE_EVERY = 50  # points between two fractional guides: better solutions against time
PRIOR_TRIALS = 0.5  # the weight of the usual pseudo-cost against a column's own record
LEAST_DISTANCE = 1e-3  # keeps a tiny move from inflating a pseudo-cost
PLUNGE_UP_ABOVE = 0.3  # lower sets columns to 1 sooner, which reaches solutions sooner
MOST_PROBES = 8  # columns at a node: more choose better, but take longer
PROBE_ITERATIONS = 30  # likewise
RELIABLE_TRIALS = 1  # each way, after which a column's pseudo-costs stand in for a probe
UNPROBED_NODES = 10  # a search that ends within so many is faster without probes
WHOLE = 1e-6  # how near to 0 or 1 a value counts as integral
TINY = 1e-9  # keeps sizes and rates above zero


class _Context(Protocol):
    """Where the search's effort and its proof go."""

    @property
    def upper(self) -> float: ...

    def count(self, evaluations: int) -> None: ...

    def exhaust(self, upper: float, reason: str) -> None: ...


class _Rounding(Protocol):
    """Says what a bound in floating point proves: one above `cutoff` rules out any gain."""

    @property
    def context(self) -> _Context: ...

    @property
    def cutoff(self) -> float: ...

    @property
    def is_delicate(self) -> bool: ...

    def claim(self, bound: float) -> None: ...


@dataclass(order=True)
class _Node:
    bound: float
    serial: int
    settled: Array = field(compare=False)  # by column: 0, 1, or -1 for free
    branch: tuple[int, int, float] | None = field(default=None, compare=False)


class CutPool:
    """Adds cuts to a program, and retires those that stay slack."""

    def __init__(self, program: LinearProgram) -> None:
        self.program, self.permanent = program, len(program.row_lower)
        self.idle = np.zeros(0, int)

    def retire_cuts(self, may_drop: bool = True) -> Flags:
        """Call it once after each optimum. Returns which of the cuts stay."""
        self.idle = np.where(self.program.slack_rows()[self.permanent :], self.idle + 1, 0)
        stale = self.idle > IDLE_SOLVES
        if not may_drop or stale.sum() <= LEAST_STALE + len(self.program.row_lower) // ROWS_A_STALE:
            return np.ones(len(stale), bool)
        self.program.drop_rows(np.append(np.zeros(self.permanent, bool), stale))
        self.idle = self.idle[~stale]
        return ~stale

    def add_cuts(self, rows: Rows) -> None:
        self.program.add_rows(rows)
        self.idle = np.append(self.idle, np.zeros(len(rows.sizes), int))


class BranchAndCut:
    """Best first, with plunges and pseudo-costs. Every bound comes from the duals, rechecked.

    `separate` gives rows that a point violates, or None. `complete` must offer each integral point
    without such rows, and gets a fractional one now and then as a guide. The program may leave out
    columns that no better solution uses, and those that none below `ceiling` uses. With `probes`,
    strong branching starts the pseudo-costs off.
    """

    def __init__(
        self,
        program: LinearProgram,
        separate: Callable[[Array], Rows | None],
        complete: Callable[[Array], None],
        rounding: _Rounding,
        *,
        ceiling: float = math.inf,
        probes: bool = False,
    ) -> None:
        self.program, self.separate, self.complete = program, separate, complete
        self.rounding, self.context = rounding, rounding.context
        self.pool, self.ceiling, self.probes = CutPool(program), ceiling, probes
        self.is_finished = False
        self.gains, self.trials = np.zeros((2, 2, len(program.costs)))
        self.serial = count()
        self.points = 0

    @property
    def _limit(self) -> float:
        return min(self.rounding.cutoff, self.ceiling)

    def search(self, reason: str) -> Iterator[float]:
        """Ends with a proof or at the ceiling, unless memory or HiGHS gives out.

        It yields its work. `reason` is for no solution at all.
        """
        context = self.context
        waiting: list[_Node] = []
        node: _Node | None = _Node(-math.inf, 0, np.full(len(self.program.costs), -1, np.int8))
        while node or waiting:
            node = node or heapq.heappop(waiting)
            children: list[_Node] | None = []
            if node.bound <= self._limit:
                for children in self._expand(node, waiting):  # noqa: B007
                    yield self.program.take_work()
            if children is None or len(waiting) * len(node.settled) > MOST_OPEN_ENTRIES:
                return
            node = children.pop() if children else None
            for child in children:
                heapq.heappush(waiting, child)
        self.is_finished = True
        if self.ceiling == math.inf:
            context.exhaust(context.upper, reason)
        else:
            self.rounding.claim(self.ceiling)

    def _expand(self, node: _Node, waiting: list[_Node]) -> Iterator[list[_Node] | None]:
        """Yields None while it cuts, then the children; if it fails, None comes last."""
        program, context = self.program, self.context
        program.bound_columns(node.settled == 1, node.settled != 0)
        parent_bound, flat_rounds = node.bound, 0
        while True:
            outcome = program.solve_for(WORK_A_SOLVE)
            yield None
            if outcome == "paused":
                continue
            if outcome != "optimal":
                yield [] if outcome == "infeasible" else None
                return
            point = program.x
            bound, reduced = program.dual_bound(self.rounding.is_delicate)
            limit = self._limit
            if bound - node.bound < FLAT_GAIN * (limit - bound):
                flat_rounds += 1
            node.bound = max(node.bound, bound)
            self.rounding.claim(min([node.bound, self.ceiling, *(it.bound for it in waiting[:1])]))
            fractions = np.minimum(point, 1 - point)
            is_whole = fractions.max() < WHOLE
            tailing_off = node.branch and flat_rounds >= MOST_FLAT_ROUNDS and not is_whole
            if bound > limit or tailing_off or not self._cut(point):
                break
        if node.branch:
            self._learn(*node.branch, min(node.bound, limit) - parent_bound)
        if bound <= limit:
            self.points += 1
            if is_whole or self.points.bit_count() == 1 or self.points % GUIDE_EVERY == 0:
                self.complete(point)
        context.count(1)
        limit = self._limit
        dear = (node.settled < 0) & (bound + np.abs(reduced) > limit)
        settled = np.where(dear, reduced < 0, node.settled).astype(np.int8)
        if bound > limit or not (node.settled < 0).any():
            yield []
        elif not (settled < 0).any():
            yield [_Node(node.bound, -next(self.serial), settled)]
        else:
            if self.probes and self.points > UNPROBED_NODES:
                yield from self._probe(bound, settled, point)
            yield self._branch(node.bound, settled, point)

    def _cut(self, point: Array) -> bool:
        rows = self.separate(point)
        self.pool.retire_cuts(may_drop=rows is not None)
        if rows is not None:
            self.add_cuts(rows)
        return rows is not None

    def add_cuts(self, rows: Rows) -> None:
        self.pool.add_cuts(rows)

    def _learn(self, column: int, value: int, distance: float, gain: float) -> None:
        rate = max(gain, 0) / self.program.unit / max(distance, LEAST_DISTANCE)
        self.gains[value, column] += rate
        self.trials[value, column] += 1

    def _probe(self, bound: float, settled: Array, point: Array) -> Iterator[None]:
        """Try both values of the most promising columns that have no record yet."""
        scores = self._scores(settled, point)
        for column in np.argsort(-scores, kind="stable")[:MOST_PROBES].tolist():
            for value in (0, 1):
                if scores[column] > 0 and self.trials[value, column] < RELIABLE_TRIALS:
                    gain = (
                        min(self.program.probe(column, value, PROBE_ITERATIONS), self._limit)
                        - bound
                    )
                    if math.isfinite(gain):
                        self._learn(column, value, abs(value - point[column]), gain)
                    yield None

    def _scores(self, settled: Array, point: Array) -> Array:
        distances = np.array([point, 1 - point])
        sizes = np.abs(self.program.costs) / self.program.unit + TINY
        usual = (self.gains.sum(axis=1) + TINY) / ((self.trials * sizes).sum(axis=1) + TINY)
        rates = (self.gains + PRIOR_TRIALS * usual[:, None] * sizes) / (self.trials + PRIOR_TRIALS)
        products = ((rates + TINY) * distances).prod(axis=0)
        scores = np.where(distances.min(axis=0) > WHOLE, products, 0)
        return np.where(settled < 0, scores, -1)

    def _branch(self, bound: float, settled: Array, point: Array) -> list[_Node]:
        """The child to plunge into comes last."""
        column = int(self._scores(settled, point).argmax())
        children = []
        for value in (0, 1) if point[column] > PLUNGE_UP_ABOVE else (1, 0):
            child = settled.copy()
            child[column] = value
            branch = column, value, abs(value - point[column])
            children.append(_Node(bound, -next(self.serial), child, branch))
        return children
