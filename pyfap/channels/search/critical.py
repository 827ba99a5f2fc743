"""Proofs on a part of the network: if the part does not fit in a span, the whole does not.

A part starts where a local search's conflicts stay, and grows for as long as it fits.
"""

import math

import numpy as np

from fapcore.channels.weighting import WeightingSearch
from fapcore.colouring._subgraphs import Subgraphs
from pyfap.base.numbers import Array, Ints, State
from pyfap.channels.bounds.encodings import ColourEncoding, OrderEncoding
from pyfap.channels.bounds.span import claim_no_valid_plan, claim_span
from pyfap.channels.model import ChannelModel
from pyfap.channels.search.goal import Goal
from pyfap.engine.work import STEP, Steps, Working

SAMPLES, SAMPLE_WORK_A_PAIR = 6, 3000  # of conflicts: more finds the hard region more surely
SHAKEN = 0.2  # of a plan, placed afresh for each sample: more varies them, but needs more work
FIRST_SIZE, GROWTH = 6, 1.12  # of a part that fits: less gives smaller parts, after more searches
FIRST_LIMIT = 64  # groups in a part before it starts elsewhere: more trusts the first place longer
FIRST_WORK = STEP // 25  # on a part, doubling up to a step: less settles easy parts sooner
EXACT_STEPS = 4  # for each of the local search on a part: more refutes sooner, and fits later
PEELING_ROUNDS = 10  # more leave fewer loose groups in a part, but take longer
MOST_PAIRS = 50_000  # of transmitters in a part, and
MOST_ATOMS = 1_000_000  # those or the transmitters, times channels: larger models take too long
BITS_WITHIN_REACH = 250  # to write down a part's plan: more proves more, and takes plans' time
HOPELESS = 0.03  # the prospect beyond that: likewise


def _load(model: ChannelModel, groups: Ints) -> Array:
    """For each of these groups, the most channels that they can block for one of its own."""
    demand, (rows, columns, gaps) = model.demand[groups], model.induced(groups)
    load = (demand - 1) * (2 * model.own_gap[groups] - 1)
    for one, other in ((rows, columns), (columns, rows)):
        load = load + np.bincount(one, (2 * gaps - 1) * demand[other], len(groups))
    return np.asarray(load)


