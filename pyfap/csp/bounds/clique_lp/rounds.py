"""A bound on priced separations, from an LP over cliques and near-cliques.

It follows Montemanni, Smith and Allen: columns count broken separations, and each row says how
many a crowded set must break. Rows are found by tabu search against the LP's last point.
A dual ascent gathers most of them, and HiGHS goes on from there.
"""

import math
from collections.abc import Callable, Generator, Iterator
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from pyfap.base.numbers import Reals
from pyfap.csp.bounds.clique_lp.rows import DistanceRanges, Row, Spacing, Windows, window_kinds
from pyfap.csp.bounds.clique_lp.solvers import (
    WORK_A_CALL,
    WORK_A_COLUMN,
    WORK_A_STEP,
    Ascent,
    Simplex,
)
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.engine.portfolio import interleave, named

# Limits on size. Beyond them a step takes too long.
MOST_PAIRS = 1_000_000
MOST_WINDOW_FLAGS = 20_000_000  # nodes times channels

WORK_A_FLIP = 6  # for each node that a move of the tabu search looks at
WORK_AN_ENTRY = 20  # of a new row, for each kind of window
ROW_CALLS = 3  # what a new row costs beside its entries
WORK_A_PAIR = 60  # to set up one kind of window

# The search for rows. More in a round need fewer solves, but each takes longer.
ROWS_A_ROUND = 30
TRIES_A_ROUND = 90
PATIENCE = 30  # moves of the tabu search without a gain
LEAST_EXCESS = 0.02  # a row that is broken by less is not worth its place
LEAST_CHANCE = 0.03  # for a kind of window or a root that has given no row lately
SUCCESS_KEPT = 0.9

# The end.
EMPTY_ROUNDS = 4  # in a row, without a broken row
ROUNDS_A_PACE = 40
LEAST_PACE = 0.002  # the relative gain in that many rounds

# Shares of the time, beside 1 for the searches for plans.
FIRST_SHARE = 0.05
STALLED_SHARE = 0.2
STEPS_TO_STALL = 500

ROUNDING = Fraction(1, 10**10)  # relative: more than prices can gain as sums of floats

Working: TypeAlias = Generator[float, None, None]  # yields the work that it has just done


class _StallShare:
    """It grows while the best plan stays the same."""

    def __init__(self, context: SearchContext) -> None:
        self.context, self.upper, self.since = context, context.upper, context.steps

    def __call__(self) -> float:
        context = self.context
        if context.upper < self.upper or not context.best:
            self.upper, self.since = context.upper, context.steps
        stall = min((context.steps - self.since) / STEPS_TO_STALL, 1)
        return FIRST_SHARE + stall * (STALLED_SHARE - FIRST_SHARE)


def with_bounds(context: SearchContext, plans: Search, bounds: Search) -> Search:
    """The search for plans, with a small share of the first thread for the bounds."""
    if context.index > 0:
        return plans
    return interleave(
        context, [(1, plans), (_StallShare(context), named("clique-lp", context, bounds))]
    )


