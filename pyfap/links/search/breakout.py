"""The span and order of links, as searches by weighted conflicts over the set of frequencies."""

import numpy as np

from fapcore.penalties.breakout import Breakout
from pyfap.base.numbers import Reals, State
from pyfap.engine.context import SearchContext
from pyfap.engine.work import Steps
from pyfap.links.search.bounds import Links
from pyfap.links.task import LinkTask

WORK_A_MOVE = 2000
MOVES_A_FADE = 40_000  # for the span: more remember hard constraints longer, but also stale ones

# Order.
MOVES_A_TRIAL = 1000  # of one set of frequencies: more miss fewer plans, but try fewer sets
CHOICE_NOISE = 1.5  # the most by which chance multiplies a bundle's score: variety against greed
TURNS_CLOSED = (2, 5)  # a bundle rests for so long after a change: longer cycles less,
TURNS_OPEN = (1, 3)  # but is slower to undo a mistake


def _least_span(task: LinkTask, context: SearchContext) -> Steps:
    pairing, model = task.pairing, task.model
    search = Breakout(model.network, context.seed())
    tops = pairing.frequencies.max(axis=1)
    while True:
        aimed = context.upper
        allowed = ~model.forbidden & (tops < aimed)
        if not np.maximum.reduceat(allowed, model.starts).all():
            return
        search.reset(context.best.state if context.best else search.values, allowed)
        while aimed == context.upper:
            moves = search.moves
            if search.run(MOVES_A_TRIAL, context.deadline):
                context.offer(search.values, pairing.objective(search.values))
            elif search.moves % MOVES_A_FADE < MOVES_A_TRIAL:
                search.fade()
            context.count(search.moves - moves)
            yield WORK_A_MOVE * (search.moves - moves) + 10 * len(tops)


class _FrequencySet:
    """The open frequencies, fewer than the best plan's, and a search for a plan within them.

    Frequencies open and close in bundles: the one or two that a value takes.
    """

    def __init__(self, task: LinkTask, context: SearchContext) -> None:
        self.model = task.model
        self.context = context
        band, index = np.unique(task.pairing.frequencies.ravel(), return_inverse=True)
        self.index = index.reshape(-1, 2)
        self.bundles, bundle_of = np.unique(np.sort(self.index), axis=0, return_inverse=True)
        self.bundle_of = bundle_of.ravel()
        self.open = np.full(len(band), True)
        self.rests_until = np.zeros(len(self.bundles), int)
        self.turn = 0
        self.search = Breakout(self.model.network, context.seed())
        self._apply(self.search.values)

    def _apply(self, values: State) -> None:
        self.search.reset(values, self.open[self.index].all(axis=1) & ~self.model.forbidden)

    def _costs(self) -> Reals:
        """For each variable and bundle, the least weight that one of its values would break."""
        costs = np.full((len(self.model.sizes), len(self.bundles)), np.inf)
        usable = ~self.model.forbidden
        places = self.model.owner[usable], self.bundle_of[usable]
        np.minimum.at(costs, places, self.search.costs[usable].astype(float))
        return costs

    def _close_cheapest(self, costs: Reals, limit: float) -> bool:
        """Close what is missed least until fewer than `limit` are open. False if none can go."""
        rng = self.context.rng
        while self.open.sum() >= limit:
            if self.context.deadline.expired:
                return False
            usable = self.open[self.bundles].all(axis=1)
            candidates = np.flatnonzero(self.open)
            bundles, among = self.bundles[usable], costs[:, usable]
            touched = (bundles[None] == candidates[:, None, None]).any(axis=2)
            loss = np.array([among[:, ~gone].min(axis=1, initial=np.inf).sum() for gone in touched])
            loss -= among.min(axis=1).sum()
            if np.isinf(loss).all():
                return False
            resting = (touched & (self.rests_until[usable] > self.turn)).any(axis=1)
            score = (loss + 1) * rng.uniform(1, CHOICE_NOISE, len(loss))
            score[resting] += 1e12  # above any loss, so it closes only if no other can
            gone = touched[score.argmin()]
            self.rests_until[np.flatnonzero(usable)[gone]] = self.turn + rng.integers(*TURNS_CLOSED)
            self.open[:] = False
            self.open[bundles[~gone]] = True
        return True

    def tighten(self, state: State) -> bool:
        self.open[:] = False
        self.open[self.index[self.model.starts + state]] = True
        self._apply(state)
        return self.exchange(0)

    def exchange(self, count: int) -> bool:
        """Open the bundles that would help most, then close enough again."""
        self.turn += 1
        costs = self._costs()
        rng = self.context.rng
        for _ in range(count):
            usable = self.open[self.bundles].all(axis=1)
            now = costs[:, usable].min(axis=1, keepdims=True)
            gain = np.maximum(now - costs, 0).sum(axis=0) + np.isfinite(costs).mean(axis=0)
            can_open = ~usable & (self.rests_until <= self.turn)
            gain *= np.where(can_open, rng.uniform(1, CHOICE_NOISE, len(gain)), 0)
            chosen = gain.argmax()
            self.open[self.bundles[chosen]] = True
            self.rests_until[chosen] = self.turn + rng.integers(*TURNS_OPEN)
        fits = self._close_cheapest(costs, self.context.upper)
        self._apply(self.search.values)
        return fits


def _least_order(task: LinkTask, context: SearchContext) -> Steps:
    frequencies = _FrequencySet(task, context)
    search = frequencies.search
    aimed = np.inf
    fits = True
    while True:
        if context.best and aimed != context.upper:
            aimed = context.upper
            fits = frequencies.tighten(context.best.state)
        moves = search.moves
        if fits and search.run(MOVES_A_TRIAL, context.deadline):
            context.offer(search.values, task.pairing.objective(search.values))
        elif context.best:
            fits = frequencies.exchange(1 if fits else 2)  # too few could be closed
            search.fade()
        context.count(search.moves - moves)
        yield WORK_A_MOVE * (search.moves - moves) + 100 * len(task.model.owner)


def break_out(links: Links) -> Steps:
    return (_least_span if links.task.objective == "span" else _least_order)(*links)
