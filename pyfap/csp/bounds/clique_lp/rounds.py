"""A bound on priced separations, from an LP over cliques and near-cliques.

It follows Montemanni, Smith and Allen: columns count broken separations, and each row says how
many a crowded set must break. Rows are found by tabu search against the LP's last point.
A dual ascent gathers most of them, and HiGHS goes on from there.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from pyfap.base.numbers import Reals
from pyfap.csp.bounds.clique_lp.rows import DistanceRanges, Row, Spacing, Windows, window_kinds
from pyfap.csp.bounds.clique_lp.solvers import WORK_A_COLUMN, Ascent, Simplex
from pyfap.engine.context import SearchContext
from pyfap.engine.work import CALL, Steps, Working

# Limits on size. Beyond them a step takes too long.
MOST_PAIRS = 1_000_000
MOST_WINDOW_FLAGS = 20_000_000  # nodes times channels

WORK_A_FLIP, WORK_AN_ENTRY, WORK_A_PAIR = 6, 20, 60  # of tabu search, a new row, a new window

# The search for rows.
ROWS_A_ROUND = 30  # from up to three times as many tries: more need fewer solves, but slower ones
PATIENCE = 30  # moves of the tabu search without a gain: more find better rows, and fewer
LEAST_EXCESS = 0.02  # a row that is broken by less is not worth its place
# For a kind of window or a root that has given no row lately: higher looks more widely, and less
# where rows were found.
LEAST_CHANCE, SUCCESS_KEPT = 0.03, 0.9

# It ends after so many rounds in a row without a row, or with so small a gain in so many. Ending
# later bounds higher, and takes the plans' time.
EMPTY_ROUNDS, LEAST_PACE, ROUNDS_A_PACE = 4, 0.002, 40

ROUNDING = Fraction(1, 10**10)  # relative: more than prices can gain as sums of floats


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

    def broken_rows(self, point: Reals) -> Working[list[Row]]:
        point, rows = point.copy(), list[Row]()
        for kind in self.kinds:
            kind.look_at(point)
            yield WORK_A_COLUMN * len(point)
        for _ in range(min(3 * ROWS_A_ROUND, self.nodes * len(self.kinds))):
            at = self._draw(self.success + LEAST_CHANCE)
            kind, root = self.kinds[at], self._draw(self.promise[at])
            excess, members, moves = kind.find(root, PATIENCE)
            yield 2 * CALL + WORK_A_FLIP * moves * self.nodes + kind.edges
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
            yield 8 * CALL + WORK_AN_ENTRY * len(self.kinds) * len(row.columns)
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
) -> Steps:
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


def _work(spacing: Spacing, context: SearchContext, claim: Callable[[Fraction], None]) -> Steps:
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


def clique_bounds(
    spacing: Spacing, context: SearchContext, claim: Callable[[Fraction], None]
) -> Steps:
    """Claims rising bounds on the sum of the prices, and ends when they have converged."""
    pairs = spacing.hard.size + spacing.priced.size
    flags = len(spacing.demand) * len(spacing.channels)
    if pairs <= MOST_PAIRS and flags <= MOST_WINDOW_FLAGS and spacing.allowed.any(axis=1).all():
        yield from _work(spacing, context, claim)


def plan_bounds(spacing: Spacing, context: SearchContext) -> Steps:
    """For a plan whose objective is at least the sum of the prices."""
    is_whole = bool((spacing.priced.prices % 1 == 0).all())  # then that sum is whole too

    def claim(bound: Fraction) -> None:
        context.raise_objective_bound(
            min(math.ceil(bound) if is_whole else float(bound), context.upper)
        )

    return clique_bounds(spacing, context, claim)
