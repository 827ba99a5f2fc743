"""What a bound in floating point proves about a choice of edges, at any scale of costs."""

import math
from collections.abc import Callable

import numpy as np

from pyfap.base.numbers import Array, Ints
from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import TOLERANCE, Incumbent

ROUNDING = 2.0**-48  # relative: what a careful sum of costs can be off by
MOST_SAMPLES = 50_000  # of costs: more judge their variation better, but take longer to sort
STEP_SLACK = 1e-5  # the share of a whole step that is put down to a solver's rounding
REAL_SLACK = 1e-12  # relative: what a bound on real costs gives up to be safe
DELICATE_STEPS = 1e6  # in a total, above which bounds are summed with slower, exact care


def total(costs: Array) -> float:
    """The sum as the final check has it: exact for integers, and rounded once for reals."""
    return int(costs.sum()) if costs.dtype.kind == "i" else math.fsum(costs.tolist())


def distinct_sample(costs: Array) -> Array:
    return np.unique(costs[:: 1 + len(costs) // MOST_SAMPLES])


def variation(costs: Array) -> float:
    """How far the costs differ, whatever their offset and their outliers. Infinite if not at all."""
    gaps = np.sort(np.diff(distinct_sample(costs)))
    return float(gaps[(len(gaps) - 1) // 2]) * len(gaps) if len(gaps) else math.inf


def common_step(costs: Array) -> int:
    """The greatest divisor of all totals, or 0 for real costs."""
    if costs.dtype.kind != "i":
        return 0
    if np.gcd.reduce(costs[:100]) == 1:  # the usual case, without a pass over all
        return 1
    return int(np.gcd.reduce(costs)) or 1


class BoundRounding:
    """Compares bounds with the best solution. Both leave out `offset`, which every solution pays.

    Whole costs are proved exactly: a better total is lower by `step` at least. For real costs the
    tolerance goes by how much they vary, so that no offset can widen it.
    """

    def __init__(
        self,
        context: SearchContext,
        costs_of: Callable[[Ints, Ints], Array],
        step: int,
        varies_by: float,
        offset: float = 0,
    ) -> None:
        self.context, self.costs_of = context, costs_of
        self.step, self.varies_by, self.offset = step, varies_by, offset
        self._best: Incumbent | None = None
        self._upper = self._cutoff = math.inf

    def _refresh(self) -> None:
        best = self.context.best
        if best is None or best is self._best:
            return
        costs = self.costs_of(*best.state.T)
        size = float(np.abs(costs).sum())
        if self.step:
            gain = self.step * (1 - STEP_SLACK) - ROUNDING * size
        else:
            gain = TOLERANCE / 2 * min(size, self.varies_by * len(costs))
            gain += ROUNDING * size + math.ulp(best.value)
        self._best, self._upper = best, total(costs)
        self._cutoff = self._upper - gain

    @property
    def upper(self) -> float:
        self._refresh()
        return self._upper

    @property
    def cutoff(self) -> float:
        """A bound above this rules out any better solution."""
        self._refresh()
        return self._cutoff

    @property
    def is_delicate(self) -> bool:
        """Whether the rounding in a long sum could amount to a whole step."""
        return bool(self.step) and abs(self.upper) > DELICATE_STEPS * self.step

    def claim(self, bound: float) -> None:
        """Use a bound that was computed in floating point."""
        if not math.isfinite(bound):
            return
        if bound > self.cutoff:
            safe = math.inf
        elif self.step:
            safe = self.step * math.ceil((bound - ROUNDING * abs(bound)) / self.step - STEP_SLACK)
        else:
            safe = bound - REAL_SLACK * abs(bound)
        self.context.raise_bound(min(safe + self.offset, self.context.upper))
