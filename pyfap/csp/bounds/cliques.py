"""A bound on priced separations, from an LP over cliques and near-cliques.

It follows Montemanni, Smith and Allen: columns count broken separations, and each row says how
many a crowded set must break. Rows are found by tabu search against the LP's last point.
"""

import math
from collections.abc import Callable, Generator, Iterator
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from pyfap.base.numbers import Reals
from pyfap.csp.bounds.crowding import Bands, Row, Spacing, Windows, window_kinds
from pyfap.engine.method import Search
from pyfap.engine.portfolio import interleave
from pyfap.engine.worker import Worker
from pyfap.lp.highs import LinearProgram, Rows, fitting_unit

# Limits on size. Beyond them a step takes too long.
MOST_PAIRS = 1_000_000
MOST_WINDOW_FLAGS = 20_000_000  # nodes times channels
MOST_ENTRIES = 1_500_000  # in the LP

# Work, in units of about a nanosecond.
WORK_A_STEP = 10_000_000
WORK_A_CALL = 60_000
WORK_A_COLUMN = 12  # in a pass over all of them
WORK_A_FLIP = 6  # for each node that a move of the tabu search looks at
WORK_AN_ENTRY = 60  # to start or resume a solve
WORK_A_PIVOT = 1.0  # for each entry
PIVOTS = (60, 2000)  # in a solve: fewer keep steps short, but each start costs a factorisation

# The search for rows. More in a round need fewer solves, but each takes longer.
ROWS_A_ROUND = 30
TRIES_A_ROUND = 90
MOVES = (40, 300)  # of a tabu search, which grow with the nodes
LEAST_EXCESS = 0.02  # a row that is broken by less is not worth its place
LEAST_CHANCE = 0.03  # for a kind of window or a root that has given no row lately
SUCCESS_KEPT = 0.9
IDLE_ROUNDS = 3  # that a row may stay slack: more solve slower, fewer find it again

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

    def __init__(self, worker: Worker) -> None:
        self.worker, self.upper, self.since = worker, worker.upper, worker.steps

    def __call__(self) -> float:
        worker = self.worker
        if worker.upper < self.upper or not worker.best:
            self.upper, self.since = worker.upper, worker.steps
        stall = min((worker.steps - self.since) / STEPS_TO_STALL, 1)
        return FIRST_SHARE + stall * (STALLED_SHARE - FIRST_SHARE)


def with_bounds(worker: Worker, plans: Search, bounds: Search) -> Search:
    """The search for plans, with a small share of the first thread for the bounds."""
    if worker.index > 0:
        return plans
    return interleave(worker, [(1, plans), (_StallShare(worker), bounds)])


class _Separator:
    """Finds broken rows, mostly where it has found some before."""

    def __init__(self, spacing: Spacing, bands: Bands, kinds: list[Windows], worker: Worker):
        self.bands, self.kinds, self.rng = bands, kinds, worker.rng
        self.nodes = len(spacing.demand)
        self.moves = min(MOVES[0] + 2 * self.nodes, MOVES[1])
        self.success = np.ones(len(kinds))
        self.promise = np.full((len(kinds), self.nodes), LEAST_CHANCE)
        self.cheapness = bands.upper * (bands.prices.min() / bands.prices)

    def _draw(self, weights: Reals) -> int:
        ends = np.cumsum(weights)
        return int(np.searchsorted(ends, self.rng.random() * ends[-1]))

    def broken_rows(self, point: Reals) -> Generator[float, None, list[Row]]:
        point, rows = point.copy(), list[Row]()
        a_pass = WORK_A_CALL + WORK_A_COLUMN * (len(point) + len(self.bands.counts))
        savings: dict[int, tuple[Reals, Reals]] = {}
        for _ in range(min(TRIES_A_ROUND, self.nodes * len(self.kinds))):
            at = self._draw(self.success + LEAST_CHANCE)
            kind, root = self.kinds[at], self._draw(self.promise[at])
            if at not in savings:
                savings[at] = kind.savings_at(point)
                yield a_pass
            excess, members = kind.search.find(*savings[at], root, self.moves)
            yield WORK_A_CALL + WORK_A_FLIP * self.moves * self.nodes + len(kind.between)
            self.success[at] *= SUCCESS_KEPT
            self.promise[at, root] = max(self.promise[at, root] / 2, LEAST_CHANCE)
            if excess < LEAST_EXCESS:
                continue
            row = kind.row(members)
            self.success[at] += 1 - SUCCESS_KEPT
            self.promise[at, members] = 1
            rows.append(row)
            self._meet(row, point)
            savings.clear()
            yield a_pass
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
            point[row.columns] += rise * (max(lack, 0) / gain)


