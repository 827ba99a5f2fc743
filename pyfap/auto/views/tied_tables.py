"""A partial CSP whose hard tables tie variables together, as a model of groups."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from fapcore.penalties.costs import MAX_POSITION
from pyfap.base.numbers import Ints, State
from pyfap.csp.axis import distance_positions
from pyfap.csp.groups.annealing import Moves
from pyfap.csp.groups.finding import find_groups
from pyfap.csp.groups.shaping import Shaping
from pyfap.csp.penalties import Penalties
from pyfap.csp.search.group_search import MOST_VALUE_PAIRS, Tied, needs_groups, open_groups
from pyfap.csp.task import CspTask
from pyfap.engine.context import SearchContext
from pyfap.engine.work import Working

ROUNDING = 1 - Fraction(1, 10**11)  # the shapes are rounded to 13 places


class Tables(Penalties):
    """The costs of a partial CSP, and its groups if they call for searches of their own."""

    task: CspTask

    def __init__(self, task: CspTask, context: SearchContext) -> None:
        super().__init__(task, context, distance_positions(task.data))
        self.goes_by_distance = self.positions is not None
        self.shaping = Shaping(task.data)
        is_hard = any(table.forbidden.any() for table in task.data.tables)
        self.shaped = self.shaping.model() if is_hard else None
        self.groups = None if self.shaped is None else find_groups(self.shaped)
        self.is_tied = bool(self.shaped and self.groups and needs_groups(self.shaped, self.groups))
        if self.is_tied and self.positions is None:
            self.positions = self._whole_values()

    def _whole_values(self) -> Ints | None:
        """All values end to end, if they are whole numbers: some tables may go by their distance."""
        values = [value for domain in self.task.data.domains for value in domain.names]
        if all(isinstance(value, int) and abs(value) <= MAX_POSITION for value in values):
            return np.array(values, np.int64)
        return None

    @cached_property
    def suits_penalties(self) -> bool:
        if not (self.is_tied and (shaped := self.shaped)):
            return True
        own = len(shaped.domain_of) * shaped.unary.shape[1]
        return bool(shaped.choices[shaped.edges].prod(axis=1).sum() + own <= MOST_VALUE_PAIRS)


def open_tables(task: CspTask, context: SearchContext) -> Tables | None:
    if not task.has_values(context):
        return None
    task.model.claim_bound(context, 0)
    return Tables(task, context)


def tables_as_groups(tables: Tables) -> Working[Tied]:
    model, context, shaping = tables.model, tables.context, tables.shaping
    assert tables.shaped
    assert tables.groups

    def offer(values: State) -> None:
        state = shaping.in_domains(values)
        model.offer(context, state, model.network.cost(state))

    def claim(bound: Fraction) -> None:
        # Kernel totals are rounded down, by less than 1 for each table and variable.
        slack = 0 if model.exact else len(tables.task.data.uses) + len(model.sizes)
        model.claim_bound(context, max(math.floor(bound * model.unit * ROUNDING) - slack, 0))

    values = context.rng.integers(model.sizes) if context.hint is None else context.hint
    start = shaping.on_axis(values)
    return open_groups(context, tables.shaped, tables.groups, start, Moves(), offer, claim)
