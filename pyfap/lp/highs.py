"""The one wrapper around HiGHS. It checks each status, and keeps to the deadline."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fapcore.base.deadline import Deadline
from pyfap.base.numbers import Array, Flags

if TYPE_CHECKING:
    from highspy import HighsCallbackEvent

Outcome = Literal["optimal", "infeasible", "paused", "stopped"]
EPSILON = 2.0**-53  # the relative error of one operation
SLACK = 1e-6  # a row this far from both of its bounds does not bind
WATCHED_WORK = 10**8  # iterations times size: a longer solve pays for an interrupt hook
# Work, in the searches' unit.
WORK_A_SOLVE = 150_000
WORK_A_START, WORK_A_PIVOT = 80, 2  # for each entry of the program
LEAST_ITERATIONS = 40  # in one solve: fewer keep steps short, but each start costs a factorisation

_is_on_hosts_thread = ContextVar("is_on_hosts_thread", default=False)


@contextmanager
def off_this_thread() -> Iterator[None]:
    """Solve on other threads. HiGHS keeps a scheduler for each, and the host may want another."""
    token = _is_on_hosts_thread.set(True)
    try:
        yield
    finally:
        _is_on_hosts_thread.reset(token)


class Rows(NamedTuple):
    """Constraints lower <= A x <= upper, with A by rows of the given sizes."""

    lower: ArrayLike
    upper: ArrayLike
    sizes: Array
    columns: Array
    values: ArrayLike = 1.0

    @classmethod
    def of_sums(cls, lower: ArrayLike, upper: ArrayLike, members: Sequence[Array]) -> "Rows":
        """Bounds on the plain sum of each group of columns."""
        columns = np.concatenate([np.zeros(0, np.int32), *members])
        return cls(lower, upper, np.array([len(group) for group in members], int), columns)


def whole_bound(bound: float) -> int:
    """The least integer that a bound allows, with room for rounding errors."""
    return math.ceil(bound - 1e-6 - 1e-12 * abs(bound))


def fitting_unit(costs: Array) -> float:
    """A power of two in which these costs suit HiGHS, whose tolerances are absolute."""
    sizes = np.abs(costs[costs != 0])
    if not sizes.size:
        return 1.0
    usual = float(np.median(sizes))
    if 2**-4 <= usual <= 2**24:
        return 1.0
    return 2.0 ** max(math.frexp(usual)[1] - 24, math.frexp(sizes.max())[1] - 50, -1000)


class LinearProgram:
    """Minimises costs over bounded columns. It can be changed and solved again from its basis.

    HiGHS alone sees the costs as multiples of `unit`.
    """

    def __init__(
        self, costs: Array, upper: ArrayLike, deadline: Deadline, unit: float = 1.0
    ) -> None:
        import highspy

        self._api = highspy
        self._highs = highspy.Highs()
        self._deadline = deadline
        self._is_mip = False
        self.costs, self.unit = np.array(costs, float), unit
        self.lower = np.zeros(len(costs))
        self.upper = np.array(np.broadcast_to(upper, len(costs)), float)
        self.row_lower = self.row_upper = self._values = np.zeros(0)
        self._sizes = self._columns = np.zeros(0, np.int32)
        self._work = 0
        # A second HiGHS thread would hang a forked child; the default gap accepts wrong optima.
        self.configure(output_flag=False, threads=1, mip_rel_gap=0.0, mip_abs_gap=0.0)
        # Devex pricing starts faster, which counts in the many short solves from an old basis.
        self.configure(presolve="off", simplex_dual_edge_weight_strategy=1)
        empty, scaled = self._sizes, self.costs / unit
        self._call(
            "addCols", len(costs), scaled, self.lower, self.upper, 0, empty, empty, self._values
        )

    def _call(self, name: str, *arguments: object) -> None:
        if getattr(self._highs, name)(*arguments) == self._api.HighsStatus.kError:
            raise RuntimeError(f"HiGHS refused {name}")

    def _run(self) -> object:
        if not _is_on_hosts_thread.get():
            return self._highs.run()
        with ThreadPoolExecutor(1, "pyfap") as fresh:
            return fresh.submit(self._highs.run).result()

    def configure(self, **options: object) -> None:
        for name, value in options.items():
            self._call("setOptionValue", name, value)

    def add_rows(self, rows: Rows) -> None:
        count, columns = len(rows.sizes), rows.columns.astype(np.int32)
        lower, upper = np.full(count, rows.lower, float), np.full(count, rows.upper, float)
        values = np.full(len(columns), rows.values, float)
        starts = (np.cumsum(rows.sizes) - rows.sizes).astype(np.int32)
        self._call("addRows", count, lower, upper, len(columns), starts, columns, values)
        self.row_lower = np.append(self.row_lower, lower)
        self.row_upper = np.append(self.row_upper, upper)
        self._sizes = np.append(self._sizes, rows.sizes)
        self._columns = np.append(self._columns, columns)
        self._values = np.append(self._values, values)

    def add_columns(self, costs: Array, upper: float, blocks: Sequence[Rows]) -> None:
        """`blocks` give every row's entries in the new columns, which they number from 0."""
        count, first = len(costs), len(self.costs)
        sizes = np.concatenate([block.sizes for block in blocks])
        columns = np.concatenate([block.columns for block in blocks]).astype(np.int32)
        values = np.concatenate([np.full(len(it.columns), it.values, float) for it in blocks])
        numbers = np.arange(len(sizes), dtype=np.int32)
        rows, order = numbers.repeat(sizes), np.argsort(columns, kind="stable")
        starts = np.searchsorted(columns[order], np.arange(count)).astype(np.int32)
        bounds = np.zeros(count), np.full(count, upper, float)
        entries = len(rows), starts, rows[order], values[order]
        self._call("addCols", count, costs / self.unit, *bounds, *entries)
        self.costs = np.append(self.costs, costs)
        self.lower, self.upper = np.append(self.lower, bounds[0]), np.append(self.upper, bounds[1])
        by_row = np.argsort(np.append(numbers.repeat(self._sizes), rows), kind="stable")
        self._columns = np.append(self._columns, columns + first)[by_row]
        self._values = np.append(self._values, values)[by_row]
        self._sizes = self._sizes + sizes

    def drop_rows(self, drop: Array) -> None:
        self._call("deleteRows", int(drop.sum()), np.flatnonzero(drop).astype(np.int32))
        entries = np.repeat(~drop, self._sizes)
        self._columns, self._values = self._columns[entries], self._values[entries]
        self.row_lower, self.row_upper = self.row_lower[~drop], self.row_upper[~drop]
        self._sizes = self._sizes[~drop]

    def bound_columns(self, lower: Array, upper: Array) -> None:
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper)).astype(np.int32)
        self.lower, self.upper = lower.astype(float), upper.astype(float)
        if len(changed):
            bounds = self.lower[changed], self.upper[changed]
            self._call("changeColsBounds", len(changed), changed, *bounds)

    def bound_row(self, row: int, lower: float, upper: float) -> None:
        self.row_lower[row], self.row_upper[row] = lower, upper
        self._call("changeRowBounds", int(row), float(lower), float(upper))

    def make_integer(self, columns: Array) -> None:
        kinds = np.ones(len(columns), np.uint8)
        self._call("changeColsIntegrality", len(columns), columns.astype(np.int32), kinds)
        self.configure(presolve="on")
        self._is_mip = True

    def _watch(self) -> Callable[["HighsCallbackEvent"], None]:
        deadline = self._deadline

        def interrupt(event: "HighsCallbackEvent") -> None:
            if deadline.expired:
                event.interrupt()

        return interrupt

    def _charge(self) -> None:
        pivots = max(self._highs.getInfoValue("simplex_iteration_count")[1], 0)
        self._work += WORK_A_SOLVE + self.size * (WORK_A_START + WORK_A_PIVOT * pivots)

    def solve(self, most_iterations: int = 2**31 - 1) -> Outcome:
        """Go on from the last basis. "paused" means that the iterations ran out."""
        if self._deadline.expired:
            return "stopped"
        # For an LP, HiGHS counts the earlier runs against the limit too.
        spent = 0.0 if self._is_mip else self._highs.getRunTime()
        self.configure(
            time_limit=spent + self._deadline.remaining, simplex_iteration_limit=most_iterations
        )
        hook = self._highs.cbMipInterrupt if self._is_mip else self._highs.cbSimplexInterrupt
        # A short solve needs no interrupt, which takes the GIL at each simplex iteration.
        watched = self._is_mip or self.size * min(most_iterations, self.size) > WATCHED_WORK
        if watched:
            hook.subscribe(self._watch())
        status = self._run()
        if watched:
            hook.clear()
        self._charge()
        model, kinds = self._highs.getModelStatus(), self._api.HighsModelStatus
        if status == self._api.HighsStatus.kError:
            self._call("clearSolver")
            return "stopped"
        if model == kinds.kOptimal:
            solution = self._highs.getSolution()
            self.x = np.array(solution.col_value)
            self.duals = np.array(solution.row_dual) * self.unit
            self._activities = np.array(solution.row_value)
            return "optimal"
        if model == kinds.kIterationLimit:
            return "paused"
        return "infeasible" if model == kinds.kInfeasible else "stopped"

    def solve_for(self, work: float) -> Outcome:
        """It pauses after about so much work."""
        return self.solve(LEAST_ITERATIONS + int(work / WORK_A_PIVOT / self.size))

    def take_work(self) -> int:
        """That of all solves and probes since the last call."""
        work, self._work = self._work, 0
        return work

    def probe(self, column: int, value: float, most_iterations: int) -> float:
        """A guess at the optimum with a column fixed, which proves nothing. The basis stays."""
        if self._deadline.expired:
            return -math.inf
        basis = self._highs.getBasis()
        self._call("changeColBounds", column, value, value)
        self.configure(simplex_iteration_limit=most_iterations)
        self._run()
        self._charge()
        is_infeasible = self._highs.getModelStatus() == self._api.HighsModelStatus.kInfeasible
        guess = math.inf if is_infeasible else float(self._highs.getObjectiveValue()) * self.unit
        self._call("changeColBounds", column, self.lower[column], self.upper[column])
        if basis.valid:
            self._call("setBasis", basis)
        return guess

    @property
    def size(self) -> int:
        return len(self._columns) + len(self.costs)

    def slack_rows(self) -> Flags:
        activities = self._activities
        return (self.row_lower + SLACK < activities) & (activities < self.row_upper - SLACK)

    def usable_duals(self) -> Array:
        """The last duals, but 0 for those that price an infinite bound."""
        limits = np.where(self.duals > 0, self.row_lower, self.row_upper)
        return np.where(np.isfinite(limits), self.duals, 0.0)

    def dual_bound(self, strict: bool = False) -> tuple[float, Array]:
        """A bound and reduced costs from the last duals, valid whatever HiGHS's tolerances.

        If `strict`, both also allow for the worst that rounding can do to them.
        """
        limits = np.where(self.duals > 0, self.row_lower, self.row_upper)
        finite = np.isfinite(limits)
        duals = self.usable_duals()
        prices = np.repeat(duals, self._sizes) * self._values
        reduced = self.costs - np.bincount(self._columns, prices, len(self.costs))
        earned = duals[finite] * limits[finite]
        if not strict:
            ends = np.where(reduced > 0, self.lower, self.upper)
            return float(earned.sum() + (reduced * ends).sum()), reduced
        terms = np.bincount(self._columns, prices != 0, len(self.costs))
        sizes = np.bincount(self._columns, np.abs(prices), len(self.costs))
        errors = EPSILON * (terms * sizes + np.abs(reduced))
        paid = (reduced - errors) * np.where(reduced > errors, self.lower, self.upper)
        parts = np.append(earned, paid)
        bound = math.fsum(parts.tolist()) - EPSILON * float(np.abs(parts).sum())
        return bound, np.sign(reduced) * np.maximum(np.abs(reduced) - 2 * errors, 0)
