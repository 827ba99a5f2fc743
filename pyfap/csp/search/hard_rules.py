"""The searches for values that break no hard rule, whatever they cost."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fapcore.cliques._clique_cover import covering_cliques
from fapcore.penalties._clashes import Clashes
from fapcore.penalties._weighted_eviction import WeightedEviction
from fapcore.proofs.learning import LearningSolver
from pyfap.base.numbers import Array, Ints, State, runs
from pyfap.csp.model import ScaledCosts
from pyfap.csp.search.exact import add_ragged
from pyfap.engine.context import SearchContext
from pyfap.engine.work import STEP, Steps, Working

# Each clash is listed twice. Higher limits take in larger problems, at 4 and at 20 bytes an entry.
MOST_ENTRIES, MOST_LEARNED_ENTRIES = 60_000_000, 8_000_000
WORK_A_CLAUSE = 100
WIDEST_FULL_CLIQUE = 128  # a variable in one gets a clause for each pair of its values


class Outlets(NamedTuple):
    offer: Callable[[State], None]
    refute: Callable[[], None]  # for a proof that the rules cannot all hold


class HardRules:
    """`positions` puts all values on one axis, on which equal ones may have to be kept apart."""

    def __init__(
        self,
        model: ScaledCosts,
        context: SearchContext,
        clashes: Clashes,
        positions: Ints,
        outlets: Outlets,
    ) -> None:
        self.model, self.context, self.clashes, self.positions = model, context, clashes, positions
        self.offer, self.refute = outlets
        self.allowed = clashes.is_allowed
        self.choices = np.add.reduceat(self.allowed, model.starts, dtype=int)

    @cached_property
    def survey(self) -> Array:
        return self.clashes.survey(self.positions)

    @property
    def start(self) -> State:
        context, sizes = self.context, self.model.sizes
        given = context.best.state if context.best else context.hint
        return context.rng.integers(sizes) if given is None else given.clip(0, sizes - 1)

    def _full_cliques(self) -> Iterator[Ints]:
        """The values of variables that must all differ, and have no position to spare."""
        ones, others, *_, must_differ = self.survey.T
        is_open = (self.choices > 1) & (self.choices <= WIDEST_FULL_CLIQUE)
        edges = self.survey[(must_differ > 0) & is_open[ones] & is_open[others], :2]
        least = max(int(self.choices[is_open].min(initial=WIDEST_FULL_CLIQUE)), 3)
        sizes, members = covering_cliques(len(is_open), edges, least, 4 * STEP)
        if not sizes.size:
            return
        starts = np.cumsum(sizes) - sizes
        may_be_full = np.maximum.reduceat(self.choices[members], starts) <= sizes
        for start, size in zip(starts[may_be_full], sizes[may_be_full], strict=True):
            clique = members[start : start + size]
            member, place = runs(self.model.sizes[clique])
            values = self.model.starts[clique][member] + place
            values = values[self.allowed[values]]
            if len(np.unique(self.positions[values])) <= size:
                yield values

    def clauses(self) -> Iterator[tuple[Ints, Ints]]:
        """In batches: the sizes of some, and their literals end to end. Value v is literal v + 1."""
        yield self.choices, np.flatnonzero(self.allowed) + 1
        yield np.ones((~self.allowed).sum(), int), -1 - np.flatnonzero(~self.allowed)
        count = len(self.allowed)
        batch = max(STEP // WORK_A_CLAUSE * count // (self.clashes.size + 1), 1)
        for first in range(0, count, batch):
            pairs = self.clashes.pairs(first, min(first + batch, count))
            yield np.full(len(pairs), 2), -1 - pairs.ravel()
        # In a full clique every position is taken, which clashes alone are very slow to show.
        is_in_full = np.zeros(count, bool)
        for values in self._full_cliques():
            is_in_full[values] = True
            if len(np.unique(self.positions[values])) < len(np.unique(self.model.owner[values])):
                yield np.ones(2, int), np.array([1, -1])  # it has too few
            order = np.argsort(self.positions[values], kind="stable")
            yield np.unique(self.positions[values], return_counts=True)[1], values[order] + 1
        values = np.flatnonzero(is_in_full)
        owners = self.model.owner[values]
        for shift in range(1, int(self.choices[owners].max(initial=0))):
            pairs = np.column_stack((values[:-shift], values[shift:]))
            pairs = pairs[owners[:-shift] == owners[shift:]]
            yield np.full(len(pairs), 2), -1 - pairs.ravel()

    def state_of(self, flags: Ints) -> State:
        return np.maximum.reduceat(np.where(flags, self.model.place, 0), self.model.starts)


def open_hard_rules(
    model: ScaledCosts, context: SearchContext, threshold: int, positions: Ints, outlets: Outlets
) -> Working[HardRules | None]:
    """Whatever costs the threshold or more counts as hard. None if that leaves nothing to search."""
    pairs = model.sizes[model.edges].prod(axis=1).sum()
    clashes = Clashes(model.network, threshold, min(2 * int(pairs), MOST_ENTRIES))
    while not clashes.read(STEP, context.deadline):
        yield STEP
    if not clashes.is_complete:
        return None
    if not clashes.narrow():
        outlets.refute()
        return None
    return HardRules(model, context, clashes, positions, outlets)


def evict_by_weight(rules: HardRules) -> Steps:
    context = rules.context
    search = WeightedEviction(rules.clashes, rules.start, context.seed())
    while True:
        moves, is_done = search.moves, search.run(STEP, context.deadline)
        context.count(search.moves - moves)
        if is_done:
            rules.offer(search.values)
            return
        yield STEP


def suits_learning(rules: HardRules) -> bool:
    return rules.clashes.size <= MOST_LEARNED_ENTRIES


def learn_hard_rules(rules: HardRules) -> Steps:
    context = rules.context
    solver = LearningSolver(np.ones(len(rules.allowed), int), seed=context.seed())
    for sizes, literals in rules.clauses():
        add_ragged(solver, sizes, literals)
        yield WORK_A_CLAUSE * len(sizes)
    while (outcome := solver.run(STEP, context.deadline)) is None:
        yield STEP
    context.count(solver.conflicts)
    if outcome:
        rules.offer(rules.state_of(solver.values))
    else:
        rules.refute()
