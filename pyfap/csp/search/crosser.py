"""Crosses solutions variable by variable, and hands in the best."""

from collections.abc import Callable

import numpy as np

from fapcore.penalties.cost_table import CostTable
from fapcore.penalties.reduction import fuse
from pyfap.base.numbers import Array
from pyfap.csp.model import CostModel
from pyfap.engine.context import SearchContext
from pyfap.engine.work import CALL, STEP, Steps

WORK_A_TERM = 50  # an edge or a variable, in polishing or crossing one member


class Crosser:
    """Kolen's algorithm with a fast, inexact crossover. Its last survivor is crossed with the best."""

    def __init__(self, model: CostModel, context: SearchContext) -> None:
        self.model = model
        self.context = context
        self.work = WORK_A_TERM * (len(model.edges) + len(model.sizes)) + CALL // 4
        self.batch = max(1, STEP // self.work)
        self.table = CostTable(model.network, context.seed())

    def polish(self, members: Array) -> tuple[Array, Array]:
        members, totals = self.table.polish(members, self.context.deadline)
        self.context.count(len(members))
        self.model.offer(self.context, members[totals.argmin()], int(totals.min()))
        return members, totals

    def cross(self, betters: Array, others: Array, totals: Array) -> tuple[Array, Array]:
        """The children and their totals, given those of the better parents."""
        context = self.context
        children = fuse(self.model.network, betters, others, context.seed(), context.deadline)
        new = (children != betters).any(axis=1)
        if new.any():
            children[new], totals[new] = self.polish(children[new])
        return children, totals

    def feed_best(self, members: Array) -> None:
        for member in members:
            if best := self.context.best:
                self.cross(best.state[None], member[None], np.zeros(1, np.int64))

    def _in_steps(
        self, members: Array, totals: Array, job: Callable[[slice], tuple[Array, Array]]
    ) -> Steps:
        for start in range(0, len(members), self.batch):
            part = slice(start, start + self.batch)
            members[part], totals[part] = job(part)
            yield self.work * len(totals[part]) + CALL

    def evolve(self, members: Array) -> Steps:
        rng = self.context.rng
        totals = np.zeros(len(members), np.int64)
        yield from self._in_steps(members, totals, lambda part: self.polish(members[part]))

        def breed(part: slice) -> tuple[Array, Array]:
            own = np.arange(len(members))[part]
            mates = (own + rng.integers(1, len(members), len(own))) % len(members)
            swap = totals[mates] < totals[own]
            better = np.where(swap, mates, own)
            other = np.where(swap, own, mates)
            return self.cross(members[better], members[other], totals[better])

        while len(members) > 1:
            before = totals.sum(dtype=float)
            yield from self._in_steps(members, totals, breed)
            # Equal totals nearly always mean equivalent members, and one of them is enough.
            distinct = np.unique(totals, return_index=True)[1]
            if totals.sum(dtype=float) == before:
                distinct = distinct[: max(len(distinct) // 2, 1)]
            members, totals = members[distinct], totals[distinct]
        self.feed_best(members)