class _Separator:
    """Finds broken rows, mostly where it has found some before."""

    def __init__(
        self, spacing: Spacing, ranges: DistanceRanges, kinds: list[Windows], context: SearchContext
    ):
        self.ranges, self.kinds, self.rng = ranges, kinds, context.rng
        self.nodes = len(spacing.demand)
        self.success = np.ones(len(kinds))
        self.promise = np.full((len(kinds), self.nodes), LEAST_CHANCE)
        self.cheapness = ranges.upper * (ranges.prices.min() / ranges.prices)

    def _draw(self, weights: Reals) -> int:
        ends = np.cumsum(weights)
        return int(np.searchsorted(ends, self.rng.random() * ends[-1]))

    def broken_rows(self, point: Reals) -> Generator[float, None, list[Row]]:
        point, rows = point.copy(), list[Row]()
        for kind in self.kinds:
            kind.look_at(point)
            yield WORK_A_COLUMN * len(point)
        for _ in range(min(TRIES_A_ROUND, self.nodes * len(self.kinds))):
            at = self._draw(self.success + LEAST_CHANCE)
            kind, root = self.kinds[at], self._draw(self.promise[at])
            excess, members, moves = kind.find(root, PATIENCE)
            yield WORK_A_CALL + WORK_A_FLIP * moves * self.nodes + kind.edges
            self.success[at] *= SUCCESS_KEPT
            self.promise[at, root] = max(self.promise[at, root] / 2, LEAST_CHANCE)
            if excess < LEAST_EXCESS:
                continue
            row = kind.row(members)
            if row.least <= 0:  # the excess was a rounding error
                continue
            self.success[at] += 1 - SUCCESS_KEPT
            self.promise[at, members] = 1
            rows.append(row)
            self._meet(row, point)
            yield ROW_CALLS * WORK_A_CALL + WORK_AN_ENTRY * len(self.kinds) * len(row.columns)
            if len(rows) == ROWS_A_ROUND:
                break
        return rows

    def _meet(self, row: Row, point: Reals) -> None:
        """Raise the row's cheap columns until it holds, so that the next row is another."""
        rise = self.cheapness[row.columns]
        lack, gain = (
            row.least - (row.weights * point[row.columns]).sum(),
            (row.weights * rise).sum(),
        )
        if gain > 0:
            rise *= max(lack, 0) / gain
            point[row.columns] += rise
            for kind in self.kinds:
                kind.raise_point(row.columns, rise)


def _has_converged(bounds: list[float]) -> bool:
    return len(bounds) > ROUNDS_A_PACE and (
        bounds[-1] <= bounds[-1 - ROUNDS_A_PACE] * (1 + LEAST_PACE)
    )


def _rounds(
    solver: Ascent | Simplex, separator: _Separator, claim: Callable[[Fraction], None]
) -> Working:
    bounds, empty_rounds = [0.0], 0
    while empty_rounds < EMPTY_ROUNDS and not _has_converged(bounds):
        rows = yield from separator.broken_rows(solver.point)
        empty_rounds = 0 if rows else empty_rounds + 1
        if not (rows or solver.has_rows):
            continue
        bound = yield from solver.solve(rows)
        if bound is None:
            return
        if bounds[-1] < bound < math.inf:
            claim(Fraction(bound) * (1 - ROUNDING))
        bounds.append(max(bounds[-1], bound))


def _work(spacing: Spacing, context: SearchContext, claim: Callable[[Fraction], None]) -> Working:
    ranges = DistanceRanges(spacing)
    if not ranges.prices.size:
        return
    kinds = []
    for width, sliding in window_kinds(ranges):
        kinds.append(Windows(spacing, ranges, width, sliding, context.seed()))
        yield WORK_A_PAIR * len(ranges.counts)
    separator, ascent = _Separator(spacing, ranges, kinds, context), Ascent(ranges)
    yield from _rounds(ascent, separator, claim)
    if ascent.has_rows:
        yield from _rounds(Simplex(ascent, context.deadline), separator, claim)


def _in_steps(working: Iterator[float]) -> Search:
    owed = 0.0
    for work in working:
        owed += work
        while owed >= WORK_A_STEP:
            owed -= WORK_A_STEP
            yield


def clique_bounds(
    spacing: Spacing, context: SearchContext, claim: Callable[[Fraction], None]
) -> Search:
    """Claims rising bounds on the sum of the prices, and ends when they have converged."""
    pairs = spacing.hard.size + spacing.priced.size
    flags = len(spacing.demand) * len(spacing.channels)
    if pairs <= MOST_PAIRS and flags <= MOST_WINDOW_FLAGS and spacing.allowed.any(axis=1).all():
        yield from _in_steps(_work(spacing, context, claim))


def plan_bounds(spacing: Spacing, context: SearchContext) -> Search:
    """For a plan whose objective is at least the sum of the prices."""
    is_whole = bool((spacing.priced.prices % 1 == 0).all())  # then that sum is whole too

    def claim(bound: Fraction) -> None:
        context.raise_objective_bound(
            min(math.ceil(bound) if is_whole else float(bound), context.upper)
        )

    return clique_bounds(spacing, context, claim)
