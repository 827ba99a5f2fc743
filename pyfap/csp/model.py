"""A problem of penalties as the kernels see it: integers from 0, with a large one for "forbidden"."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from fapcore.penalties.costs import MAX_TOTAL, CostNetwork
from pyfap.base.numbers import Array, Ints, State, distinct, exactly, runs
from pyfap.base.report import Report
from pyfap.csp.costs import (
    DEAR_RATIO,
    Costs,  # old pickles look for it in this module
)
from pyfap.csp.table_pool import TablePool
from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import TOLERANCE
from pyfap.engine.task import Task

FINEST_EXPONENT = 16  # message passing splits costs, so integers get room for fractions
FINEST_REAL_EXPONENT = 1000  # keeps 2^exponent within a float
HARD_MARGIN = Fraction(1025, 1024)  # "forbidden" stays above all penalties despite rounding
ROUNDING = Fraction(1, 10**12)  # relative: more than real penalties can gain in scaling
_NONE = np.zeros(0, np.int64)


class Rules(NamedTuple):
    """Rows of (u, v, start of u's positions, start of v's, least distance, largest distance)."""

    positions: Array
    rows: Array
    costs: Costs


class Weighted(NamedTuple):
    """Tables of whole numbers from 0, rows of (u, v, table), and a weight for each row."""

    tables: Sequence[Array] = ()
    uses: Array = _NONE.reshape(0, 3)
    weights: Array = _NONE


class ScaledCosts:
    """Kernel costs are (penalty - least penalty) * 2^exponent, rounded down.

    Rounding happens only for reals and for integers near 2^59. Kernel totals are then lower bounds,
    and the problem's own check gives each solution's value.
    """

    def __init__(
        self,
        sizes: Array,
        unary: Costs,
        tables: Sequence[Costs] = (),
        uses: Array = _NONE,
        rules: Rules | None = None,
        constant: float = 0,
        limit: float = math.inf,
        weighted: Weighted = Weighted(),  # noqa: B008
    ) -> None:
        self.sizes = sizes
        self.limit = limit
        self._budget: tuple[object, int] = None, 0  # the last one, and what it was for
        self.starts = np.cumsum(sizes) - sizes
        self.owner, self.place = runs(sizes)
        uses = uses.reshape(-1, 3)
        rules = rules or Rules(_NONE, _NONE.reshape(0, 6), Costs.none(0))
        self.forbidden = unary.forbidden
        counts = np.bincount(uses[:, 2], minlength=len(tables)).tolist()

        highest = unary.values.max(initial=0)
        floors = np.minimum.reduceat(np.where(unary.forbidden, highest, unary.values), self.starts)
        unary = Costs(
            np.where(unary.forbidden, 0, unary.values - floors[self.owner]), unary.forbidden
        )
        pool = TablePool(tables)
        lows, highs, forbids = pool.lows, pool.highs, pool.forbids
        floor_terms = [
            (1, constant),
            *((1, it) for it in floors[floors != 0].tolist() or floors[:1].tolist()),
            *zip(counts, lows, strict=True),
        ]
        self.offset = sum(count * exactly(low) for count, low in floor_terms)
        worst = sum(np.maximum.reduceat(unary.values, self.starts).tolist())
        worst += sum(n * (high - low) for n, low, high in zip(counts, lows, highs, strict=True))
        worst += sum(rules.costs.values.tolist())
        peaks = [int(table.max()) for table in weighted.tables]
        which = weighted.uses[:, 2].tolist()
        worst += sum(
            peaks[at] * it for at, it in zip(which, weighted.weights.tolist(), strict=True)
        )
        hard_terms = len(sizes) if unary.forbidden.any() else 0
        hard_terms += int(rules.costs.forbidden.sum())
        hard_terms += sum(n for n, hard in zip(counts, forbids, strict=True) if hard)

        self.has_hard_pairs = hard_terms > len(sizes) * bool(unary.forbidden.any())
        self._choose_scale(worst, hard_terms)

        self.unary = self.scaled(unary)
        rule_rows = np.column_stack((rules.rows, self.scaled(rules.costs)))
        weights = self.scaled(Costs(weighted.weights, np.zeros(len(which), bool)))
        is_felt = (weights > 0) & (np.array(peaks, int)[which] > 0)
        weighted = Weighted(weighted.tables, weighted.uses[is_felt], weights[is_felt])
        self.network = CostNetwork(
            sizes,
            self.unary,
            chain(pool.scaled(self.scaled), weighted.tables),
            np.vstack((uses, weighted.uses + np.array([0, 0, len(tables)]))),
            rules.positions,
            rule_rows,
            np.append(np.ones(len(uses), int), weighted.weights),
            [*(table.values.shape for table in tables), *map(np.shape, weighted.tables)],
        )
        self._pool, self._weighted, self._rule_costs = pool, weighted, rule_rows[:, 6].copy()

    def _choose_scale(self, worst: float, hard_terms: int) -> None:
        """The finest unit at which all penalties and all forbidden terms fit in a kernel total."""
        self.integral = isinstance(worst + self.offset, int)
        room = math.log2(MAX_TOTAL / 2) - math.log2(hard_terms + 1) - math.log2(worst or 1)
        finest = FINEST_EXPONENT if self.integral else FINEST_REAL_EXPONENT
        self.exponent = min(math.floor(room), finest)
        self.exact = self.integral and self.exponent >= 0
        self.unit = Fraction(2) ** self.exponent
        self.hard = math.ceil(Fraction(worst or 1) * self.unit * HARD_MARGIN) + 1

    def scaled(self, costs: Costs) -> Array:
        values = costs.values
        if not self.integral:
            values = np.floor(np.ldexp(values.astype(float), self.exponent)).astype(np.int64)
        elif self.exponent >= 0:
            values = values.astype(np.int64, copy=False) << self.exponent
        else:
            values = values.astype(np.int64, copy=False) >> -self.exponent
        return np.where(costs.forbidden, self.hard, values)

    @cached_property
    def edges(self) -> Ints:
        return self.network.edges

    @cached_property
    def soft_levels(self) -> Array:
        """The distinct kernel costs other than 0 and forbidden, in rising order."""
        parts = [self.unary, self._rule_costs]
        parts += (distinct(self.scaled(batch)) for batch in self._pool.batches())
        tables, uses, weights = self._weighted
        if len(uses):  # only the least and the largest of each table
            ends = np.array([(it[it > 0].min(initial=it.max()), it.max()) for it in tables])
            parts.append((ends[uses[:, 2]] * weights[:, None]).ravel())
        levels = distinct(np.concatenate(parts))
        return levels[(levels > 0) & (levels < self.hard)]

    @property
    def levels(self) -> Array:
        """Those, or without any, the cost of what is forbidden."""
        return self.soft_levels if self.soft_levels.size else np.array([self.hard])

    @cached_property
    def barrier(self) -> int:
        """The least cost that acts like a hard rule, as it is far above all cheaper ones.

        A single price is such a cost too.
        """
        levels = self.levels
        above = levels[1:][levels[1:] // DEAR_RATIO >= levels[:-1]]
        return int(levels[0] if len(levels) == 1 else above.min(initial=self.hard))

    def budget(self, context: SearchContext) -> int:
        """The largest kernel total that a better solution can have."""
        key, known = (context.upper, context.best is not None), self._budget
        if known[0] != key:
            known = self._budget = key, self._budget_below(*key)
        return known[1]

    def _budget_below(self, upper: float, is_reached: bool) -> int:
        upper = min(upper, self.limit)
        if upper == math.inf:
            return self.hard - 1
        room = Fraction(upper) - Fraction(self.offset)
        if self.integral:
            room = Fraction(math.ceil(room) - 1)
        elif is_reached:
            # The tolerance is on what the choices add, so no constant can widen it.
            room -= abs(room) * Fraction(TOLERANCE) + Fraction(math.ulp(upper)) / 2
        elif room > 0:
            room *= 1 + ROUNDING  # a solution just below the limit is still one
        else:
            return -1
        return max(min(math.floor(room * self.unit), self.hard - 1), -1)

    def claim_bound(self, context: SearchContext, total: int) -> None:
        """Use the fact that no kernel total is below this one."""
        if total > self.budget(context):
            context.exhaust(
                context.upper, "a lower bound shows that some hard constraint must break"
            )
        elif self.integral:
            context.raise_bound(math.ceil(total / self.unit) + self.offset)
        else:
            context.raise_bound(total / self.unit * (1 - ROUNDING) + Fraction(self.offset))


class CostModel(ScaledCosts):
    """The costs of a task whose states are the values of the variables."""

    def __init__(self, task: "CostTask", *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.task = task

    def offer(self, context: SearchContext, values: State, total: int) -> None:
        """Hand in values with this kernel total, if they are valid and could be the best."""
        if total > self.budget(context) or not self.task.admits(values):
            return
        tight = self.task.tightened(values)
        if tight is not None:
            values = tight
            total = self.network.cost(tight)
        if self.exact:
            context.offer(values, (int(total) >> self.exponent) + self.offset)
            return
        solution = self.task.decode(values)
        report = self.task.check(solution)
        if report.valid:
            assert report.objective is not None
            context.offer(values, self.task.score(solution, report.objective))


class CostTask(Task):
    """A problem that maps onto a CostModel. Its state is the index of each variable's value."""

    @property
    @abstractmethod
    def model(self) -> CostModel: ...

    @abstractmethod
    def names(self, variables: Ints) -> str:
        """These variables of the model, in the user's terms."""

    def score(self, solution: object, objective: float) -> float:
        return exactly(objective)

    def admits(self, state: State) -> bool:
        """Whether the state meets what the model leaves out, such as a limit on changes."""
        return True

    def tightened(self, state: State) -> State | None:
        """If the model can overcharge this solution, its state that costs the true amount."""
        return None

    def stages(self, context: SearchContext) -> Iterator[CostModel]:
        """The models that a method for cost must solve in turn."""
        yield self.model

    def has_values(self, context: SearchContext) -> bool:
        model = self.model
        stuck = np.flatnonzero(np.minimum.reduceat(model.forbidden, model.starts))
        if stuck.size:
            context.prove_infeasible(f"no value is allowed for {self.names(stuck)}")
        return not stuck.size


class InnerTask(CostTask):
    """A model on the way to another problem, whose solutions alone are returned and checked."""

    objective = "cost"

    def names(self, variables: Ints) -> str:
        return "some variables"

    def encode(self, solution: object) -> State:
        return np.asarray(solution)

    def decode(self, state: State) -> State:
        return state

    def check(self, solution: object) -> Report:
        total = self.model.network.cost(self.encode(solution))
        return Report(total < self.model.hard, float(total / self.model.unit + self.model.offset))
