"""The encoding `values`: a gene is the place of a value in its variable's domain."""

import math
from abc import abstractmethod
from fractions import Fraction
from functools import cached_property

import numpy as np

from fapcore.base.deadline import Deadline
from fapcore.penalties._value_coder import ValueCoder
from fapcore.penalties.reduction import Reduction
from pyfap.base.numbers import Array, Ints, State
from pyfap.csp import crossover
from pyfap.csp.model import ROUNDING, CostModel, CostTask, ScaledCosts
from pyfap.engine.context import SearchContext
from pyfap.engine.genetic.coding import Coding

Spread = tuple[Array, tuple[int, int] | None]  # a ValueCoder's marks and reach


class ValueCoding(Coding):
    @property
    @abstractmethod
    def costs(self) -> ScaledCosts: ...

    @cached_property
    def spread(self) -> Spread | None:
        """For an objective that is a span, or a number of frequencies."""
        return None

    @property
    def length(self) -> int:
        return len(self.costs.sizes)

    @cached_property
    def coder(self) -> ValueCoder:
        costs = self.costs
        cap = costs.hard
        if costs.limit < math.inf:
            room = Fraction(costs.limit) - Fraction(costs.offset)
            if (
                not costs.integral
            ):  # a total may round up to the limit, and its terms are rounded down
                room = (room - Fraction(math.ulp(costs.limit)) / 2) * (1 - ROUNDING)
            cap = min(max(math.ceil(room * costs.unit), 0), cap)
        scale = costs.hard, cap, float(1 / costs.unit), float(costs.offset)
        work = crossover.BRANCHING_WORK
        return ValueCoder(costs.network, self.length, scale, work, *(self.spread or ()))

    def offer(self, context: SearchContext, genes: Ints, cost: float) -> None:
        costs, state = self.costs, self.state(genes)
        if self.spread:
            context.offer(state, round(cost))
        elif costs.exact:
            total = costs.network.cost(self.coder.values(genes))
            context.offer(state, (total >> costs.exponent) + costs.offset)
        else:
            self.offer_rounded(context, state)

    def offer_rounded(self, context: SearchContext, state: State) -> None:
        """The kernel's cost is only nearly the objective, so the check gives it."""
        solution = self.task.decode(state)
        report = self.task.check(solution)
        if report.valid and report.objective is not None:
            context.offer(state, self.task.score(solution, report.objective))

    def claim_plain_bound(self, context: SearchContext) -> bool:
        """The end of `needs_search`."""
        if not self.length:
            self.offer_rounded(context, self.state(np.zeros(0, np.int32)))
        if not self.spread:
            self.costs.claim_bound(context, 0)
        return bool(self.length) and not context.infeasible

    def cross_exactly(self, parents: Ints, deadline: Deadline) -> tuple[Ints, str | None]:
        reduction = Reduction(self.costs.network, *map(self.coder.values, parents))
        child, stage = crossover.child_by_highs(reduction, deadline)
        return child[: self.length], stage


class ModelCoding(ValueCoding):
    """For a task's own model, or for one of its stages. `length` leaves out the last variables."""

    task: CostTask

    def __init__(
        self,
        task: CostTask,
        model: CostModel,
        length: int | None = None,
        spread: Spread | None = None,
    ) -> None:
        self.task, self.model, self.spread = task, model, spread
        self._length = len(model.sizes) if length is None else length

    @property
    def costs(self) -> CostModel:
        return self.model

    @property
    def length(self) -> int:
        return self._length

    def needs_search(self, context: SearchContext) -> bool:
        return self.task.has_values(context) and self.claim_plain_bound(context)

    def state(self, genes: Ints) -> State:
        return (
            self.coder.values(genes) if self.length else np.zeros(len(self.model.sizes), np.int32)
        )

    def genes(self, state: State) -> Ints:
        return state[: self.length]
