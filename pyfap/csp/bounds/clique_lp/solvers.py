"""Two ways to solve the clique LP while its rows come and go: roughly, and exactly."""

import math

import numpy as np

from fapcore.base.deadline import Deadline
from fapcore.proofs._clique_lp_ascent import ascend
from pyfap.csp.bounds.clique_lp.rows import DistanceRanges, Row
from pyfap.engine.work import CALL, STEP, Working
from pyfap.lp.highs import LinearProgram, Rows, fitting_unit

MOST_ENTRIES = 3_000_000  # in the rows: with more, a step takes too long
IDLE_ROUNDS = 3  # that a row may stay slack: more solve slower, fewer find it again

WORK_A_COLUMN, WORK_AN_ENTRY = 12, 8  # in a pass over all of them

# The ascent.
STRIDE = 2.0  # longer moves the point faster, but the duals settle more slowly
SWEEPS, CENTRES_A_ROUND = 2, 3  # more settle the duals better, and leave less time to find rows
PRICE_RANGE = 1e-20  # a price below this part of the largest guides as if it were that
SUM_ERROR = 1e-9  # relative: more than a sum of MOST_ENTRIES positive floats can be off


def _stacked(rows: list[Row]) -> Rows:
    least, columns, weights = zip(*rows, strict=True)
    sizes = np.array([len(it) for it in columns])
    entries = (np.concatenate(it, dtype=np.int32) for it in (columns, weights))
    return Rows(np.array(least, float), math.inf, sizes, *entries)


class Ascent:
    """Its point spreads over many columns, so the rows that it breaks are worth more than those
    that a vertex breaks."""

    def __init__(self, ranges: DistanceRanges) -> None:
        self.ranges = ranges
        self.rows: list[Row] = []
        self.centre = np.zeros(len(ranges.prices))
        self.point = self.centre
        self.duals, self.idle = np.zeros(0), np.zeros(0, int)
        self.unit = float(ranges.prices.max())
        self.prices = np.maximum(ranges.prices / self.unit, PRICE_RANGE)

    @property
    def has_rows(self) -> bool:
        return bool(self.rows)

    def _bound(self, rows: Rows) -> float:
        """The Lagrangian bound, which holds for any duals from 0."""
        duals = self.duals * self.unit
        charges = np.repeat(duals, rows.sizes) * np.asarray(rows.values)
        loads = np.bincount(rows.columns, charges, len(self.prices)) * (1 + SUM_ERROR)
        lost = (np.maximum(loads - self.ranges.prices, 0) * self.ranges.upper).sum()
        earned = (duals * np.asarray(rows.lower)).sum()
        return float(earned * (1 - SUM_ERROR) - lost * (1 + SUM_ERROR))

    def solve(self, added: list[Row]) -> Working[float | None]:
        self.rows += added
        rows, upper = _stacked(self.rows), self.ranges.upper
        if len(rows.columns) > MOST_ENTRIES:
            return None
        self.duals = np.append(self.duals, np.zeros(len(added)))
        program = rows.sizes, rows.columns, rows.values, rows.lower, self.prices, upper
        for _ in range(CENTRES_A_ROUND):
            self.centre, self.duals = ascend(*program, self.centre, self.duals, STRIDE, SWEEPS)
            sweeping = WORK_AN_ENTRY * (SWEEPS + 1) * len(rows.columns)
            yield 2 * CALL + WORK_A_COLUMN * len(upper) + sweeping
        bound, self.point = self._bound(rows), self.centre * upper
        self.idle = (np.append(self.idle, np.zeros(len(added), int)) + 1) * (self.duals == 0)
        keep = self.idle <= IDLE_ROUNDS
        self.rows = [row for row, is_kept in zip(self.rows, keep, strict=True) if is_kept]
        self.duals, self.idle = self.duals[keep], self.idle[keep]
        return bound


class Simplex:
    """Takes over the rows of an ascent."""

    def __init__(self, ascent: Ascent, deadline: Deadline) -> None:
        prices, upper = ascent.ranges.prices, ascent.ranges.upper
        self.program = LinearProgram(prices, upper, deadline, fitting_unit(prices))
        self.program.add_rows(_stacked(ascent.rows))
        self.point, self.idle = ascent.point, np.zeros(len(ascent.rows), int)

    @property
    def has_rows(self) -> bool:
        return bool(self.idle.size)

    def solve(self, added: list[Row]) -> Working[float | None]:
        program = self.program
        if added:
            program.add_rows(_stacked(added))
        if program.size > MOST_ENTRIES:
            return None
        outcome = "paused"
        while outcome == "paused":
            outcome = program.solve_for(STEP)
            yield program.take_work()
        if outcome != "optimal":
            return None
        bound, self.point = program.dual_bound(strict=True)[0], program.x
        self.idle = (np.append(self.idle, np.zeros(len(added), int)) + 1) * program.slack_rows()
        if (drop := self.idle > IDLE_ROUNDS).any():
            program.drop_rows(drop)
            self.idle = self.idle[~drop]
        return bound