def _stacked(rows: list[Row]) -> Rows:
    least, columns, weights = zip(*rows, strict=True)
    sizes = np.array([len(it) for it in columns])
    return Rows(np.array(least), math.inf, sizes, np.concatenate(columns), np.concatenate(weights))


def _solve(program: LinearProgram) -> Generator[float, None, bool]:
    pivots = int(np.clip(WORK_A_STEP / (WORK_A_PIVOT * program.size), *PIVOTS))
    while True:
        before = program.iterations
        outcome = program.solve(pivots)
        yield program.size * (WORK_AN_ENTRY + WORK_A_PIVOT * (program.iterations - before))
        if outcome != "paused":
            return outcome == "optimal"


def _has_converged(bounds: list[float]) -> bool:
    return len(bounds) > ROUNDS_A_PACE and (
        bounds[-1] <= bounds[-1 - ROUNDS_A_PACE] * (1 + LEAST_PACE)
    )


def _rounds(spacing: Spacing, worker: Worker, claim: Callable[[Fraction], None]) -> Working:
    bands = Bands(spacing)
    if not bands.prices.size:
        return
    kinds = []
    for width, sliding in window_kinds(bands):
        kinds.append(Windows(spacing, bands, width, sliding, worker.seed()))
        yield WORK_AN_ENTRY * len(bands.counts)
    separator = _Separator(spacing, bands, kinds, worker)
    program: LinearProgram | None = None
    point, idle = np.zeros(len(bands.prices)), np.zeros(0, int)
    bounds: list[float] = []
    empty_rounds = 0
    while empty_rounds < EMPTY_ROUNDS and not _has_converged(bounds):
        rows = yield from separator.broken_rows(point)
        empty_rounds = 0 if rows else empty_rounds + 1
        if not rows:
            continue
        if program is None:
            unit = fitting_unit(bands.prices)
            program = LinearProgram(bands.prices, bands.upper, worker.deadline, unit)
        program.add_rows(_stacked(rows))
        if not (yield from _solve(program)):
            return
        bounds.append(program.dual_bound(strict=True)[0])
        if bounds[-1] > 0:
            claim(Fraction(bounds[-1]) * (1 - ROUNDING))
        point = program.x
        idle = (np.append(idle, np.zeros(len(rows), int)) + 1) * program.slack_rows()
        drop = idle > (0 if program.size > MOST_ENTRIES else IDLE_ROUNDS)
        if drop.any():
            program.drop_rows(drop)
            idle = idle[~drop]
        if program.size > MOST_ENTRIES:
            return


def _in_steps(working: Iterator[float]) -> Search:
    owed = 0.0
    for work in working:
        owed += work
        while owed >= WORK_A_STEP:
            owed -= WORK_A_STEP
            yield


def clique_bounds(spacing: Spacing, worker: Worker, claim: Callable[[Fraction], None]) -> Search:
    """Claims rising bounds on the sum of the prices, and ends when they have converged."""
    pairs = spacing.hard.size + spacing.priced.size
    flags = len(spacing.demand) * len(spacing.channels)
    if pairs <= MOST_PAIRS and flags <= MOST_WINDOW_FLAGS and spacing.allowed.any(axis=1).all():
        yield from _in_steps(_rounds(spacing, worker, claim))


def plan_bounds(spacing: Spacing, worker: Worker) -> Search:
    """For a plan whose objective is at least the sum of the prices."""
    is_whole = bool((spacing.priced.prices % 1 == 0).all())  # then that sum is whole too

    def claim(bound: Fraction) -> None:
        worker.raise_floor(min(math.ceil(bound) if is_whole else float(bound), worker.upper))

    return clique_bounds(spacing, worker, claim)