class Refutation:
    """The search for a part that does not fit in this span."""

    def __init__(self, goal: Goal, span: int) -> None:
        self.goal, self.model, self.context, self.span = goal, goal.model, goal.context, span
        self.bits = 0.0  # of a plan for the part in hand
        self._plan = np.array(goal.plan)
        self._heat = np.zeros(self.model.size, int)
        self._low = self._high = 0

    def search(self) -> Steps:
        """Ends with a proof, with a plan, or at a part that is too large."""
        model, limit = self.model, FIRST_LIMIT
        starts = self.goal.windows.starts(self.span)
        if not starts.size:
            return
        graph = Subgraphs(model.size, model.gaps.edges)
        whole = WeightingSearch(model.network, self.context.seed())
        while True:
            self._low = int(self.context.rng.choice(starts))
            self._high = min(self._low + self.span, model.channels - 1)
            if (yield from self._sample_conflicts(whole)):
                self.goal.accept(whole.plan)
                return
            appeal = self._heat + self._heat.max() + 1
            order = graph.tightest_first(
                int(self._heat.argmax()), 2 * model.gaps.values - 1, appeal
            )
            if not (yield from self._grow(order[:limit])):
                return
            self._heat[order[:limit]] = 0
            limit = min(4 * limit, model.size)

    def _sample_conflicts(self, whole: WeightingSearch) -> Working[bool]:
        """Every plan has a conflict in each part that cannot fit. True if one has none at all."""
        model, plan = self.model, self._plan
        pairs, gaps = model.network.transmitter_pairs()
        work = min(SAMPLE_WORK_A_PAIR * len(pairs), STEP)
        for _ in range(SAMPLES):
            whole.reset(plan, self._low, self._high)
            if whole.run(work, self.context.deadline):
                return True
            plan = whole.plan
            broken = np.abs(plan[pairs[:, 0]] - plan[pairs[:, 1]]) < gaps
            self._heat += np.bincount(model.group_of[pairs[broken]].ravel(), minlength=model.size)
            plan[self.context.rng.random(len(plan)) < SHAKEN] = -1
            yield FIRST_WORK + work
        return False

    def _core(self, groups: Ints) -> Ints:
        """Without the groups that find room whatever the others do."""
        room = self.model.masks[:, self._low : self._high + 1].sum(axis=1)
        for _ in range(PEELING_ROUNDS):
            is_tight = _load(self.model, groups) >= room[self.model.mask_of[groups]]
            if is_tight.all():
                break
            groups = groups[is_tight]
        return groups

    def _grow(self, order: Ints) -> Working[bool]:
        """Whether all these groups were found to fit."""
        size, fitted = 0, 0
        while size < len(order):
            size = max(math.ceil(GROWTH * size), FIRST_SIZE)
            part = self._core(order[:size])
            if len(part) > fitted:
                plan = yield from self._fit(part)
                if plan is None:
                    return False
                self._plan[self.model.transmitters_of(part)], fitted = plan, len(part)
            yield FIRST_WORK + PEELING_ROUNDS * self.model.gaps.size
        return True

    def _fit(self, part: Ints) -> Working[State | None]:
        """A plan for the part. None if it has none, which is then claimed, or is too large."""
        model, context = self.model, self.context
        transmitters = model.transmitters_of(part)
        self.bits = len(transmitters) * math.log2(self.span + 1)
        local = WeightingSearch(model.reordered(part), context.seed())
        local.reset(self._plan[transmitters], self._low, self._high)
        encoding, work = None, FIRST_WORK
        while not local.run(work, context.deadline):
            yield work
            encoding = encoding or self._encoding(part)
            if encoding is None:
                return None
            for _ in range(EXACT_STEPS):
                outcome = encoding.solver.run(work, context.deadline)
                if outcome is False:
                    self._claim(part)
                    return None
                yield work
                if outcome:
                    return encoding.plan
            work = min(2 * work, STEP)
        yield work
        return local.plan

    def _encoding(self, part: Ints) -> ColourEncoding | OrderEncoding | None:
        model, span = self.model, self.span
        demand, gaps = model.demand[part], model.induced(part)
        pairs = demand[gaps.rows] @ demand[gaps.columns] + demand @ (demand - 1) // 2
        has_holes = not model.masks[np.unique(model.mask_of[part])].all()
        if (
            pairs > MOST_PAIRS
            or demand.sum() * (model.channels if has_holes else span) > MOST_ATOMS
        ):
            return None
        if not has_holes and model.reordered(part).widest == 1:
            fits = pairs * span <= MOST_ATOMS
            return ColourEncoding(model, part, span, self.context.seed()) if fits else None
        encoding = OrderEncoding(model, part, span, self.context.seed())
        encoding.limit(span)
        encoding.break_mirror(int(_load(model, part).argmax()))
        return encoding

    def _claim(self, part: Ints) -> None:
        model = self.model
        if self.span < model.channels - 1:
            claim_span(model, self.context, self.span + 1, part)
        elif model.is_complete:
            reason = (
                f"an exhaustive search shows that the cells {model.names(part)} "
                f"do not fit in their {model.kind_of_channels(part)}"
            )
            claim_no_valid_plan(model, self.context, reason)


def refute_better_plans(goal: Goal) -> Steps:
    """The proof that ends the run. It is likelier on a small part, and close to the bound."""
    context = goal.context
    while not goal.met:
        refutation = Refutation(goal, goal.span)
        attempt = refutation.search()
        yield STEP  # start only once the span has lasted for a turn
        while goal.span == refutation.span and not goal.met:
            work = next(attempt, None)
            gap = max(goal.span - context.objective_bound, 0) if goal.narrows else 0
            is_near = work is not None and refutation.bits <= BITS_WITHIN_REACH
            context.prospect = max(2 / (2 + gap), HOPELESS) if is_near else HOPELESS
            yield STEP if work is None else work
