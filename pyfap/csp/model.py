"""A problem of penalties as the kernels see it: integers from 0, with a large one for "forbidden"."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from fapcore.costs import MAX_TOTAL, CostNetwork
from pyfap.base.numbers import Array, runs
from pyfap.csp.costs import Costs
from pyfap.engine.ledger import TOLERANCE, exactly
from pyfap.engine.task import Task
from pyfap.engine.worker import Worker

FINEST_EXPONENT = 16  # message passing splits costs, so integers get room for fractions
ROUNDING = Fraction(1, 10**12)  # relative: more than real penalties can gain in scaling
_NONE = np.zeros(0, np.int64)


class Rules(NamedTuple):
    """Rows of (u, v, start of u's positions, start of v's, least distance, largest distance)."""

    positions: Array
    rows: Array
    costs: Costs


def _pooled(tables: Sequence[Costs]) -> tuple[Costs, list[float], list[float], list[bool]]:
    """All tables end to end, each less its least penalty; and by table, the least penalty, the
    largest, and whether it forbids. One pass over all is far faster than one over each."""
    sizes = np.array([table.values.size for table in tables], int)
    starts = np.cumsum(sizes) - sizes
    values = np.concatenate([_NONE, *(table.values.ravel() for table in tables)])
    forbidden = np.concatenate([np.zeros(0, bool), *(table.forbidden.ravel() for table in tables)])
    is_shut = np.minimum.reduceat(forbidden, starts)
    lows = np.minimum.reduceat(np.where(forbidden, values.max(initial=0), values), starts)
    highs = np.maximum.reduceat(np.where(forbidden, values.min(initial=0), values), starts)
    lows[is_shut] = highs[is_shut] = 0
    values = np.where(forbidden, 0, values - np.repeat(lows, sizes))
    forbids = np.maximum.reduceat(forbidden, starts)
    return Costs(values, forbidden), lows.tolist(), highs.tolist(), forbids.tolist()


class CostModel:
    """Kernel costs are (penalty - least penalty) * 2^exponent, rounded down.

    Rounding happens only for reals and for integers near 2^59. Kernel totals are then lower bounds,
    and the problem's own check gives each solution's value.
    """

    def __init__(
        self,
        task: "CostTask",
        sizes: Array,
        unary: Costs,
        tables: Sequence[Costs] = (),
        uses: Array = _NONE,
        rules: Rules | None = None,
        constant: float = 0,
        limit: float = math.inf,
    ) -> None:
        self.task, self.sizes, self.limit = task, sizes, limit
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
        flat, lows, highs, forbids = _pooled(tables)
        floor_terms = [
            (1, constant),
            *((1, it) for it in floors.tolist()),
            *zip(counts, lows, strict=True),
        ]
        self.offset = sum(count * exactly(low) for count, low in floor_terms)
        worst = sum(np.maximum.reduceat(unary.values, self.starts).tolist())
        worst += sum(n * (high - low) for n, low, high in zip(counts, lows, highs, strict=True))
        worst += sum(rules.costs.values.tolist())
        hard_terms = int(unary.forbidden.sum() and len(sizes)) + int(rules.costs.forbidden.sum())
        hard_terms += sum(n for n, hard in zip(counts, forbids, strict=True) if hard)

        self.integral = isinstance(worst + self.offset, int)
        room = math.log2(MAX_TOTAL / 2) - math.log2(hard_terms + 1) - math.log2(worst or 1)
        self.exponent = min(math.floor(room), FINEST_EXPONENT if self.integral else 1000)
        self.exact = self.integral and self.exponent >= 0
        self.unit = Fraction(2) ** self.exponent
        self.hard = math.ceil(Fraction(worst or 1) * self.unit * Fraction(1025, 1024)) + 1

        self.unary = self.scaled(unary)
        pool, ends = self.scaled(flat), accumulate(table.values.size for table in tables)
        scaled = [
            pool[end - table.values.size : end].reshape(table.values.shape)
            for table, end in zip(tables, ends, strict=True)
        ]
        rule_rows = np.column_stack((rules.rows, self.scaled(rules.costs)))
        self.network = CostNetwork(sizes, self.unary, scaled, uses, rules.positions, rule_rows)
        self._levels = [self.unary, rule_rows[:, 6], pool]

    def scaled(self, costs: Costs) -> Array:
        values = costs.values
        if not self.integral:
            values = np.floor(np.ldexp(values.astype(float), self.exponent)).astype(np.int64)
        elif self.exponent >= 0:
            values = values << self.exponent
        else:
            values = values >> -self.exponent
        return np.where(costs.forbidden, self.hard, values)

    @cached_property
    def soft_levels(self) -> Array:
        """The distinct kernel costs other than 0 and forbidden, in rising order."""
        levels = np.unique(np.concatenate(self._levels))
        return levels[(levels > 0) & (levels < self.hard)]

    def offer(self, worker: Worker, values: Array, total: int) -> None:
        """Hand in values with this kernel total, if they are valid and could be the best."""
        if total > self.budget(worker):
            return
        if (tight := self.task.tightened(values)) is not None:
            values, total = tight, self.network.cost(tight)
        if self.exact:
            worker.offer(values, (int(total) >> self.exponent) + self.offset)
        elif (report := self.task.check(self.task.decode(values))).valid:
            assert report.objective is not None
            worker.offer(values, exactly(report.objective))

    def budget(self, worker: Worker) -> int:
        """The largest kernel total that a better solution can have."""
        upper = min(worker.upper, self.limit)
        if upper == math.inf:
            return self.hard - 1
        room = Fraction(upper) - Fraction(self.offset)
        if self.integral:
            room = Fraction(math.ceil(room) - 1)
        elif worker.best:
            # The tolerance is on what the choices add, so no constant can widen it.
            room -= abs(room) * Fraction(TOLERANCE) + Fraction(math.ulp(upper)) / 2
        elif room > 0:
            room *= 1 + ROUNDING  # a solution just below the limit is still one
        else:
            return -1
        return max(min(math.floor(room * self.unit), self.hard - 1), -1)

    def claim_bound(self, worker: Worker, total: int) -> None:
        """Use the fact that no kernel total is below this one."""
        if total > self.budget(worker):
            worker.exhaust(worker.upper, "a lower bound shows that some hard constraint must break")
        elif self.integral:
            worker.raise_bound(math.ceil(total / self.unit) + self.offset)
        else:
            worker.raise_bound(total / self.unit * (1 - ROUNDING) + Fraction(self.offset))


class CostTask(Task):
    """A problem that maps onto a CostModel. Its state is the index of each variable's value."""

    @property
    @abstractmethod
    def model(self) -> CostModel: ...

    @abstractmethod
    def names(self, variables: Array) -> str:
        """These variables of the model, in the user's terms."""

    def score(self, solution: object, objective: float) -> float:
        return exactly(objective)

    def tightened(self, state: Array) -> Array | None:
        """If the model can overcharge this solution, its state that costs the true amount."""
        return None

    def stages(self, worker: Worker) -> Iterator[CostModel]:
        """The models that a method for cost must solve in turn."""
        yield self.model

    def has_values(self, worker: Worker) -> bool:
        model = self.model
        stuck = np.flatnonzero(np.minimum.reduceat(model.forbidden, model.starts))
        if stuck.size:
            worker.prove_infeasible(f"no value is allowed for {self.names(stuck)}")
        return not stuck.size
