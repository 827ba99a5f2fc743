"""What the searches for rules of any kind share in one run, and the models that suit them."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from pyfap.base.numbers import State, exactly
from pyfap.csp.groups.finding import Groups, find_groups
from pyfap.csp.penalties import Penalties, open_penalties
from pyfap.csp.search import group_search
from pyfap.engine.context import SearchContext
from pyfap.engine.work import Steps, Working
from pyfap.rules.obstacles import proof_of_no_plan
from pyfap.rules.rule import Overlap, Separation
from pyfap.rules.search.runs import gaps_of, run_annealer
from pyfap.rules.task import RuleTask

MOST_SHAPE_ENTRIES = 40_000_000  # with more, groups serve only where penalties cannot
FEWEST_RUN_PLACES = 64  # with fewer, the tables are small, and the other searches do better
MOST_RUN_VALUES = (
    500_000  # edges times values, up to which penalties are tried too, for their proofs
)
WIDEST_PRICE_RATIO = 1000  # between a change and the costs: wider, and no tolerance serves both


class Rules:
    def __init__(self, task: RuleTask, context: SearchContext) -> None:
        self.task, self.context, self.transmitters = task, context, task.transmitters
        self.start = task.encode({}) if context.hint is None else context.hint
        self.by_span = task.objective == "span"
        self._terms = sum(it.size for it in self.transmitters.terms.values()) + len(self.start)

    @cached_property
    def groups(self) -> Groups:
        return find_groups(self.transmitters.shaped)

    @cached_property
    def _is_tied(self) -> bool:
        """Rules that only keep channels apart tie nothing together, and are cheap in any band."""
        found = self.transmitters
        if all(isinstance(test, Separation | Overlap) for test, _ in found.terms):
            return self._terms * len(found.channels) > group_search.MOST_EDGE_VALUES
        if found.shape_entries > MOST_SHAPE_ENTRIES:
            return False
        return group_search.needs_groups(found.shaped, self.groups)

    def _is_small(self) -> bool:
        """The model for penalties gives every variable all channels, allowed or not."""
        return self._terms * len(self.transmitters.channels) ** 2 <= group_search.MOST_VALUE_PAIRS

    def _has_prices_of_one_scale(self) -> bool:
        price, terms = self.task.moves.price, self.transmitters.terms.items()
        most = max(
            (it.values.max(initial=0) for (_, is_hard), it in terms if not is_hard), default=0
        )
        if not price or not most:
            return True
        return bool(most / WIDEST_PRICE_RATIO <= price <= most * WIDEST_PRICE_RATIO)

    def _must_find_home(self) -> bool:
        fits = self.transmitters.shape_entries <= MOST_SHAPE_ENTRIES
        return self.task.moves.homes is not None and (fits or not self.suits_penalties())

    @cached_property
    def _gaps(self) -> list[int] | None:
        return gaps_of(self.transmitters)

    def needs_runs(self) -> bool:
        """Runs of many widths in a wide band would need a large table for each pair of widths."""
        is_wide = len(self.transmitters.channels) > FEWEST_RUN_PLACES
        return not self.by_span and is_wide and self._gaps is not None

    def anneal_runs(self) -> Steps:
        annealer = run_annealer(
            self.transmitters, self._gaps or [], self.context, self.task.moves, self._offer_measured
        )
        yield from annealer.complete(self.start)
        yield from annealer.search()

    def needs_groups(self) -> bool:
        """Group annealing also re-plans, as only it knows the way back to the channels on air."""
        return not (self.by_span or self.needs_runs()) and (self._must_find_home() or self._is_tied)

    def suits_penalties(self) -> bool:
        if self.by_span or self.task.moves.most is not None:
            return False
        if self.needs_runs():
            return (
                self._has_prices_of_one_scale()
                and self._terms * len(self.transmitters.channels) <= MOST_RUN_VALUES
            )
        return self._has_prices_of_one_scale() and (self._is_small() or not self._is_tied)

    def suits_exact_search(self) -> bool:
        """Of the searches for penalties, only the exact ones can keep to a limit on changes."""
        is_limited = not self.by_span and self.task.moves.most is not None
        return is_limited and self._has_prices_of_one_scale() and self._is_small()

    def as_penalties(self) -> Penalties | None:
        return open_penalties(self.task, self.context)

    def as_groups(self) -> Working[group_search.Tied]:
        shared = self.context, self.transmitters.shaped, self.groups, self.start, self.task.moves
        return group_search.open_groups(*shared, self._offer, self._claim)

    def _offer(self, state: State) -> None:
        self._offer_measured(state, *self.transmitters.shaped.network.measure(state))

    def _offer_measured(self, state: State, broken: int, cost: float) -> None:
        task = self.task
        if not broken and task.admits(state):
            price = task.baseline.price(task.change_count(state)) if task.baseline else 0
            self.context.offer(state, (int(cost) if cost.is_integer() else exactly(cost)) + price)

    def _claim(self, bound: Fraction) -> None:
        plain = int(bound) if bound.denominator == 1 else float(bound)
        self.context.raise_objective_bound(min(plain, self.context.upper))


def open_rules(task: RuleTask, context: SearchContext) -> Rules | None:
    """None if a transmitter has no channel to take, none needs one, or the rules plainly clash."""
    found = task.transmitters
    stuck = np.flatnonzero(found.allowed.sum(axis=1)[found.domain_of] == 0)
    if stuck.size:
        context.prove_infeasible(f"too few channels are allowed for {task.names(stuck)}")
        return None
    if not found.cell_of.size:
        state = np.zeros(0, np.int32)
        context.offer(state, task.check(task.decode(state)).objective or 0)
        context.raise_bound(context.upper)
        return None
    context.raise_objective_bound(0)
    if context.index == 0 and not context.best and (proof := proof_of_no_plan(found)):
        context.prove_infeasible(proof)
        return None
    return Rules(task, context)
